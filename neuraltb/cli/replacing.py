"""Naming an output that exists, while there is still time to stop."""

from typing import Any

from neuraltb.console import say
from neuraltb.files import expanded

# The arguments whose file or folder a command replaces. `run` knows its own files, and speaks for itself.
_OUTPUTS = {
    **dict.fromkeys(("convert", "parse"), ("out", "confidence")),
    **dict.fromkeys(("train", "heads", "export", "harvest", "report"), ("out",)),
    "show": ("svg",),
}


def name_existing_outputs(command: str, arguments: dict[str, Any]) -> None:
    for name in (arguments.get(key) for key in _OUTPUTS.get(command, ())):
        if not name or name == "-" or name.startswith("/dev/"):
            continue
        try:
            path = expanded(name)
            holds_something = any(path.iterdir()) if path.is_dir() else path.is_file() and path.stat().st_size
        except OSError:  # The command's own check will say what is wrong.
            continue
        if holds_something and path.is_dir() and command not in ("train", "heads"):
            say(f"{name} is not empty. Files that have the names of the outputs will be replaced.")
        elif holds_something:
            say(f"{name} exists, and will be replaced if this command succeeds.")
