"""One row of columns for two trees, which may differ in their words and their empty elements."""

from collections.abc import Iterable, Sequence

from neuraltb.drawing.layers import Layer

Groups = Iterable[tuple[Sequence[int], Sequence[int]]]
"""In the order of the text, the numbers of the words of two trees that spell the same stretch of it."""


def side_by_side(tree: Layer, source: Layer, groups: Groups) -> tuple[list[str], Layer, Layer]:
    """The row has the leaves of `tree`. A leaf of `source` that is spelled otherwise is shown by its tag."""
    layers, columns, count = (tree, source), (list[int](), list[int]()), 0
    words = [layer.word_places for layer in layers]

    def add_empty_elements(side: int, before: int) -> None:
        nonlocal count
        while len(columns[side]) < before:
            columns[side].append(count)
            count += 1

    for group in groups:
        for offset in range(max(map(len, group))):
            sides = [side for side in (0, 1) if offset < len(group[side])]
            for side in sides:
                add_empty_elements(side, words[side][group[side][offset]])
            for side in sides:
                columns[side].append(count)
            count += 1
    for side, layer in enumerate(layers):
        add_empty_elements(side, len(layer.leaves))

    tree, source = (_spread(layer, own, count) for layer, own in zip(layers, columns, strict=True))
    tags = [
        leaf + source.empties[at]
        if at in source.empties
        else tag
        if leaf in ("", shown)
        else f"“{leaf}” {tag}"
        for at, (shown, leaf, tag) in enumerate(zip(tree.leaves, source.leaves, source.tags, strict=True))
    ]
    return list(tree.leaves), tree, source._replace(tags=tags)


def _spread(layer: Layer, columns: Sequence[int], count: int) -> Layer:
    """Move each leaf to its column. The other columns are blank."""
    leaves, tags = [""] * count, [""] * count
    for column, leaf, tag in zip(columns, layer.leaves, layer.tags, strict=True):
        leaves[column], tags[column] = leaf, tag
    moved = [*columns, *range(count, count + len(layer.nodes))]
    return Layer(
        leaves,
        tags,
        [
            node._replace(
                start=columns[node.start],
                end=columns[node.end - 1] + 1,
                children=[moved[child] for child in node.children],
            )
            for node in layer.nodes
        ],
        [
            arc._replace(
                head=None if arc.head is None else columns[arc.head], dependent=columns[arc.dependent]
            )
            for arc in layer.arcs
        ],
        [moved[top] for top in layer.tops],
        {columns[place]: signs for place, signs in layer.empties.items()},
        [
            link._replace(empty=columns[link.empty], start=columns[link.start], end=columns[link.end - 1] + 1)
            for link in layer.links
        ],
    )
