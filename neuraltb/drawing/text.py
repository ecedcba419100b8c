"""Trees for a terminal. They lie on their side with a word on each line, so no sentence is too long."""

from collections.abc import Sequence

from rich.cells import cell_len

from neuraltb.drawing.glyphs import is_right_to_left
from neuraltb.drawing.layers import CONFLICT, DOUBT, WRONG, Arc, Layer

Line = list[tuple[str, str]]
"""Pieces of text, each with its style in rich's words."""

STYLES = {"": "blue", WRONG: "bold red", DOUBT: "bold yellow", CONFLICT: "bold magenta"}
_QUIET = "dim"
_LEFT_TO_RIGHT_MARK = "\u200e"  # It keeps a right-to-left word from pulling the lines beside it along.
_MIRRORED = str.maketrans("├└", "┤┘")
_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_JOINTS = " ╵╷│─┘┐┤─└┌├─┴┬┼"  # By the sum of their directions


def as_lines(words: Sequence[str], tree: Layer, source: Layer | None) -> list[Line]:
    """Brackets stand left of the words, and a source or arcs to their right."""
    is_alone = source is None and bool(tree.arcs)
    left = [Line() for _ in words] if is_alone else _branches(tree, mirrored=False)
    other = tree if is_alone else source
    right = [] if other is None else _arcs(other) if other.arcs else _branches(other, mirrored=True)
    column = max(map(cell_len, words), default=0)
    lines = []
    for at, word in enumerate(words):
        mark = _LEFT_TO_RIGHT_MARK if is_right_to_left(word) else ""
        line = [*left[at], (f"{mark}{word}{mark}", "bold")]
        lines.append([*line, (" " * (column - cell_len(word)), ""), *right[at]] if right else line)
    return lines


def _width(line: Line) -> int:
    return sum(cell_len(text) for text, _ in line)


def _branches(layer: Layer, mirrored: bool) -> list[Line]:
    """Each node stands on the line of its first word."""
    length = len(layer.tags)
    lines: list[Line] = [[] for _ in range(length)]
    waiting = [(top, "", "") for top in reversed(layer.tops)]  # With what leads to it, and on below it
    while waiting:
        number, lead, margin = waiting.pop()
        if number < length:
            lines[number].append((lead, _QUIET))
            continue
        node = layer.nodes[number - length]
        label = node.label + node.signs
        lines[node.start] += [(lead, _QUIET), (label, STYLES[node.signs[:1]])]
        margin += " " * cell_len(label)
        for at, child in reversed(list(enumerate(node.children))):
            is_last = at == len(node.children) - 1
            lead = ("─" if is_last else "┬") if at == 0 else margin + ("└" if is_last else "├")
            waiting.append((child, lead, margin + (" " if is_last else "│")))
    widths = [_width(line) + cell_len(tag) for line, tag in zip(lines, layer.tags, strict=True)]
    widest = max(widths, default=0)
    for line, tag, width in zip(lines, layer.tags, widths, strict=True):
        line += [("─" * (widest - width + 1), _QUIET), (" ", ""), (tag, "cyan"), ("  ", "")]
    if not mirrored:
        return lines
    return [
        [(text[::-1].translate(_MIRRORED) if style == _QUIET else text, style) for text, style in line[::-1]]
        for line in lines
    ]


def _arcs(layer: Layer) -> list[Line]:
    names = [arc.label + arc.signs for arc in layer.arcs]
    tag_column, name_column = (max(map(cell_len, each)) for each in (layer.tags, names))
    return [
        [
            ("  " + tag + " " * (tag_column - cell_len(tag) + 1), "cyan"),
            (" " * (name_column - cell_len(name)) + name, STYLES[arc.signs[:1]]),
            (" " + row, _QUIET),
        ]
        for tag, name, arc, row in zip(layer.tags, names, layer.arcs, _combs(layer.arcs), strict=True)
    ]


def _combs(arcs: Sequence[Arc]) -> list[str]:
    """A head has an upright line for each side, from which an arrow leaves for each dependent."""
    families: dict[tuple[int, bool], list[int]] = {}
    for arc in arcs:
        if arc.head is not None:
            families.setdefault((arc.head, arc.dependent < arc.head), [arc.head]).append(arc.dependent)
    rows: list[list[int]] = [[] for _ in arcs]
    arrows: dict[int, int] = {}
    for family in sorted(families.values(), key=lambda each: max(each) - min(each)):
        top, bottom = min(family), max(family)
        column = max(len(row) for row in rows[top : bottom + 1]) + 1
        for at in range(top, bottom + 1):
            rows[at] += [0] * (column - len(rows[at])) + [(at > top) * _UP + (at < bottom) * _DOWN]
        for at in family:
            rows[at] = [joint | _LEFT | _RIGHT for joint in rows[at][:-1]] + [rows[at][-1] | _LEFT]
        arrows |= dict.fromkeys(family[1:], column - 1)
    return [
        "".join("<" if arrows.get(at) == column else _JOINTS[joint] for column, joint in enumerate(row))
        for at, row in enumerate(rows)
    ]
