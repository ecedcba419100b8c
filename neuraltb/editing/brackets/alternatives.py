"""What else the model would put in a place, and how likely it finds each."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from neuraltb.editing import commands
from neuraltb.editing.bench import MOST_ALTERNATIVES, RARE, Alternative, Focus, likeliest
from neuraltb.editing.brackets import silent
from neuraltb.editing.brackets.decoding import Chart
from neuraltb.editing.brackets.edits import find
from neuraltb.editing.brackets.finishing import Finishing
from neuraltb.editing.brackets.sheet import Part, Sheet, Span, crosses
from neuraltb.treebank import without_indices

WORTH_A_LOOK = 0.2  # A bracket that is this likely, and not in the tree, is pointed out.


def of(sheet: Sheet, focus: Focus, finishing: Finishing) -> list[Alternative]:
    if focus.key is None:
        return likeliest(_for_span(sheet, (focus.start, focus.end), finishing.chart))
    part = find(sheet, focus.key)
    if part.is_word:
        return likeliest(_for_word(part, finishing.chart))
    return likeliest(_for_silent(part) if part.is_silent else _for_phrase(sheet, part, finishing))


def missing(sheet: Sheet, chart: Chart) -> list[dict[str, Any]]:
    """The likely brackets on spans that have none."""
    chances, chains = chart.chances(chart.constrained(sheet)), sheet.chains()
    return [
        {"span": span, "text": name, "chance": round(chance, 4)}
        for span, name, chance in _brackets(chart, chances, WORTH_A_LOOK)
        if span not in chains
    ]


def _brackets(chart: Chart, chances: np.ndarray, least: float) -> Iterator[tuple[Span, str, float]]:
    names = {link: name for (name, repeat), link in chart.links.items() if not repeat}
    for place, link in np.argwhere(chances >= least).tolist():
        if link in names:
            yield (int(chart.starts[place]), int(chart.ends[place])), names[link], float(chances[place, link])


def _categories(chart: Chart, chances: np.ndarray, span: Span) -> dict[str, float]:
    row = chances[chart.place(span)].tolist()
    return {name: row[link] for (name, repeat), link in chart.links.items() if not repeat}


def _best_label(chart: Chart, span: Span, name: str) -> str:
    return next(iter(chart.label_chances([span], [name])[0])) if chart.has_function_tags else name


def _for_span(sheet: Sheet, span: Span, chart: Chart) -> Iterator[Alternative]:
    chances = chart.chances(chart.constrained(sheet))
    if not chances[chart.place(span)].any():  # It was removed, or crosses a set bracket.
        chances = chart.free_chances
    present = {part.category for part in sheet.chains().get(span, ())}
    others = sorted(_categories(chart, chances, span).items(), key=lambda each: -each[1])
    for name, chance in [each for each in others if each[0] not in present][:MOST_ALTERNATIVES]:
        label = _best_label(chart, span, name)
        yield Alternative(chance, label, span, commands.Add(start=span[0], end=span[1], label=label))


def _for_word(part: Part, chart: Chart) -> Iterator[Alternative]:
    for tag, chance in zip(chart.scheme.written_tags, chart.tag_chances[part.start].tolist(), strict=True):
        command = None if tag == part.category else commands.Relabel(key=part.key, label=tag)
        yield Alternative(chance, tag, part.span, command)


def _for_silent(part: Part) -> Iterator[Alternative]:
    root = part.silent_root()
    if root.chance is not None and not root.is_set:
        yield Alternative(root.chance, silent.spelled(root), part.span, None)
        yield Alternative(1 - root.chance, "", part.span, commands.Remove(key=root.key), "no empty element")


def _for_phrase(sheet: Sheet, part: Part, finishing: Finishing) -> Iterator[Alternative]:
    """Given all else that the person has set."""
    chart, span, own = finishing.chart, part.span, without_indices(part.label)
    part.is_set = False
    sheet.limits = [limit for limit in sheet.limits if limit[:2] != span]
    chances, chains = chart.chances(chart.constrained(sheet)), sheet.chains()
    categories = _categories(chart, chances, span)
    chance, labels = categories.get(part.category, 0.0), {own: 1.0}
    if chart.has_function_tags:
        draft, parts = finishing.draft(sheet)
        [node] = [node for node, each in parts.items() if each is part]
        labels = {own: 0.0} | finishing.label_chances(draft, node)
    for label, share in labels.items():
        yield Alternative(
            chance * share, label, span, None if label == own else commands.Relabel(key=part.key, label=label)
        )
    present, rest = {each.category for each in chains[span]}, 1 - chance
    for name in sorted(categories.keys() - present, key=lambda name: -categories[name])[:3]:
        label, rest = _best_label(chart, span, name), rest - categories[name]
        yield Alternative(categories[name], label, span, commands.Relabel(key=part.key, label=label))
    yield Alternative(max(rest, 0), "", span, commands.Remove(key=part.key), "no bracket")
    for other, name, chance in _brackets(chart, chances, RARE):
        start, end = other
        if other == span or any(each.category == name for each in chains.get(other, ())):
            continue
        if (
            name == part.category
            and (start == part.start or end == part.end)
            and chance <= 1 - categories[name] + RARE
        ):
            yield Alternative(chance, own, other, commands.Move(key=part.key, start=start, end=end))
        elif crosses(span, other):
            label = _best_label(chart, other, name)
            yield Alternative(chance, label, other, commands.Add(start=start, end=end, label=label))
