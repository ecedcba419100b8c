"""Trees for a terminal. They lie on their side with a word on each line, so no sentence is too long."""

from collections.abc import Sequence

from rich.cells import cell_len

from neuraltb.drawing.glyphs import is_right_to_left
from neuraltb.drawing.layers import CONFLICT, DOUBT, WRONG, Arc, Layer, lanes

Line = list[tuple[str, str]]
"""Pieces of text, each with its style in rich's words."""

STYLES = {"": "blue", WRONG: "bold red", DOUBT: "bold yellow", CONFLICT: "bold magenta"}
_QUIET, _EMPTY = "dim", "green"
_LEFT_TO_RIGHT_MARK = "\u200e"  # It keeps a right-to-left word from pulling the lines beside it along.
_MIRRORED = str.maketrans("├└┤┘┌┐<", "┤┘├└┐┌>")
_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_JOINTS = " ╵╷│─┘┐┤─└┌├─┴┬┼"  # By the sum of their directions
_DASHED = str.maketrans("─│┘┐", "╌┆╯╮")


def as_lines(words: Sequence[str], tree: Layer, source: Layer | None) -> list[Line]:
    """The tree stands left of the words, and links and then its source to their right, as do arcs alone."""
    is_alone = source is None and bool(tree.arcs)
    if is_alone:
        left = [Line() for _ in words]
    else:
        left = _mirrored(_padded(_arcs(tree))) if tree.arcs else _branches(tree, mirrored=False)
    other = tree if is_alone else source
    right = [] if other is None else _arcs(other) if other.arcs else _branches(other, mirrored=True)
    shown: list[Line] = []
    for at, word in enumerate(words):
        mark = _LEFT_TO_RIGHT_MARK if is_right_to_left(word) else ""
        shown.append([(f"{mark}{word}{mark}", _EMPTY if at in tree.empties else "bold")])
    if tree.links:
        shown = _with_links(shown, tree)
    if source is not None and source.links:
        right = _with_links(right, source)
    lines = [before + own for before, own in zip(left, shown, strict=True)]
    if not right:
        return lines
    column = max(map(_width, shown), default=0)
    return [
        [*line, (" " * (column - _width(own)), ""), *after]
        for line, own, after in zip(lines, shown, right, strict=True)
    ]


def _with_links(lines: list[Line], layer: Layer) -> list[Line]:
    """A dashed arrow leads from each empty element to the first line of its antecedent."""
    lines = [[*line] for line in lines]
    for link in {link.empty: link for link in layer.links}.values():
        if text := link.label + link.signs:
            lines[link.empty].append((f" {text}", STYLES[link.signs[0]] if link.signs else _EMPTY))
    ends = [(link.empty, link.start) for link in layer.links]
    rows = [[0] * (1 + max(lanes(ends))) for _ in lines]
    for pair, lane in zip(ends, lanes(ends), strict=True):
        top, bottom = sorted(pair)
        for at in range(top, bottom + 1):
            rows[at][lane] |= (at > top) * _UP + (at < bottom) * _DOWN + (at in pair) * _LEFT
        for at in pair:
            rows[at][:lane] = [joint | _LEFT | _RIGHT for joint in rows[at][:lane]]
    leads = {empty: " ─" for empty, _ in ends} | {start: " <" for _, start in ends}
    column = max(map(_width, lines))
    for at, (line, row) in enumerate(zip(lines, rows, strict=True)):
        lead = (
            leads[at].ljust(column + 3 - _width(line), "─")
            if at in leads
            else " " * (column + 3 - _width(line))
        )
        line.append(((lead + "".join(_JOINTS[joint] for joint in row)).translate(_DASHED), _EMPTY))
    return lines


def _width(line: Line) -> int:
    return sum(cell_len(text) for text, _ in line)


def _branches(layer: Layer, mirrored: bool) -> list[Line]:
    """Each node stands on the line of its first word."""
    length = len(layer.tags)
    lines: list[Line] = [[] for _ in range(length)]
    waiting = [(top, "", "") for top in reversed(layer.tops)]  # With what leads to it, and on below it
    below: dict[int, str] = {}
    while waiting:
        number, lead, margin = waiting.pop()
        if number < length:
            lines[number].append((lead, _QUIET))
            below[number] = margin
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
    margin = ""
    for at, (line, tag, width) in enumerate(zip(lines, layer.tags, widths, strict=True)):
        margin = below.get(at, margin)
        if at in below:
            signs = layer.empties.get(at)
            style = "cyan" if signs is None else STYLES[signs[0]] if signs else _EMPTY
            line += [("─" * (widest - width + 1), _QUIET), (" ", ""), (tag, style), ("  ", "")]
        else:  # Only the other tree has a leaf here.
            line.append((margin.ljust(widest + 4), _QUIET))
    return _mirrored(lines) if mirrored else lines


def _padded(lines: list[Line]) -> list[Line]:
    widest = max(map(_width, lines), default=0)
    return [[*line, (" " * (widest - _width(line)), "")] for line in lines]


def _mirrored(lines: list[Line]) -> list[Line]:
    return [
        [(text[::-1].translate(_MIRRORED) if style == _QUIET else text, style) for text, style in line[::-1]]
        for line in lines
    ]


def _arcs(layer: Layer) -> list[Line]:
    names, signs = [""] * len(layer.tags), [""] * len(layer.tags)
    for arc in layer.arcs:
        names[arc.dependent], signs[arc.dependent] = arc.label + arc.signs, arc.signs
    tag_column, name_column = (max(map(cell_len, each)) for each in (layer.tags, names))
    return [
        [
            ("  ", ""),
            (tag + " " * (tag_column - cell_len(tag)), "cyan"),
            (" ", ""),
            (" " * (name_column - cell_len(name)) + name, STYLES[own[:1]]),
            (" " + row, _QUIET),
        ]
        for tag, name, own, row in zip(layer.tags, names, signs, _combs(layer.arcs, len(names)), strict=True)
    ]


def _combs(arcs: Sequence[Arc], length: int) -> list[str]:
    """A head has an upright line for each side, from which an arrow leaves for each dependent."""
    families: dict[tuple[int, bool], list[int]] = {}
    for arc in arcs:
        if arc.head is not None:
            families.setdefault((arc.head, arc.dependent < arc.head), [arc.head]).append(arc.dependent)
    rows: list[list[int]] = [[] for _ in range(length)]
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
