"""A tree above a row of words, and its source hanging below them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from itertools import accumulate

from neuraltb.drawing.glyphs import ems, is_right_to_left
from neuraltb.drawing.layers import CONFLICT, DOUBT, WRONG, Layer, lanes

# Middle tones, which stand out on both light and dark grounds.
COLOURS = {"": "#2f81f7", WRONG: "#e5484d", DOUBT: "#c98206", CONFLICT: "#a864e8"}
SOURCE_COLOUR, QUIET = "#1a9c8a", "#868e99"
WORD_SIZE, LABEL_SIZE, TAG_SIZE = 15, 12, 11
SMALLEST_SCALE = 0.8  # A drawing shrinks so far to fit its page, and then scrolls.
GAP, MARGIN, TAG_HEIGHT, NODE_STEP, ARC_STEP = 12, 10, 22, 27, 21
UNDERLINE, LANE = 12, 18
_DASHES = ' stroke-dasharray="4 3"'


class _Canvas:
    """Heights count from `base`, under the words: upwards if `side` is 1, and downwards if it is -1."""

    def __init__(self, width: float, mirrored: bool) -> None:
        self.width, self.mirrored, self.side, self.base = round(width), mirrored, 1, 0
        self.paths: dict[tuple[str, bool], list[str]] = defaultdict(list)
        self.texts: dict[tuple[str, int], list[str]] = defaultdict(list)
        self.top, self.bottom = -10, 10

    def at(self, x: float, height: float) -> tuple[int, int]:
        y = round(self.base - self.side * height)
        self.top, self.bottom = min(self.top, y), max(self.bottom, y)
        return round(self.width - x if self.mirrored else x), y

    def path(self, colour: str, commands: str, *points: tuple[float, float], dashed: bool = False) -> None:
        """Each letter of `commands` takes a point. A space goes on with the last command."""
        pairs = zip(commands, (self.at(*point) for point in points), strict=True)
        self.paths[colour, dashed].append("".join(f"{command}{x} {y}" for command, (x, y) in pairs))

    def text(self, text: str, x: float, height: float, colour: str, size: int, tip: str = "") -> None:
        if not text:
            return
        left, y = self.at(x, height)
        title = f"<title>{tip}</title>" if tip else ""
        self.texts[colour, size].append(f'<text x="{left}" y="{y + size // 3}">{escape(text)}{title}</text>')

    def elements(self) -> str:
        parts = [
            f'<path fill="none" stroke="{colour}" stroke-width="1.2"{_DASHES * dashed} d="{"".join(paths)}"/>'
            for (colour, dashed), paths in self.paths.items()
        ]
        for (colour, size), texts in self.texts.items():
            weight = ' font-weight="600"' if size == LABEL_SIZE else ""
            parts.append(f'<g fill="{colour}" font-size="{size}"{weight}>{"".join(texts)}</g>')
        return "".join(parts)


def as_svg(words: Sequence[str], tree: Layer, source: Layer | None, legend: Mapping[str, str] | None) -> str:
    """With a `legend`, even an empty one, the image stands alone. Without, it takes its page's colours."""
    layers = [tree, source] if source else [tree]
    edges = list(accumulate(_widths(words, layers), initial=float(MARGIN)))
    middles = [(edges[at] + edges[at + 1]) / 2 for at in range(len(words))]
    canvas = _Canvas(edges[-1] + MARGIN, is_right_to_left(words))
    for at, (word, x) in enumerate(zip(words, middles, strict=True)):
        canvas.text(word, x, 0, COLOURS[""] if at in tree.empties else "currentColor", WORD_SIZE)
    for layer, side, colour in zip(layers, (1, -1), (COLOURS[""], SOURCE_COLOUR), strict=False):
        if side == -1:  # Both trees' links run between the words and the source.
            canvas.side, canvas.base = side, _depth_of_links(tree) + _depth_of_links(layer)
        _draw_links(canvas, layer, edges, middles, colour)
        for at, (tag, x) in enumerate(zip(layer.tags, middles, strict=True)):
            canvas.text(
                tag,
                x,
                TAG_HEIGHT,
                _colour(layer.empties[at], colour) if at in layer.empties else QUIET,
                TAG_SIZE,
            )
        _draw_nodes(canvas, layer, edges, middles, colour)
        _draw_arcs(canvas, layer, middles, colour)

    top, bottom, width, keys = canvas.top - 2 * MARGIN, canvas.bottom + 2 * MARGIN, canvas.width, ""
    if legend:
        keys = "".join(
            f'<tspan dx="12" fill="{COLOURS[sign]}">{sign} {text}</tspan>' for sign, text in legend.items()
        )
        keys = f'<text y="{bottom + 6}" font-size="{TAG_SIZE}" text-anchor="start">{keys}</text>'
        bottom, width = bottom + 18, max(width, 150 * len(legend))
    box = f'width="{width}" height="{bottom - top}"'
    ground = "" if legend is None else f'<rect y="{top}" {box} rx="6" fill="#fff"/>'
    fitting = f"max-width:100%;min-width:{round(SMALLEST_SCALE * width)}px;height:auto"
    style = f"direction:ltr;{fitting if legend is None else 'color:#1f2328'}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {box} viewBox="0 {top} {width} {bottom - top}" role="img" '
        f'aria-label="{escape(" ".join(words))}" font-family="system-ui,sans-serif" text-anchor="middle" '
        f'data-direction="{"rtl" if canvas.mirrored else "ltr"}" style="{style}">'
        f"{ground}{canvas.elements()}{keys}</svg>"
    )


