"""What each edit does to a sheet by itself, before the model mends the rest."""

from collections.abc import Sequence

from neuraltb.editing import commands
from neuraltb.editing.brackets import indices, silent
from neuraltb.editing.brackets.sheet import Limit, Part, Sheet, Span, crosses
from neuraltb.editing.inventory import Inventory, check, quoted
from neuraltb.errors import InputError
from neuraltb.treebank import MAX_WORDS, Bracket, Node, category, without_indices
from neuraltb.treebank.brackets import are_nested
from neuraltb.treebank.labels import plain_tag
from neuraltb.treebank.node import NOTE, PHRASE, WORD, Entry
from neuraltb.whole.lesson import ON_FORM, Tie


def apply(sheet: Sheet, command: commands.Command, inventory: Inventory) -> None:
    """An impossible edit raises `InputError`, and may leave the sheet half changed."""
    match command:
        case commands.Add():
            inventory.check_label(command.label, command.force)
            _add(sheet, command)
        case commands.Remove():
            _remove(sheet, find(sheet, command.key))
        case commands.Move():
            _move(sheet, find(sheet, command.key), _span(sheet, command.start, command.end))
        case commands.Relabel():
            _check_text(part := find(sheet, command.key), command.label, inventory, command.force)
            _relabel(sheet, part, command.label)
        case commands.SetFunction() if inventory.roles and (part := find(sheet, command.key)).is_word:
            check(command.label, inventory.roles, "function", command.force)
            part.entry, part.is_set = part.entry._replace(role=command.label), True
        case commands.Confirm():
            _confirm(sheet, find(sheet, command.key), command.is_set)
        case commands.Insert():
            node = silent.parsed(command.text)
            for each in node.walk():
                _check_text(each, each.form or each.label, inventory, command.force)
            _put(adopted(sheet, node), find(sheet, command.parent, is_host=True), command.index)
        case commands.Place():
            if not (part := find(sheet, command.key).silent_root()).is_silent:
                raise InputError("Only an empty element is moved in this way. Move a bracket by its edges.")
            host = find(sheet, command.parent, is_host=True)
            _take_out(sheet, part)
            _put(part, host, command.index)
        case commands.Link():
            _link(sheet, command, inventory)
        case commands.Retokenise():
            if not inventory.is_whole:
                raise InputError("Only whole trees have words of their own: convert with --whole.")
            _retokenise(sheet, *_span(sheet, command.start, command.end), command.text.split())
        case commands.Decode():
            sheet.decodes, sheet.is_primed = command.is_on, False
        case _:
            raise InputError("This edit does not apply to these trees.")


def find(sheet: Sheet, key: int, is_host: bool = False) -> Part:
    part = next((part for part in sheet.top.walk() if part.key == key), None)
    if part is None or part.entry.kind == NOTE or (part is sheet.top and not is_host):
        raise InputError("This node is no longer in the tree.")
    if is_host and (not part.is_phrase or part.is_silent):
        raise InputError("An empty element must stand in a phrase that has words.")
    return part


def named(part: Part, words: Sequence[str]) -> str:
    return silent.spelled(part) if part.is_silent else f"{part.text} {quoted(words[part.start : part.end])}"


def adopted(sheet: Sheet, node: Node) -> Part:
    """A copy of a node with no words, for this sheet."""
    parts = {each: sheet.new(each.entry, node.start, node.start) for each in node.walk()}
    for each, part in parts.items():
        for child in each.children:
            part.add(parts[child])
    return parts[node]


def _check_text(node: Node, text: str, inventory: Inventory, force: bool) -> None:
    if node.is_word:
        check(plain_tag(text), inventory.tags, "tag", force, text)
    elif node.is_phrase:
        inventory.check_label(text, force)
    else:
        known = {n.form for each in inventory.empties for n in silent.parsed(each).walk() if n.is_empty}
        check(without_indices(text), known, "empty element", force, text)


def _span(sheet: Sheet, start: int, end: int) -> Span:
    if not 0 <= start < end <= sheet.top.end:
        raise InputError(f"A bracket needs at least one word, and this sentence has {sheet.top.end}.")
    return start, end


