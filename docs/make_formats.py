"""Print the tables of docs/formats.md from the table of formats. A test checks that the page has them."""

from neuraltb.treebank.contents import Content
from neuraltb.treebank.formats.table import FORMATS

ALWAYS = Content.SYNTAX | Content.TAGS

print("| `--format`, `--to` | what it is | keeps, from another format |\n| --- | --- | --- |")
for format in sorted(FORMATS.values(), key=lambda each: (each.has_dependencies, each.shown_name, each.name)):
    name = f"`{format.name}`" + (f" (a kind of `{format.family}`)" if format.family else "")
    keeps = [*(format.keeps & ~ALWAYS).names, *(f"{each}*" for each in format.keeps_in_comments.names)]
    keeps += [] if Content.TAGS in format.keeps else ["**no tags**"]
    example = format.example.replace("|", "\\|")
    print(f"| {name} | {format.title}<br>`{example}` | {', '.join(keeps)} |")
