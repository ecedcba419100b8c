"""Gives SuPar the files that it needs, and runs `supar_side.py` in SuPar's own environment."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

import neuraltb
from neuraltb.treebank import category


@dataclass(frozen=True)
class SuPar:
    python: Path
    folder: Path

    def train(self, train: Path, dev: Path, encoder: str) -> dict[str, float]:
        self.folder.mkdir(parents=True, exist_ok=True)
        # It scores a test set after each epoch. One tree keeps that out of its time.
        parts = {"train": neuraltb.read(train), "dev": neuraltb.read(dev), "test": neuraltb.read(dev)[:1]}
        for name, trees in parts.items():
            neuraltb.Treebank(map(_plain, trees)).write(self.folder / f"{name}.mrg")
        return self.call("train", self.folder, encoder)

    def call(self, *arguments: object) -> dict[str, float]:
        command = [self.python, Path(__file__).with_name("supar_side.py"), *map(str, arguments)]
        with (self.folder / f"{arguments[0]}.log").open("w") as log:
            done = subprocess.run(command, stdout=subprocess.PIPE, stderr=log, text=True, check=True)
        return json.loads(done.stdout.splitlines()[-1])


def _plain(tree: neuraltb.Tree) -> neuraltb.Tree:
    brackets = tuple(each._replace(label=category(each.label)) for each in tree.brackets)
    return neuraltb.Tree(tree.words, tree.tags, brackets, root="TOP")