def _label_width(label: str, signs: str) -> float:
    return LABEL_SIZE * 1.05 * ems(_signed(label, signs)) + 6


def _signed(label: str, signs: str) -> str:
    return f"{label} {signs}" if signs else label


def _widths(words: Sequence[str], layers: Sequence[Layer]) -> list[float]:
    """Each word's column is widened until every label fits over its own words."""
    widths = [
        max(WORD_SIZE * ems(word), *(TAG_SIZE * ems(layer.tags[at]) for layer in layers)) + GAP
        for at, word in enumerate(words)
    ]

    def widen(start: int, end: int, by: float) -> None:
        if by > 0:
            widths[start:end] = [width + by for width in widths[start:end]]

    for layer in layers:
        for start, end, label, signs, *_ in reversed(layer.nodes):
            widen(start, end, (_label_width(label, signs) - sum(widths[start:end])) / (end - start))
        for head, dependent, label, signs, _ in layer.arcs:
            left, right = sorted((dependent, dependent if head is None else head))
            room = (
                sum(widths[left : right + 1]) - (widths[left] + widths[right]) / 2 - 8
                if left < right
                else widths[left]
            )
            widen(left, right + 1, (_label_width(label, signs) - room) / max(right - left, 1))
    return widths


def _draw_nodes(canvas: _Canvas, layer: Layer, edges: list[float], middles: list[float], plain: str) -> None:
    length = len(middles)
    places = [(x, float(TAG_HEIGHT)) for x in middles] + [(0.0, 0.0)] * len(layer.nodes)
    for number, node in reversed(list(enumerate(layer.nodes))):
        below, half = [places[child] for child in node.children], _label_width(node.label, node.signs) / 2
        x = min(max((below[0][0] + below[-1][0]) / 2, edges[node.start] + half), edges[node.end] - half)
        height = max(each for _, each in below) + NODE_STEP
        places[length + number], bar = (x, height), height - 13
        colour = COLOURS[node.signs[0]] if node.signs else None
        canvas.path(
            colour or QUIET,
            "MLML",
            (x, height - 8),
            (x, bar),
            (min(x, below[0][0]), bar),
            (max(x, below[-1][0]), bar),
        )
        for child_x, child_height in below:
            canvas.path(colour or QUIET, "ML", (child_x, bar), (child_x, child_height + 8))
        tip = "" if node.confidence is None else f"confidence {node.confidence:.2f}"
        canvas.text(_signed(node.label, node.signs), x, height, colour or plain, LABEL_SIZE, tip)


def _colour(signs: str, plain: str) -> str:
    return COLOURS[signs[0]] if signs else plain


def _lanes(layer: Layer) -> list[int]:
    return lanes([(min(each.empty, each.start), max(each.empty, each.end - 1)) for each in layer.links])


def _depth_of_links(layer: Layer) -> int:
    return LANE * (max(_lanes(layer)) + 1) + 10 if layer.links else 0


def _draw_links(canvas: _Canvas, layer: Layer, edges: list[float], middles: list[float], plain: str) -> None:
    """A dashed arrow leads from each empty element to a line along the words of its antecedent."""
    edge = -UNDERLINE if canvas.side == 1 else TAG_HEIGHT - UNDERLINE  # A source's leaves are among its tags.
    spans = sorted({(link.start, link.end - 1) for link in layer.links})
    depths = dict(zip(spans, lanes(spans), strict=True))  # So that one line does not hide another
    for link, lane in zip(layer.links, _lanes(layer), strict=True):
        colour, start = _colour(link.signs, plain), middles[link.empty]
        left, right = edges[link.start] + GAP / 3, edges[link.end] - GAP / 3
        end = min(max(start, left + 6), right - 6) if link.end - link.start > 1 else (left + right) / 2
        if link.start <= link.empty < link.end:  # As where a quotation holds its own "she said"
            end = middles[link.start if link.start < link.empty else link.end - 1]
        line, level = edge - 3 * depths[link.start, link.end - 1], edge - LANE * (lane + 1)
        canvas.path(colour, "MLLL", (left, line + 3), (left, line), (right, line), (right, line + 3))
        canvas.path(colour, "MLLL", (start, edge + 2), (start, level), (end, level), (end, line), dashed=True)
        canvas.path(colour, "MLL", (end - 3, line - 6), (end, line - 1), (end + 3, line - 6))
        room = min(TAG_SIZE * ems(link.label + link.signs) / 2 + 4, abs(end - start) / 2)
        x = start + (room if end > start else -room)
        canvas.text(link.label + link.signs, x, level + 7, colour, TAG_SIZE)


def _draw_arcs(canvas: _Canvas, layer: Layer, middles: list[float], plain: str) -> None:
    foot = TAG_HEIGHT + 9
    for head, dependent, label, signs, level in layer.arcs:
        colour = COLOURS[signs[0]] if signs else None
        start = end = middles[dependent]
        top = foot + ARC_STEP * level - 8
        if head is None:
            canvas.path(colour or QUIET, "ML", (end, top), (end, foot))
        else:
            bend = 7 if dependent > head else -7
            start = middles[head] + bend * 0.7  # Beside the arrow that comes into the head
            rise = [(start, foot), (start, top - 7), (start, top), (start + bend, top)]
            canvas.path(
                colour or QUIET, "MLQ LQ L", *rise, (end - bend, top), (end, top), (end, top - 7), (end, foot)
            )
        canvas.path(colour or QUIET, "MLL", (end - 3, foot + 5), (end, foot), (end + 3, foot + 5))
        canvas.text(_signed(label, signs), (start + end) / 2, top + 8, colour or plain, LABEL_SIZE)
