import json

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

import neuraltb
from neuraltb.cli import main
from neuraltb.model.parser import Parser
from neuraltb.recipes.shards import Shard
from neuraltb.treebank import Text, spool
from tests.tiny import CPU, SAMPLE, SOURCE, TARGET, TEST, flags


def test_a_spool_gives_back_what_jobs_read_even_from_disk(monkeypatch):
    monkeypatch.setattr(spool, "IN_MEMORY_BYTES", 100)
    given = [*SOURCE[:5], *TARGET[:5], Text(()), Text(("a\nb", "\udc80", "猫"), "id", ("note",))]
    part = spool.Spool(given)[1:]
    assert list(part) == given[1:] and list(part[::3]) == given[1::3]
    assert [(s.id, s.comments, s.location) for s in part] == [
        (s.id, s.comments, s.location) for s in given[1:]
    ]


@given(st.lists(st.integers(0, 30), max_size=20), st.integers(1, 25))
def test_shards_cover_the_input_once_in_order(lengths, total):
    sentences, numbers = [Text(("a",) * length) for length in lengths], list(range(len(lengths)))
    assert [n for at in range(total) for n in numbers[Shard(at, total).of(sentences)]] == numbers


@pytest.mark.parametrize("command", [["parse"], ["convert"], ["convert", "--method=informed"]])
def test_joined_shards_are_the_whole(model_folder, tmp_path, command):
    def output(*more):
        line = [*command, SAMPLE / "source.conllu", "--model", model_folder, *flags(CPU), *more]
        assert main([*map(str, line), f"--out={tmp_path}/out", f"--confidence={tmp_path}/c"]) == 0
        numbers = [json.loads(each)["sentence"] for each in (tmp_path / "c").read_text().splitlines()]
        return list(zip(numbers, (tmp_path / "out").read_text().splitlines(), strict=True))

    parts = [output(f"--shard={at}/3") for at in range(3)]
    assert [line for part in parts for line in part] == output() and min(map(len, parts)) > 20


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--model=m", "--shard=2/2"], "I from 0 to N - 1"),
        (["--model=m", "--shard=half"], "a shard is I/N"),
        (["--target=t", "--shard=0/2"], "each shard would train"),
        (["--model=m", "--devices=0"], "--devices is a number"),
        (["--model=m", "--devices=2", "--device=cuda:0"], "cannot share the device"),
        (["--model=m", "--devices=99", "--device=cuda"], "each process needs its own"),
        (["--target=-", "--devices=2"], "cannot share standard input"),
    ],
)
def test_impossible_sharing_is_refused_at_once(capsys, options, cause):
    assert main(["convert", str(SAMPLE / "source.conllu"), "--out=-", *options]) == 2
    assert cause in capsys.readouterr().err


def test_trees_are_written_before_the_rest_is_parsed(model, model_folder, monkeypatch, capsys):
    forest, written = Parser.forest, []

    def watched(parser, examples):
        written.append(capsys.readouterr().out)
        return forest(parser, examples)

    expected = model.parse(TEST)
    monkeypatch.setattr("neuraltb.model.predictor.CHUNK_BATCHES", 2)
    monkeypatch.setattr(Parser, "forest", watched)
    options = [f"--model={model_folder}", "--out=-", "--tokens-at-once=30", *flags(CPU)]
    assert main(["parse", str(SAMPLE / "test.mrg"), *options]) == 0
    assert sum(map(bool, written)) > 2
    assert "".join([*written, capsys.readouterr().out]).splitlines() == list(map(str, expected))


def test_threads_give_the_same_trees_and_are_handed_back(model, model_folder):
    expected, threads = neuraltb.convert(SOURCE, model=model), torch.get_num_threads()
    torch.set_num_threads(3)
    try:
        assert neuraltb.convert(SOURCE, model=model_folder, tokens_at_once=60, **CPU) == expected
        assert torch.get_num_threads() == 3
    finally:
        torch.set_num_threads(threads)
