import gzip
import re

import pytest

import neuraltb
from neuraltb import InputError, read
from neuraltb.cli import main
from tests.treebank.formats.test_table import SAMPLES

MODEL = SAMPLES["brackets"].parents[3] / "fixtures" / "format-1" / "model"


def names(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


@pytest.fixture
def folder(saved, tmp_path):
    saved(SAMPLES["icepahc"].read_text(), "in/a.psd")
    saved(gzip.compress(SAMPLES["icepahc"].read_bytes().replace(b",.1", b",.2")), "in/deep/b.1.psd.gz")
    saved("", "in/empty.psd")
    return tmp_path / "in"


def test_a_folder_is_exported_file_for_file_with_its_ids(folder, tmp_path):
    neuraltb.export(folder, f"{tmp_path}/same/", to="same")
    assert names(tmp_path / "same") == ["a.psd", "deep/b.1.psd", "empty.psd"]
    neuraltb.export(folder, f"{tmp_path}/penn/", to="brackets")
    assert names(tmp_path / "penn") == ["a.mrg", "deep/b.1.mrg", "empty.mrg"]
    assert [tree.id for tree in read(tmp_path / "penn")] == ["OWLS,.1", "OWLS,.2"]


def test_a_folder_is_converted_file_for_file_with_its_ids(folder, tmp_path):
    assert main(["convert", str(folder), "--model", str(MODEL), "--out", f"{tmp_path}/out/"]) == 0
    assert names(tmp_path / "out") == ["a.mrg", "deep/b.1.mrg", "empty.mrg"]
    assert [(tree.id, tree.words[0]) for tree in read(tmp_path / "out")] == [
        ("OWLS,.1", "Owls"),
        ("OWLS,.2", "Owls"),
    ]


def test_two_files_never_become_one(saved, tmp_path, capsys):
    saved("(S (N one))", "in/a.psd")
    saved("(S (N two))", "in/a.tree")
    saved("mine", "out/notes")
    neuraltb.export(tmp_path / "in", tmp_path / "out", to="brackets")
    assert names(tmp_path / "out") == ["a.mrg", "a.tree.mrg", "notes"]
    assert "since another file became a.mrg" in capsys.readouterr().err


def test_many_files_of_one_name_are_numbered(saved, tmp_path):
    read([saved(f"(S (N {word}))", f"{word}/a.mrg") for word in "wxyz"]).write(f"{tmp_path}/out/")
    assert names(tmp_path / "out") == ["a-2.mrg", "a-3.mrg", "a-4.mrg", "a.mrg"]
    assert [tree.words[0] for tree in read(tmp_path / "out")] == list("xyzw")


def test_the_command_says_what_it_dropped(tmp_path, capsys):
    neuraltb.export(SAMPLES["negra"], tmp_path / "out", to="brackets")
    assert capsys.readouterr().err == (
        "Writing brackets dropped the ids, lemmas, features, word functions, crossing branches and "
        "secondary edges of the sentence. To keep the ids, give --comments.\n"
    )
    neuraltb.export([SAMPLES["negra"], SAMPLES["layers"], SAMPLES["sejong"]], tmp_path / "out", to="text")
    assert re.match(
        r"Writing text dropped the syntax and tags of all 3 sentences; the .* of 2; the .* of 1\.$",
        capsys.readouterr().err.splitlines()[-1],
    )
    neuraltb.export(SAMPLES["negra"], tmp_path / "out", to="tiger")
    assert not capsys.readouterr().err
    neuraltb.export(SAMPLES["conllu"], tmp_path / "out", to="tiger")
    assert "multiword tokens" in capsys.readouterr().err
    assert read(tmp_path / "out")[0].tokens[0].features == (("Number", "Plur"),)


def test_files_in_several_formats_are_not_the_same_as_one(saved, tmp_path):
    for name in ("negra", "sinica"):
        saved(SAMPLES[name].read_text(), f"in/{name}")
    with pytest.raises(InputError, match="several formats"):
        neuraltb.export(tmp_path / "in", tmp_path / "out", to="same")


@pytest.mark.parametrize("name", ["alpino", "tiger", "negra", "ontonotes", "conllu", "ppche"])
def test_a_folder_is_joined_into_one_file(saved, tmp_path, name):
    for file in "ab":
        saved(SAMPLES[name].read_text().rstrip(), f"in/{file}")
    neuraltb.export(tmp_path / "in", tmp_path / "out", to="same")
    assert list(read(tmp_path / "out")) == list(read(tmp_path / "in"))


def test_a_skipped_tree_is_not_written_back_nor_is_its_id(saved, tmp_path):
    path = saved("# sent_id = 1\n# text = a\n(S (N a)\n(S (N b))\n")
    neuraltb.export(path, tmp_path / "out", to="same", skip_bad=True)
    assert (tmp_path / "out").read_text().strip() == "(S (N b))"
