"""One sentence, with one tree or two."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from neuraltb.drawing.glyphs import visible
from neuraltb.drawing.layers import LEGEND, Layer
from neuraltb.drawing.svg import COLOURS, as_svg
from neuraltb.drawing.text import Line, as_lines
from neuraltb.drawing.trees import Sentence


@dataclass(frozen=True, repr=False)
class Drawing:
    """It shows itself in a notebook. `str(drawing)` is text for a terminal, and `svg()` an image."""

    words: Sequence[str]
    tree: Layer
    source: Layer | None = None

    @classmethod
    def of(cls, sentence: Sentence) -> Drawing:
        layer = Layer.of(sentence)
        return cls(layer.leaves, layer)

    def svg(self) -> str:
        """An SVG file's text. It has a white ground, so it can be read on any page."""
        return as_svg(self._words, self.tree, self.source, legend=self.legend)

    def inline_svg(self) -> str:
        """With no ground, in the colour of the page's text."""
        return as_svg(self._words, self.tree, self.source, legend=None)

    def lines(self) -> list[Line]:
        return as_lines(self._words, self.tree, self.source)

    @property
    def legend(self) -> dict[str, str]:
        used = self.tree.signs | (self.source.signs if self.source else set())
        return {sign: meaning for sign, meaning in LEGEND.items() if sign in used}

    @property
    def _words(self) -> list[str]:
        return [visible(word) for word in self.words]

    def __str__(self) -> str:
        return "\n".join("".join(text for text, _ in line).rstrip() for line in self.lines())

    __repr__ = __str__

    def _repr_svg_(self) -> str:
        return self.svg()

    def _repr_html_(self) -> str:
        """A long sentence scrolls, where an image would shrink."""
        keys = (
            f'<b style="color:{COLOURS[sign]}">{sign}</b> {escape(text)}'
            for sign, text in self.legend.items()
        )
        return f'<div style="overflow-x:auto">{self.inline_svg()}</div><small>{" &emsp; ".join(keys)}</small>'
