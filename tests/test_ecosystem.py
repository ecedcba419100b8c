import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

import neuraltb
from neuraltb.cli import main
from tests.tiny import tree

ROOT = Path(__file__).parents[1]


def test_spacy_spans_have_benepars_attributes(model_folder):
    spacy = pytest.importorskip("spacy")
    nlp = spacy.blank("en")
    nlp.add_pipe("neuraltb", config={"model": str(model_folder), "device": "cpu"})
    with pytest.raises(neuraltb.InputError, match="sentencizer"):
        nlp("The dog sleeps.")
    nlp.add_pipe("sentencizer", first=True)
    doc, empty, blank = nlp.pipe(["The dog  found a (red) ball.\n\nShe sleeps.", "", " "])
    assert len(empty) == 0 and blank[:]._.parse_string == ""
    for sentence in spacy.tokens.Doc(nlp.vocab).from_bytes(doc.to_bytes()).sents:
        [wanted] = neuraltb.load(model_folder, device="cpu").parse(
            [[t.text for t in sentence if not t.is_space]]
        )
        assert tree(f"( {sentence._.parse_string})") == wanted
        inside = list(sentence._.constituents)
        assert inside[0] == sentence and sentence._.parent is None
        assert [label for span in inside for label in span._.labels] == [
            each.label for each in wanted.brackets
        ]
        assert all(child._.parent == span for span in inside for child in span._.children)
    assert doc[0]._.parse_string == "(DT The)" and doc[0]._.parent.text == "The dog"
    with pytest.raises(neuraltb.InputError, match="not a constituent"):
        doc[1:4]._.labels  # noqa: B018


@pytest.mark.skipif(not shutil.which("bash"), reason="there is no bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("conv", "convert"),
        ("convert a --meth", "--method"),
        ("convert a --method le", "learned"),
        ("show Makef", "Makefile"),
    ],
)
def test_bash_completes(capsys, typed, offered):
    assert main(["completion", "bash"]) == 0
    script = capsys.readouterr().out + f"\nCOMP_WORDS=(neuraltb {typed}); COMP_CWORD={len(typed.split())}\n"
    script += '_shtab_neuraltb; echo "${COMPREPLY[@]}"'
    done = subprocess.run(["bash"], input=script, capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.split() == [offered]


def test_the_wheel_built_from_the_source_package_holds_every_file(tmp_path):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "runs", "data", "build", "dist")
    copy = shutil.copytree(ROOT, tmp_path / "copy", ignore=ignored)
    wanted = {path.relative_to(copy).as_posix() for path in copy.rglob("*") if path.is_file()}
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", copy], check=True, capture_output=True)
    with (
        zipfile.ZipFile(next(copy.glob("dist/*.whl"))) as wheel,
        tarfile.open(next(copy.glob("dist/*.gz"))) as source,
    ):
        package = {name for name in wanted if name.startswith("neuraltb/")}
        assert "neuraltb/py.typed" in package and package <= set(wheel.namelist())
        needed = {name for name in wanted if name.startswith(("tests/", "docs/", "configs/", "notebooks/"))}
        assert needed <= {name.partition("/")[2] for name in source.getnames()}


def test_numba_works_where_it_can_cache_nothing():
    from neuraltb.chart.compiling import compiled

    assert compiled(eval("lambda number: number + 1"))(1) == 2  # With no source file, no cache has a place.
