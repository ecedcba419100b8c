"""A made-up dataset, in two git repositories that the tests make."""

import subprocess
from dataclasses import replace

import pytest

import neuraltb
from neuraltb.cli import main
from neuraltb.datasets import git
from neuraltb.datasets.catalogue import DATASETS
from neuraltb.datasets.dataset import Dataset, Repository, checksum

TREES = {f"trees/{name}.mrg": f"(S (X {name}))\n".encode() for name in ("a", "b", "þ c")}
LICENCE = {"LICENSE": b"Free\r\n"}
MADE = {"all.mrg": b"".join(TREES.values()), "legal/LICENSE": LICENCE["LICENSE"]}


def run_git(folder, *arguments):
    command = [
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "core.autocrlf=false",
    ]
    return subprocess.check_output([*command, *arguments], cwd=folder, text=True).strip()


def commit(folder, files):
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    run_git(folder, "init", "-q")
    run_git(folder, "config", "uploadpack.allowFilter", "true")  # As public hosts do
    run_git(folder, "add", ".")
    run_git(folder, "commit", "-qm", "files")
    return run_git(folder, "rev-parse", "HEAD")


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """The repository of trees has moved on since the pinned commit."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    repositories = []
    for name, files, pattern in (("trees", TREES, "trees/*.mrg"), ("licence", LICENCE, "LICENSE")):
        pinned = commit(tmp_path / name, files | {"big.bin": b"not needed"})
        url = (tmp_path / name).as_uri()
        repositories.append(
            Repository(url, pinned, f"The {name}' makers", "CC0", (pattern,), checksum(files))
        )
    commit(tmp_path / "trees", {"trees/a.mrg": b"(S (X later))\n"})

    def arrange(trees, licence):
        return {"all.mrg": b"".join(trees.values()), "legal/LICENSE": licence["LICENSE"]}

    dataset = Dataset(
        "toy", "Toys", "Joined.", tuple(repositories), arrange, checksum(MADE), "show {}/all.mrg"
    )
    monkeypatch.setitem(DATASETS, "toy", dataset)
    return dataset


def assert_made(tmp_path):
    assert [each.name for each in (tmp_path / "out").iterdir()] == ["toy"]
    assert {path: (tmp_path / "out/toy" / path).read_bytes() for path in MADE} == MADE


def test_a_download_has_the_pinned_files_and_their_credit(toy, tmp_path, capsys):
    assert main(["data", "toy", "--out", "out"]) == 0
    assert_made(tmp_path)
    assert "neuraltb show out/toy/all.mrg" in capsys.readouterr().out
    readme = (tmp_path / "out/toy/README.md").read_text()
    assert all(each.credit in readme and each.commit in readme for each in toy.repositories)
    assert not any(path.is_file() for path in (tmp_path / "cache").rglob("*"))


def test_only_the_needed_files_are_fetched(toy, tmp_path):
    (tmp_path / "clone").mkdir()
    git._download(toy.repositories[0], tmp_path / "clone", tmp_path / "cache")
    kinds = run_git("clone", "cat-file", "--batch-all-objects", "--batch-check=%(objecttype)").split()
    assert (kinds.count("blob"), kinds.count("commit")) == (len(TREES), 1)


def test_an_interrupted_download_goes_on_and_mends_a_file_cut_short(toy, tmp_path, monkeypatch):
    monkeypatch.setattr(git, "FILES_A_REQUEST", 1)
    asked, contents = [], git._contents

    def stopped_once(clone, ids):
        asked.extend(ids)
        if len(asked) == 3:
            raise KeyboardInterrupt
        return contents(clone, ids)

    monkeypatch.setattr(git, "_contents", stopped_once)
    assert main(["data", "toy", "--out", "out"]) == 130
    assert not (tmp_path / "out").exists()
    next((tmp_path / "cache").rglob(asked[1])).write_bytes(b"(S")
    neuraltb.data("toy", "out")
    assert_made(tmp_path)
    assert [asked.count(each) for each in asked[:3]] == [1, 2, 2]


def test_clones_may_be_bare_or_of_a_later_commit_and_come_in_any_order(toy, tmp_path):
    run_git(tmp_path, "clone", "-q", "--bare", "trees", "bare")
    commit(tmp_path / "licence", {"other": b"new"})
    run_git(tmp_path, "clone", "-q", "--depth=1", toy.repositories[1].url, "shallow")
    (tmp_path / "trees").rename("gone")
    assert main(["data", "toy", "--out", "out", "--from", "shallow", "--from", "bare"]) == 0
    assert_made(tmp_path)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("toy --out out --from nowhere", "nowhere: there is no such folder"),
        ("toy --out out --from trees/trees", "trees/trees: git cannot open this folder"),
        ("toy --out out --from licence --from changed", "changed: this repository lacks the files of toy"),
        ("toy --out out --from trees", "toy also needs file://"),
        ("craft --out out --from trees", "UCDenver-ccp/CRAFT at commit 2abe82b8"),
        ("carft --out out", "Did you mean craft?"),
        ("toy", "--out FOLDER"),
        ("--out out", "say which dataset"),
        ("toy --out trees/big.bin", "must be a folder"),
    ],
)
def test_a_mistake_gets_one_message_and_makes_nothing(toy, tmp_path, capsys, line, message):
    commit(tmp_path / "changed", TREES | {"trees/b.mrg": b"(S (Y b))\n"})
    assert main(["data", *line.split()]) == 2
    [said] = capsys.readouterr().err.splitlines()
    assert message in said and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"url": "file:///no/such/repository"}, "the download failed: .*not .* a git repository"),
        ({"commit": "1" * 40}, "the download failed: .*1111"),
        ({"checksum": "0"}, "not the expected ones"),
    ],
)
def test_a_failed_download_makes_nothing(toy, tmp_path, change, message):
    DATASETS["toy"] = replace(toy, repositories=(toy.repositories[0], replace(toy.repositories[1], **change)))
    with pytest.raises(neuraltb.InputError, match=message):
        neuraltb.data("toy", "out")
    assert not (tmp_path / "out").exists()


def test_a_folder_that_is_there_is_checked_and_never_changed(toy, tmp_path):
    folder = neuraltb.data("toy", "out", from_=["trees", "licence"])
    (tmp_path / "trees").rename("gone")
    assert neuraltb.data("toy", "out") == folder
    (folder / "all.mrg").write_text("(S (X mine))")
    with pytest.raises(neuraltb.InputError, match="move it away"):
        neuraltb.data("toy", "out")
    assert (folder / "all.mrg").read_text() == "(S (X mine))"


def test_the_list_gives_each_licence(capsys):
    assert main(["data"]) == 0
    listed = capsys.readouterr().out
    assert "old-french" in listed and "mcvf-plus-ppchf (CC BY-NC-SA 4.0)" in listed