def _add(sheet: Sheet, command: commands.Add) -> None:
    span = _span(sheet, command.start, command.end)
    new = sheet.new(Entry(PHRASE, command.label), *span, is_set=True)
    phrases = _making_room(sheet, sheet.phrases(), span, None)
    chain = [part for part in phrases if part.span == span]
    for part in chain:  # The person put it above or below these, and not in their place.
        part.is_set = True
    below = [part for part in chain if part.key == command.above]
    phrases.insert(phrases.index(below[0]) if below else len(phrases), new)
    sheet.rebuild(phrases)


def _move(sheet: Sheet, part: Part, span: Span) -> None:
    if not part.is_phrase or part.is_silent:
        raise InputError("Only a bracket over words has edges to move.")
    phrases = _making_room(sheet, [each for each in sheet.phrases() if each is not part], span, part.span)
    _limit(sheet, part, part.category)
    is_growing = span[1] - span[0] > part.end - part.start
    (part.start, part.end), part.is_set = span, True
    # It keeps its place: below the phrase that it grows to fill, and above the one that it shrinks to.
    sheet.rebuild([*phrases, part] if is_growing else [part, *phrases])


def _making_room(sheet: Sheet, phrases: list[Part], span: Span, old: Span | None) -> list[Part]:
    """Stretch or trim the phrases that cross `span`, or if that makes no tree, leave them out."""
    crossing = [part for part in phrases if crosses(part.span, span)]
    if held := next((part for part in crossing if part.is_set), None):
        raise InputError(
            f"That would cross {named(held, sheet.words)}, which you have set. "
            "Move, remove or release it first."
        )
    moved = {}
    for part in crossing:
        if old and part.start <= old[0] and old[1] <= part.end and part.span != old:
            moved[part] = min(part.start, span[0]), max(part.end, span[1])
        elif old and old[0] <= part.start and part.end <= old[1]:
            moved[part] = max(part.start, span[0]), min(part.end, span[1])
        else:
            moved[part] = (part.start, span[0]) if part.start < span[0] else (span[1], part.end)
    spans = sorted([span, *(moved.get(p, p.span) for p in phrases)], key=lambda each: (each[0], -each[1]))
    if not are_nested([Bracket(*each, "") for each in spans], sheet.top.end):
        return [part for part in phrases if part not in moved]
    present = {(part.span, part.category) for part in phrases}
    for part, place in moved.items():
        part.start, part.end = place
    return [part for part in phrases if part not in moved or (part.span, part.category) not in present]


def _limit(sheet: Sheet, part: Part, name: str) -> None:
    """Keep the model from putting back what `part` was. With no name, it may put nothing in its place."""
    others = [each for each in sheet.chains()[part.span] if each is not part]
    sheet.limits.append(Limit(*part.span, name, sum(name in ("", each.category) for each in others)))


def _remove(sheet: Sheet, part: Part) -> None:
    if part.is_word:
        raise InputError("A word cannot be removed: the tree must keep the words of its sentence.")
    if not part.is_silent:
        _limit(sheet, part, "")
        sheet.rebuild(each for each in sheet.phrases() if each is not part)
        return
    root = part.silent_root()
    while part is not root and part.parent and len(part.parent.children) == 1:
        part = part.parent
    if part is root:
        _take_out(sheet, root)
    elif part.parent:
        part.parent.children.remove(part)
        _set(root)


def _take_out(sheet: Sheet, root: Part) -> None:
    assert root.parent is not None
    sheet.unwanted.append((root.start, silent.kind(root)))
    root.parent.children.remove(root)


def _put(root: Part, host: Part, index: int) -> None:
    if not 0 <= index <= len(host.children):
        raise InputError("There is no such place in this phrase.")
    place = host.children[index].start if index < len(host.children) else host.end
    for part in host.add(root, index).walk():
        part.start = part.end = place
    _set(root)


def _relabel(sheet: Sheet, part: Part, text: str) -> None:
    """Its indices stay, unless the new text has some."""
    if part.is_phrase and not part.is_silent and category(text) != part.category:
        _limit(sheet, part, part.category)
    elif part.is_silent:
        sheet.unwanted.append((part.start, silent.kind(part.silent_root())))
    old, part.text = indices.indices_of(part), text
    if not indices.indices_of(part):
        part.text += "".join(f"{sign}{number}" for sign, number in old)
    _set(part)


