"""The edits that the page can ask for. Words are counted from 0, and spans are `[start, end)`."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from neuraltb.errors import InputError

Text = Annotated[str, Field(max_length=2_000)]


class Command(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)

    force: bool = False
    """Take a label that the target never had."""


class Add(Command):
    """On a span that has brackets, it goes right above the one with the key `above`, or else below all."""

    op: Literal["add"] = "add"
    start: int
    end: int
    label: Text
    above: int | None = None


class Remove(Command):
    op: Literal["remove"] = "remove"
    key: int


class Move(Command):
    op: Literal["move"] = "move"
    key: int
    start: int
    end: int


class Relabel(Command):
    """Change a phrase's label, a word's tag or an empty element."""

    op: Literal["relabel"] = "relabel"
    key: int
    label: Text


class SetFunction(Command):
    """Change a word's relation in dependencies, or its function in a format that has one beside the tag."""

    op: Literal["function"] = "function"
    key: int
    label: Text


class Confirm(Command):
    """Set a node or a word's arc as it is, or give it back to the model."""

    op: Literal["confirm"] = "confirm"
    key: int
    is_set: bool = True
    is_arc: bool = False


class Insert(Command):
    """Add an empty element as the child number `index` of a phrase."""

    op: Literal["insert"] = "insert"
    parent: int
    index: int
    text: Text


class Place(Command):
    """Move an empty element. `index` counts the children of `parent` without it."""

    op: Literal["place"] = "place"
    key: int
    parent: int
    index: int


class Link(Command):
    """Tie a node to an antecedent by an index, or as a crossing branch to its phrase. None unties it."""

    op: Literal["link"] = "link"
    key: int
    to: int | None
    as_branch: bool = False


class Attach(Command):
    """Give a word a head, or with None make it the root. With no label, the model picks the relation."""

    op: Literal["attach"] = "attach"
    key: int
    head: int | None
    label: Text | None = None


class Describe(Command):
    """Change another column of a word in dependencies, such as its `LEMMA`."""

    op: Literal["describe"] = "describe"
    key: int
    column: str
    text: Text


class Retokenise(Command):
    """Put the words of `text` in place of those on a span."""

    op: Literal["words"] = "words"
    start: int
    end: int
    text: Text


class Decode(Command):
    """Turn the model's help on or off for this tree."""

    op: Literal["decode"] = "decode"
    is_on: bool


class UnknownLabel(InputError):
    """The person may insist, with `force`."""


_Any = Add | Remove | Move | Relabel | SetFunction | Confirm | Insert | Place | Link | Attach | Retokenise
_ADAPTER: TypeAdapter[Command] = TypeAdapter(Annotated[_Any | Describe | Decode, Field(discriminator="op")])


def command_of(plain: Any) -> Command:
    try:
        return _ADAPTER.validate_python(plain)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"This is no edit: {' '.join(map(str, first['loc']))}: {first['msg']}") from None
