"""What surrounds a sentence in its file."""

from typing import NamedTuple


class Margins(NamedTuple):
    """With these, a sentence is written back as its file had it.

    Attributes:
        format: The name of the file's format.
        number: The sentence's place in the file, from 0.
        before: The text since the line of the sentence before: a header, comments, markup.
        after: The rest of its last line, or for the last sentence the rest of the file.
        identity: The id and the comments that it was read with. If they change, `before` is out of date.
        multiline: Whether it took several lines.
        spacing: In a format that is written back to the letter, the white space between its nodes.
    """

    format: str
    number: int
    before: str
    after: str
    is_last: bool
    identity: tuple[str | None, tuple[str, ...]]
    multiline: bool = False
    spacing: tuple[str, ...] = ()
