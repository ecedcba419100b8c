"""Short tables for notebooks, which give them their theme's look."""

from collections.abc import Iterable, Sequence
from html import escape

from neuraltb.drawing.glyphs import visible


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def cell(value: object, kind: str = "td") -> str:
        if isinstance(value, str):
            return f'<{kind} dir="auto" style="text-align:start">{escape(visible(value))}</{kind}>'
        return f"<td>{'' if value is None else format(value, ',' if isinstance(value, int) else '.2f')}</td>"

    head = "".join(cell(name, "th") for name in header)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return (
        f"<p>{escape(visible(caption))}</p><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )
