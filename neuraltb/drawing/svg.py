"""A tree above a row of words, and its source hanging below them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from itertools import accumulate

from neuraltb.drawing.glyphs import ems, is_right_to_left
from neuraltb.drawing.layers import CONFLICT, DOUBT, WRONG, Layer

# Middle tones, which stand out on both light and dark grounds.
COLOURS = {"": "#2f81f7", WRONG: "#e5484d", DOUBT: "#c98206", CONFLICT: "#a864e8"}
SOURCE_COLOUR, QUIET = "#1a9c8a", "#868e99"
WORD_SIZE, LABEL_SIZE, TAG_SIZE = 15, 12, 11
SMALLEST_SCALE = 0.8  # A drawing shrinks so far to fit its page, and then scrolls.
GAP, MARGIN, TAG_HEIGHT, NODE_STEP, ARC_STEP = 12, 10, 22, 27, 21


class _Canvas:
    """Heights count from the words: upwards if `side` is 1, and downwards if it is -1."""

    def __init__(self, width: float, mirrored: bool) -> None:
        self.width, self.mirrored, self.side = round(width), mirrored, 1
        self.paths: dict[str, list[str]] = defaultdict(list)
        self.texts: dict[tuple[str, int], list[str]] = defaultdict(list)
        self.top, self.bottom = -10, 10

    def at(self, x: float, height: float) -> tuple[int, int]:
        y = round(-self.side * height)
        self.top, self.bottom = min(self.top, y), max(self.bottom, y)
        return round(self.width - x if self.mirrored else x), y

    def path(self, colour: str, commands: str, *points: tuple[float, float]) -> None:
        """Each letter of `commands` takes a point. A space goes on with the last command."""
        pairs = zip(commands, (self.at(*point) for point in points), strict=True)
        self.paths[colour].append("".join(f"{command}{x} {y}" for command, (x, y) in pairs))

    def text(self, text: str, x: float, height: float, colour: str, size: int, tip: str = "") -> None:
        left, y = self.at(x, height)
        title = f"<title>{tip}</title>" if tip else ""
        self.texts[colour, size].append(f'<text x="{left}" y="{y + size // 3}">{escape(text)}{title}</text>')

    def elements(self) -> str:
        parts = [
            f'<path fill="none" stroke="{colour}" stroke-width="1.2" d="{"".join(paths)}"/>'
            for colour, paths in self.paths.items()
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
    for word, x in zip(words, middles, strict=True):
        canvas.text(word, x, 0, "currentColor", WORD_SIZE)
    for layer, side, colour in zip(layers, (1, -1), (COLOURS[""], SOURCE_COLOUR), strict=False):
        canvas.side = side
        for tag, x in zip(layer.tags, middles, strict=True):
            canvas.text(tag, x, TAG_HEIGHT, QUIET, TAG_SIZE)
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
