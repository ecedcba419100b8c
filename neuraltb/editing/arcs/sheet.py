"""A dependency tree while it is being edited, and what each edit does to it by itself."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from neuraltb.editing import commands
from neuraltb.editing.inventory import Inventory, check, quoted
from neuraltb.errors import InputError
from neuraltb.treebank import DependencyTree
from neuraltb.treebank.dependency import is_comment

COLUMNS = ("LEMMA", "XPOS", "FEATS")


@dataclass
class Word:
    """A word with its arc.

    Attributes:
        head: Counted from 1, with 0 for the root.
        cells: Its other `COLUMNS`.
        set: Which of `head`, `relation`, `tag` and the `COLUMNS` the person has set.
        guess: The head, relation and tag that the model last proposed. Only a new guess changes the word.
    """

    form: str
    tag: str
    head: int
    relation: str
    cells: dict[str, str]
    set: list[str] = field(default_factory=list)
    guess: list[Any] = field(default_factory=list)
    arc_chance: float | None = None
    tag_chance: float | None = None

    def mark(self, *names: str, is_set: bool = True) -> None:
        self.set = [name for name in self.set if name not in names] + [*names] * is_set


@dataclass
class ArcSheet:
    words: list[Word]
    decodes: bool = True
    is_primed: bool = False

    @classmethod
    def of(cls, tree: DependencyTree, decodes: bool = True) -> ArcSheet:
        rows = [row for row in tree.rows() if row["ID"].isdigit()]
        cells = ({name: row.get(name, "_") for name in COLUMNS if name in tree.columns} for row in rows)
        return cls(list(map(Word, tree.words, tree.tags, tree.heads, tree.relations, cells)), decodes)

    def dump(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def load(cls, plain: dict[str, Any]) -> ArcSheet:
        return cls([Word(**deepcopy(each)) for each in plain["words"]], plain["decodes"], plain["is_primed"])

    @property
    def forms(self) -> tuple[str, ...]:
        return tuple(word.form for word in self.words)

    @property
    def heads(self) -> tuple[int, ...]:
        return tuple(word.head for word in self.words)

    def tree(self, like: DependencyTree) -> DependencyTree:
        """With the comments of `like`, and if it has these words, its multiword tokens and other columns."""
        if like.words != self.forms:
            like = _over_words(like, self.forms)
        rows = like.rows()
        for word, row in zip(self.words, (row for row in rows if row["ID"].isdigit()), strict=True):
            if "DEPS" in row:  # An enhanced arc that only repeats the basic one follows it.
                old, new = f"{row['HEAD']}:{row['DEPREL']}", f"{word.head}:{word.relation}"
                arcs = dict.fromkeys(new if each == old else each for each in row["DEPS"].split("|"))
                row["DEPS"] = "|".join(sorted(arcs, key=_head_of) if old != new else arcs)
            row |= word.cells
        comments = [line for line in like.lines if is_comment(line, like.columns)]
        fine_tags = tuple(word.cells.get("XPOS", "_") for word in self.words)
        return replace(
            like,
            tags=tuple(word.tag for word in self.words),
            heads=self.heads,
            relations=tuple(word.relation for word in self.words),
            fine_tags=fine_tags if set(fine_tags) != {"_"} else (),
            lines=(*comments, *("\t".join(row.get(name, "_") for name in like.columns) for row in rows)),
            arc_confidences=(),
            unmet=None,
        )

    def word(self, key: int) -> Word:
        if not 0 <= key < len(self.words):
            raise InputError(f"There is no word {key + 1}: this sentence has {len(self.words)}.")
        return self.words[key]

    def apply(self, command: commands.Command, inventory: Inventory) -> None:
        match command:
            case commands.Attach():
                if command.label is not None:
                    check(command.label, inventory.labels, "relation", command.force)
                self._attach(command.key, command.head, command.label)
            case commands.SetFunction() if command.label in inventory.root_only and not command.force:
                self._attach(command.key, None, command.label)
            case commands.SetFunction():
                check(command.label, inventory.labels, "relation", command.force)
                self.word(command.key).relation = command.label
                self.word(command.key).mark("head", "relation")
            case commands.Relabel():
                check(command.label, inventory.tags, "tag", command.force)
                self.word(command.key).tag = command.label
                self.word(command.key).mark("tag")
            case commands.Describe() if command.column in self.word(command.key).cells:
                self.word(command.key).cells[command.column] = _cell(command, inventory)
                self.word(command.key).mark(command.column)
            case commands.Confirm():
                names = ("head", "relation") if command.is_arc else ("tag",)
                self.word(command.key).mark(*names, is_set=command.is_set)
            case commands.Decode():
                self.decodes, self.is_primed = command.is_on, False
            case _:
                raise InputError("This edit does not apply to dependencies.")

    def _attach(self, key: int, to: int | None, label: str | None) -> None:
        """If that closes a cycle or makes a second root, the nearest arc that is not set gives way."""
        word, head = self.word(key), 0 if to is None else to + 1
        path = [] if to is None else [self.word(to)]
        while path and path[-1] is not word and path[-1].head:
            path.append(self.words[path[-1].head - 1])
        if path and path[-1] is word:
            if len(path) == 1:
                raise InputError("A word cannot be its own head.")
            if not (free := [each for each in path[:-1] if "head" not in each.set]):
                raise InputError(
                    f"That would make a cycle: you have set {quoted([path[0].form])} "
                    f"below {quoted([word.form])}. Move or release that arc first."
                )
            free[0].head, free[0].relation = word.head, word.relation
        roots = [each for each in self.words if not each.head] if word.head and not head else []
        for root in roots:
            if "head" in root.set:
                raise InputError(
                    f"You have set {quoted([root.form])} as the root. Move or release that first."
                )
        if roots:
            word.relation, roots[0].relation, roots[0].head = roots[0].relation, word.relation, key + 1
        if bool(head) != bool(word.head):  # The root has a relation of its own.
            word.mark("relation", is_set=False)
        word.head, word.relation = head, label or word.relation
        word.mark("head", *["relation"] * bool(label))


def _cell(command: commands.Describe, inventory: Inventory) -> str:
    """Features may have spaces between them, and may come in any order."""
    if command.column != "FEATS":
        cell = " ".join(command.text.split()) or "_"
        check(cell.replace(" ", "_") if command.column == "LEMMA" else cell, (), "value", force=True)
        return cell
    features = [each for each in dict.fromkeys(command.text.replace("|", " ").split()) if each != "_"]
    for each in features:
        check(each, inventory.features, "feature", command.force or not inventory.features)
    names = [each.partition("=")[0] for each in features if "=" in each]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"A word has {twice} only once. Put a comma between several values.")
    if len(names) == len(features):
        features.sort(key=lambda each: each.partition("=")[0].lower())
    return "|".join(features) or "_"


def _over_words(like: DependencyTree, words: tuple[str, ...]) -> DependencyTree:
    """Its rows are for other words, so only its comments stay."""
    blank, comments = ("_",) * len(words), (line for line in like.lines if is_comment(line, like.columns))
    return replace(
        like,
        words=words,
        tags=blank,
        heads=(0,) * len(words),
        relations=blank,
        fine_tags=(),
        lines=tuple(comments),
    )


def _head_of(arc: str) -> tuple[int, ...]:
    return tuple(int(part) for part in arc.partition(":")[0].split(".") if part.isdecimal())
