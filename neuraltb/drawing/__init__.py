"""Trees as SVG and as text, and short tables, for notebooks, terminals and the report."""

from neuraltb.drawing.columns import side_by_side
from neuraltb.drawing.figure import Drawing
from neuraltb.drawing.glyphs import visible
from neuraltb.drawing.layers import CONFLICT, DOUBTFUL, LEGEND, WRONG, Layer
from neuraltb.drawing.tables import html_table

__all__ = [
    "CONFLICT",
    "DOUBTFUL",
    "LEGEND",
    "WRONG",
    "Drawing",
    "Layer",
    "html_table",
    "side_by_side",
    "visible",
]
