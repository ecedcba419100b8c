import doctest
import inspect
import os
import re
import runpy
import shutil
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
import yaml
from nbclient import NotebookClient
from packaging.requirements import Requirement

import neuraltb
from neuraltb.cli import main
from neuraltb.cli.arguments import argument_parser
from neuraltb.recipes.run_inputs import load_run
from neuraltb.settings import ALL_PARTS, ModelSettings, Options
from tests.tiny import DEV, PAIRED, QUICK, SOURCE, TARGET

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_settings_page_is_current(capsys):
    runpy.run_path(str(ROOT / "docs/make_settings.py"))
    assert capsys.readouterr().out == (ROOT / "docs/settings.md").read_text()


def test_links_lead_somewhere():
    def leads(page, name, section):
        file = page.parent / name if name else page
        if not section or not file.exists():
            return file.exists()
        headings = re.findall(r"^#+ (.*)", file.read_text(), re.M)
        return section in {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}

    link = re.compile(r"\]\((?!https:)([^)#]*)#?([^)]*)\)")
    links = [(page, *found) for page in PAGES for found in link.findall(page.read_text())]
    assert links and [each for each in links if not leads(*each)] == []


@pytest.fixture
def example_files(tmp_path, monkeypatch):
    """With a few of the sample's trees in the place of each file, and quick settings in place of defaults."""
    monkeypatch.chdir(tmp_path)
    files = {
        "ptb/a.mrg": TARGET[:10],
        "ud.conllu": SOURCE[:10],
        "gold.mrg": DEV[:2],
        "harvested.mrg": DEV[2:4],
    }
    for name, sentences in files.items():
        sentences.write(name)
    SOURCE[:3].write("sentences.txt", "text")
    Path("my.yaml").write_text("target: ptb\nsource: ud.conllu\niterations: 1\nconverted_weight: 1")
    gather = Options.gather

    def quickly(config, given, parts):
        return gather(config, (QUICK | {"rounds": 1} if given.get("target") or config else {}) | given, parts)

    monkeypatch.setattr(Options, "gather", quickly)


def test_the_docstrings_examples_run(example_files, model_folder):
    shutil.copytree(model_folder, "my-model")
    neuraltb.convert("ud.conllu", model="my-model").write("converted.mrg")
    PAIRED.write("ptb.conllu")
    neuraltb.heads("ptb", paired="ptb.conllu").save("heads")
    Path("pages").mkdir(), Path("pages/a.txt").write_text("The dog found a ball.")
    Path("facts.jsonl").write_text('{"keywords": ["dog", "found"], "relations": [["found", "dog"]]}')
    runner, parser = doctest.DocTestRunner(), doctest.DocTestParser()
    for name, thing in runpy.run_path(str(ROOT / "docs/make_api.py"))["documented"]():
        runner.run(parser.get_doctest(thing.__doc__ or "", {"neuraltb": neuraltb}, name, None, None))
    assert runner.failures == 0 and runner.tries > 30


def test_the_api_page_is_current_and_describes_each_argument():
    maker = runpy.run_path(str(ROOT / "docs/make_api.py"))
    assert maker["page"]() == (ROOT / "docs/api.md").read_text(), "python docs/make_api.py > docs/api.md"
    for name, thing in maker["documented"]():
        if inspect.isfunction(thing):
            arguments = set(inspect.signature(thing).parameters) - {"self", *maker["SHARED"]}
            assert arguments <= set(re.findall(r"^ +(\w+): ", thing.__doc__, re.M)), name


def test_the_examples_run(example_files):
    names, ran = {}, 0
    for page in ("README", "docs/converting", "docs/inspecting", "docs/retraining", "docs/python"):
        for language, block in re.findall(
            r"^```(\w*)\n(.*?)^```", (ROOT / f"{page}.md").read_text(), re.M | re.S
        ):
            if language == "python":
                exec(block, names)
            for line in re.findall(r"^neuraltb (?!edit)(\w[^#\n]*)", block, re.M):  # It runs until Ctrl-C.
                # With so few source trees, `auto` would not choose the method that an update teaches.
                assert main(line.split() + ["--method=learned"] * ("--update" in line)) == 0, line
                ran += 1
    assert ran > 10 and names["sentence"].text == "Trees draw themselves."


def test_the_deployment_files_call_valid_commands():
    job = yaml.safe_load((ROOT / "deploy/job.yaml").read_text())
    [container] = job["spec"]["template"]["spec"]["containers"]
    slurm = (ROOT / "deploy/slurm.sbatch").read_text().splitlines()[-1].partition(" neuraltb ")[2]
    for line in (container["args"], slurm.split()):
        assert argument_parser().parse_args(line).device == "cuda"


def test_the_image_pins_every_dependency():
    pinned = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "deploy/constraints.txt").read_text(), re.M))
    for each in map(
        Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    ):
        assert pinned[each.name] in each.specifier


@pytest.mark.parametrize("name", ["gpu", "ptb", "ctb", "student"])
def test_the_recipes_are_valid_configs(name):
    assert Options.gather(ROOT / f"configs/{name}.yaml", {}, ALL_PARTS)[ModelSettings].encoder != "auto"


def test_the_commands_shown_are_valid():
    lines = [line for page in PAGES for line in re.findall(r"^neuraltb (\w[^#\n]*)", page.read_text(), re.M)]
    assert len(lines) > 10
    for line in lines:
        assert argument_parser().parse_args(line.split()).command


@pytest.mark.parametrize(
    ("name", "shown", "written"),
    [
        ("first-conversion", ["<svg", "<table", "<progress"], ["converted.mrg", "report.html"]),
        ("informed-decoding", ["<svg", "image/png"], []),
        ("retraining", ["<table", "image/png"], ["retrained/README.md"]),
    ],
)
def test_the_notebooks_run(tmp_path, monkeypatch, name, shown, written):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook, messages = nbformat.read(ROOT / f"notebooks/{name}.ipynb", 4), []

    kept = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert all(each in str(kept) for each in shown if each != "<progress")

    class Watched(NotebookClient):
        def process_message(self, message, *rest):
            messages.append(str(message["content"]))
            return super().process_message(message, *rest)

    Watched(notebook, timeout=400, startup_timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    assert all(any(each in message for message in messages) for each in shown)
    assert all((tmp_path / each).exists() for each in written)


@pytest.mark.parametrize(
    ("name", "folder", "sizes"),
    [
        ("craft", "craft", (1590, 5241, 2780)),
        ("icepahc", "icelandic", (1500, 4671, 498)),
        ("old-french", "old-french", (1500, 1929, 975)),
        ("chinese", "chinese", (1970, 2925, 975)),
    ],
)
def test_the_configs_find_their_data(data, tmp_path, name, folder, sizes):
    config = ROOT / f"configs/{name}.yaml"
    inputs = load_run(Options.gather(config, {"data": data / folder}, ALL_PARTS), config, tmp_path)
    assert (len(inputs.corpora.target), len(inputs.corpora.source), len(inputs.test)) == sizes
