import os
import re
import runpy
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from neuraltb.cli.arguments import argument_parser
from neuraltb.recipes.run_inputs import load_run
from neuraltb.settings import ALL_PARTS, Options

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_settings_page_is_current(capsys):
    runpy.run_path(str(ROOT / "docs/make_settings.py"))
    assert capsys.readouterr().out == (ROOT / "docs/settings.md").read_text()


def test_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())
    ]
    assert links and [link for page, link in links if not (page.parent / link).exists()] == []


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

    class Watched(NotebookClient):
        def process_message(self, message, *rest):
            messages.append(str(message["content"]))
            return super().process_message(message, *rest)

    Watched(notebook, timeout=400, startup_timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    assert all(any(each in message for message in messages) for each in shown)
    assert all((tmp_path / each).exists() for each in written)


@pytest.mark.parametrize(
    ("name", "folder", "sizes"),
    [("craft", "craft", (1590, 5241, 2780)), ("icepahc", "icelandic", (1500, 4671, 498))],
)
def test_the_configs_find_their_data(data, tmp_path, name, folder, sizes):
    config = ROOT / f"configs/{name}.yaml"
    inputs = load_run(Options.gather(config, {"data": data / folder}, ALL_PARTS), config, tmp_path)
    assert (len(inputs.corpora.target), len(inputs.corpora.source), len(inputs.test)) == sizes
