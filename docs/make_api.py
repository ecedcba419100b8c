"""Print the API reference: `python docs/make_api.py > docs/api.md`. A test keeps it current."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import neuraltb

SHARED = {
    "encoding": "The encoding of files that are not Unicode. By default it is worked out, where it can be.",
    "skip_bad": "Name each damaged sentence and go on, instead of raising `InputError` at the first.",
    "format": "A name from [Formats](formats.md), where a file's content does not tell it rightly.",
    "settings": "Any of the [settings](settings.md) that apply, as keywords.",
    "config": "A YAML file of those settings, which keywords override.",
}
INTRODUCTION = """\
# API reference

<!-- Made by docs/make_api.py from the docstrings. -->

[Python](python.md) is the guide. The examples below follow `import neuraltb`. The tests run them on parts of
the shipped sample, but for one that would download. Several functions share these arguments:
"""


def public_members(name: str) -> list[str]:
    """What the table in python.md lists for a class."""
    row = re.search(rf"^\| `{name}`[^|]*\|(.*)", Path(__file__).with_name("python.md").read_text(), re.M)
    return re.findall(r"`(\w+)(?:\(\))?`", row[1]) if row else []


def documented() -> Iterator[tuple[str, Any]]:
    """The functions, and then each class with its public methods and properties."""
    for name in sorted(neuraltb.__all__, key=lambda name: (name[0].isupper(), name)):
        yield name, (thing := getattr(neuraltb, name))
        for member in public_members(name) if inspect.isclass(thing) else ():
            found = getattr(thing, member, None)
            if (inspect.isfunction(found) or isinstance(found, property)) and found.__doc__:
                yield f"{name}.{member}", found


def table(rows: list[tuple[str, str]], heading: str) -> str:
    lines = (f"| `{name}` | {' '.join(text.split())} |" for name, text in rows)
    return "\n".join([f"| {heading} | |", "| --- | --- |", *lines])


def as_markdown(paragraph: str, name: str) -> str:
    if paragraph.startswith(">>>"):
        return f"```pycon\n{paragraph.replace('  # doctest: +SKIP', '')}\n```"
    paragraph = re.sub(r"docs/(\w+)\.md", r"[\1](\1.md)", paragraph)
    heading, _, rest = paragraph.partition(":\n")
    if heading not in ("Args", "Attributes"):
        return paragraph
    rows = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", rest, re.M)
    if heading == "Args":
        return table(rows, "argument")
    listed = public_members(name)
    rows = [row for row in rows if (row[0] in listed if listed else not row[1].endswith("Internal."))]
    return table(rows, "attribute") if rows else ""


def call(name: str, function: Any) -> str:
    """Without types, which would drown the names. The descriptions say what each argument takes."""
    parameters = inspect.signature(function).parameters.values()
    plain = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"`{name}{inspect.Signature(plain)}`"


def page() -> str:
    blocks = [INTRODUCTION.strip(), table(list(SHARED.items()), "argument")]
    for name, thing in documented():
        blocks.append(f"{'###' if '.' in name else '##'} {name}")
        blocks.append(call(name, thing) if inspect.isfunction(thing) else "")
        blocks += (as_markdown(each, name) for each in inspect.cleandoc(thing.__doc__).split("\n\n"))
    return "\n\n".join(filter(None, blocks)) + "\n"


if __name__ == "__main__":
    print(page(), end="")