def _set(part: Part) -> None:
    """An empty element is set with its phrase, since it could not stay as it is without it."""
    root = part.silent_root()
    for each in [*root.walk(), root.parent or root] if root.is_silent else [part]:
        each.is_set = True


def _confirm(sheet: Sheet, part: Part, is_set: bool) -> None:
    if not is_set:
        for each in part.silent_root().walk() if part.is_silent else [part]:
            each.is_set = False
        return
    _set(part)
    if part.is_silent:
        own = set(part.silent_root().walk())
        for parts in indices.bearers(sheet).values():
            for each in parts if own.intersection(parts) else ():
                _set(each)


def _link(sheet: Sheet, command: commands.Link, inventory: Inventory) -> None:
    part = find(sheet, command.key)
    other = None if command.to is None else find(sheet, command.to)
    if other is not None and (other in part.walk() or other.silent_root() is part.silent_root()):
        raise InputError("A node cannot be tied to itself, nor to one inside it.")
    if command.as_branch:
        if not inventory.has_crossing_branches or part.is_silent:
            raise InputError("Only a node with words can be a crossing branch, in a scheme that has them.")
        if other is not None and (not other.is_phrase or other.is_silent):
            raise InputError("A crossing branch belongs to a phrase that has words.")
        part.home = other.key if other else None
    else:
        traces = [each for each in part.walk() if each.is_empty] if part.is_silent else []
        trace = next((t for t in traces if without_indices(t.form) in inventory.ties), (traces or [part])[-1])
        usual = next(iter(inventory.ties.values()), (ON_FORM, "-")) if traces else ("-", "-")
        how = Tie(*inventory.ties.get(without_indices(trace.form) if traces else "", usual))
        _untie(sheet, indices.bearer_of(trace, how), keeps_followers=other is not None)
        if other is not None:
            indices.tie(sheet, trace, other.parent if other.is_empty and other.parent else other, how)
    _set(part)
    if other is not None:
        _set(other)


def _untie(sheet: Sheet, part: Part, keeps_followers: bool) -> None:
    """With `keeps_followers`, the nodes that have `part` as their antecedent keep it."""
    bearers = indices.bearers(sheet)
    for _, number in indices.indices_of(part):
        if not keeps_followers or part.is_silent or not any(each.is_silent for each in bearers[number]):
            indices.strip(part, number)
            if len(others := [each for each in bearers[number] if each is not part]) == 1:
                indices.strip(others[0], number)


def _retokenise(sheet: Sheet, start: int, end: int, words: list[str]) -> None:
    """A new word takes the tag of the old one at its place, and if it is only respelled, its lemma too.

    A phrase that is left with no word goes.
    """
    old, shift = sheet.leaves(), len(words) - (end - start)
    if not 0 < len(old) + shift <= MAX_WORDS:
        raise InputError(f"A sentence has from 1 to {MAX_WORDS:,} words.")
    for word in words:
        check(word, (), "word", force=True)

    def moved(place: int) -> int:
        return place if place <= start else place + shift if place >= end else min(place, end + shift)

    new = []
    for at, word in enumerate(words, start):
        like = old[min(at, end - 1)]
        entry = (
            Entry(WORD, like.label, word, role=like.entry.role) if shift else like.entry._replace(form=word)
        )
        new.append(like if at < end and like.form == word else sheet.new(entry, 0, 0))
    phrases = sheet.phrases()
    for part in sheet.top.walk():
        part.start, part.end = moved(part.start), moved(part.end)
    leaves = [*old[:start], *new, *old[end:]]
    for at, leaf in enumerate(leaves):
        leaf.start, leaf.end = at, at + 1
    limits = (each._replace(start=moved(each.start), end=moved(each.end)) for each in sheet.limits)
    sheet.limits = [each for each in limits if each.start < each.end]
    sheet.unwanted = [(moved(place), kind) for place, kind in sheet.unwanted]
    sheet.rebuild((part for part in phrases if not part.is_silent), leaves)
    sheet.is_primed = False
