"""The sample that the demo ships."""

from collections import Counter
from pathlib import Path

import pytest

import neuraltb
from neuraltb.treebank import read, sentence_key

SAMPLE = Path(neuraltb.__file__).parent / "sample"
SIZES = {"target.mrg": 110, "dev.mrg": 20, "test.mrg": 30, "source.conllu": 100, "paired.conllu": 60}


@pytest.mark.parametrize(("name", "size"), list(SIZES.items()))
def test_each_file_reads_whole(name, size):
    sentences = read(SAMPLE / name)
    assert len(sentences) == len({sentence.words for sentence in sentences}) == size


def test_no_sentence_stands_in_two_parts():
    parts = ["target.mrg", "dev.mrg", "test.mrg", "source.conllu"]
    counts = Counter(sentence_key(sentence.words) for name in parts for sentence in read(SAMPLE / name))
    assert [words for words, count in counts.items() if count > 1] == []


def test_each_paired_sentence_is_in_the_target_with_the_same_tags():
    target_tags = {sentence_key(tree.words): tree.tags for tree in read(SAMPLE / "target.mrg")}
    for sentence in read(SAMPLE / "paired.conllu"):
        assert target_tags.get(sentence_key(sentence.words)) == sentence.fine_tags, sentence.id
