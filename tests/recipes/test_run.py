import json
import shutil

import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.recipes.corpora import load_corpora
from neuraltb.settings import TRAIN_PARTS, Options
from neuraltb.treebank import sentence_key
from tests.tiny import CPU, DEV, PAIRED, QUICK, SAMPLE, SOURCE, TARGET, TEST, tree


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A run whose source holds two test sentences and a development one. One of its trees is corrected."""
    folder = tmp_path_factory.mktemp("run")
    (TARGET[60:] + TEST[:2] + DEV[:1] + [tree("(S (X <b>bold</b>) (X ?))")]).write(folder / "source.mrg")
    (folder / "raw.txt").write_text("The cat sleeps. It doesn't snore.")
    TARGET[:60].write(folder / "target.mrg")
    keys = {"dev": SAMPLE / "dev.mrg", "test": SAMPLE / "test.mrg", "raw": "raw.txt", "rounds": 1, **QUICK}
    TARGET[60:61].write(folder / "fix.mrg")
    keys |= {"iterations": 1, "corrected": "fix.mrg"}
    lines = ["target: target.mrg", "source: source.mrg", *(f"{key}: {value}" for key, value in keys.items())]
    (folder / "run.yaml").write_text("\n".join(lines))
    neuraltb.run(folder / "run.yaml", folder / "out")
    return folder


@pytest.fixture
def again(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_it_leaves_what_it_promises(finished):
    out = finished / "out"
    results = json.loads((out / "results.json").read_text())
    converted = neuraltb.read(out / "converted.mrg")
    assert [each.words for each in converted] == [
        each.words for each in neuraltb.read(finished / "source.mrg")
    ]
    assert len((out / "confidence.jsonl").read_text().splitlines()) == len(converted) == 54
    for name, model in (("baseline", "stages/parser"), ("retrained", "model")):
        assert (
            results[name]["f1"] == neuraltb.evaluate(TEST, neuraltb.load(out / model, **CPU).parse(TEST)).f1
        )
    assert f"{results['retrained']['f1']:.2f}" in (out / "report.html").read_text()


def test_development_and_test_sentences_are_kept_out_of_retraining(finished):
    results = json.loads((finished / "out/results.json").read_text())
    assert results["sources"][0]["kept_out_of_retraining"] == 3
    assert results["iterations"][0]["trees"] == {"source": 51, "raw text": 2}
    assert (
        neuraltb.load(finished / "out/stages/retrained-parser-1").record["training"]["trees"] == 61 + 51 + 2
    )


def test_a_later_report_finds_the_runs_results(finished, tmp_path):
    neuraltb.report(finished / "source.mrg", finished / "out/converted.mrg", tmp_path / "again.html")
    for page in (finished / "out/report.html", tmp_path / "again.html"):
        assert "Training loss" in page.read_text() and "<b>bold" not in page.read_text()


def trained(capsys):
    lines = capsys.readouterr().err.splitlines()
    return [
        line.split(" on ")[0].removeprefix("Training the ") for line in lines if line.startswith("Training")
    ]


def test_only_stages_whose_inputs_or_settings_changed_are_trained_again(again, capsys):
    def run(**settings):
        neuraltb.run(again / "run.yaml", again / "out", **settings)
        return trained(capsys)

    assert run() == []
    assert run(converted_weight=0.2) == ["retrained parser 1"]
    TARGET[60:].write(again / "source.mrg")
    assert run(converted_weight=0.2) == ["reverse model 1", "converter", "retrained parser 1"]
    assert run(seed=2, method="direct")[0] == "parser"
    TARGET[1:60].write(again / "target.mrg")
    assert run(seed=2, method="direct")[0] == "parser"


def test_a_failed_run_leaves_the_earlier_one(again):
    before = {file: file.read_bytes() for file in (again / "out").rglob("*") if file.is_file()}
    with pytest.raises(InputError, match="cannot load this encoder"):
        neuraltb.run(again / "run.yaml", again / "out", encoder=str(again))
    assert before == {file: file.read_bytes() for file in before}


def test_it_replaces_no_file_that_it_did_not_write(again):
    (again / "converted.mrg").write_text("mine")
    with pytest.raises(InputError, match=r"converted\.mrg: this is not from an earlier run"):
        neuraltb.run(again / "run.yaml", again)
    (again / "out/results.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="newer NeuralTB"):
        neuraltb.run(again / "run.yaml", again / "out")


def corpora(**given):
    return load_corpora(Options(given, TRAIN_PARTS))


def test_a_development_set_is_split_off_with_no_sentence_on_both_sides():
    split = corpora(target=TARGET + TARGET)
    assert (len(split.target), len(split.dev)) == (198, 22)
    assert not {each.words for each in split.target} & {each.words for each in split.dev}
    with pytest.raises(InputError, match="one sentence cannot be split"):
        corpora(target=TARGET[:1])


def test_pairs_are_matched_in_any_order_and_spelling(capsys):
    pairs = corpora(target=TARGET, dev=DEV, paired=PAIRED[::-1] + SOURCE[:2]).pairs
    assert "Matched 60 of 130 target trees with paired sentences; 2 paired" in capsys.readouterr().err
    assert all(sentence_key(pair.source.words) == sentence_key(pair.words) for pair in pairs)
    assert any(pair.source.words != pair.words for pair in pairs)
    with pytest.raises(InputError, match="none of the 100 paired sentences"):
        corpora(target=TARGET, paired=SOURCE)


@pytest.mark.parametrize(
    ("unpaired", "source", "stages"),
    [
        (0, None, ["parser", "converter 0", "converter"]),
        (0, SOURCE[:20], ["parser", "converter 0", "converter"]),
        (9, None, ["parser", "reverse model 1", "converter"]),
    ],
)
def test_pairs_are_made_up_only_where_they_lack(unpaired, source, stages, capsys):
    keys = {sentence_key(each.words) for each in PAIRED[:20]}
    target = sorted(TARGET, key=lambda each: sentence_key(each.words) not in keys)[: 20 + unpaired]
    assert neuraltb.train(target, paired=PAIRED[:20], source=source, **QUICK).reads_source
    assert trained(capsys) == stages


def test_empty_trees_from_blank_lines_are_not_trained_on(model):
    assert len(corpora(target=TARGET, extra=(model.parse([["Hello"], []]), TEST)).extra) == 31


def test_function_tags_leave_the_output_but_not_the_retraining(again, capsys):
    assert neuraltb.inspect(again / "out/converted.mrg")["function_tags"]
    neuraltb.run(again / "run.yaml", again / "out", function_tags=False)
    assert trained(capsys) == []
    assert not neuraltb.inspect(again / "out/converted.mrg")["function_tags"]


def test_whole_trees_read_back_in_the_targets_dialect_and_other_files_stay(tmp_path):
    TARGET[:8].write(tmp_path / "target.export", to="negra")
    SOURCE[:4].write(tmp_path / "converted.conllu")  # No run with this target writes that name.
    (tmp_path / "run.yaml").write_text("target: target.export\nsource: converted.conllu\nwhole: true")
    neuraltb.run(tmp_path / "run.yaml", tmp_path, iterations=1, converted_weight=1, **QUICK)
    trees = neuraltb.read(tmp_path / "converted.mrg")
    assert trees.format == neuraltb.read(tmp_path / "target.export").format
    assert [each.words for each in trees] == [each.words for each in SOURCE[:4]]
