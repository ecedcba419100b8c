"""What is known of a public treebank before anything is fetched."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import TypeAlias

Files: TypeAlias = dict[str, bytes]
"""Each file's content, by its path with `/` between folders."""


@dataclass(frozen=True)
class Repository:
    """The part of a public git repository that a dataset needs."""

    url: str
    commit: str
    credit: str
    licence: str
    patterns: tuple[str, ...]
    """The files needed, with the shell's wildcards."""
    checksum: str
    """Of those files at that commit."""

    def needs(self, path: str) -> bool:
        return any(fnmatchcase(path, pattern) for pattern in self.patterns)


@dataclass(frozen=True)
class Dataset:
    """A folder of treebanks, and how it is made."""

    name: str
    summary: str
    changes: str
    """How the folder differs from what was published, which the licences ask us to state."""
    repositories: tuple[Repository, ...]
    arrange: Callable[..., Files]
    """Makes the folder's files. It takes the files of each repository, in their order."""
    checksum: str
    """Of the files that `arrange` makes."""
    example: str
    """The arguments of a first `neuraltb` command, with `{}` for the folder."""


def checksum(files: Mapping[str, bytes]) -> str:
    total = hashlib.sha256()
    for path, content in sorted(files.items()):
        total.update(f"{path}\0{len(content)}\0".encode("utf-8", "surrogateescape") + content)
    return total.hexdigest()[:32]
