from dataclasses import replace

import pytest

import neuraltb
from tests.tiny import DEV, tree

HOSTILE = "</script><img/src=x/onerror=alert`1`>"


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """A source that is its own gold, and a conversion that has XP for PP. The last tree is hostile."""
    folder = tmp_path_factory.mktemp("conversion")
    gold = DEV + [tree(f'(<b>S (X {HOSTILE}) (A"&B (X \x1b[2J)))')]  # noqa: RUF005
    converted = neuraltb.Treebank(
        replace(
            tree(str(each).replace("(PP", "(XP")),
            confidence=1 - number / 50,
            bracket_confidences=(1 - number / 50,) * len(each.brackets),
        )
        for number, each in enumerate(gold)
    )
    gold.write(folder / "source.mrg")
    converted.write(folder / "converted.mrg")
    converted.write_confidence(folder / "beliefs.jsonl")
    return folder
