import bz2
import errno
import gzip
import lzma
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from neuraltb.errors import InputError
from neuraltb.files import atomic_file, atomic_folder, check_output, files_in


@pytest.fixture
def old(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder" / "file").write_text("old")
    return tmp_path / "folder" / "file"


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_dir() or path.read_text() for path in folder.rglob("*")
    }


def run_child(code, *arguments, **environment):
    command = [sys.executable, "-c", f"import os, sys\nfrom neuraltb.files import *\n{code}", *arguments]
    return subprocess.run(command, capture_output=True, env=os.environ | environment)


def test_a_file_appears_only_when_whole_and_with_normal_permissions(tmp_path, old):
    path = tmp_path / "new" / "deeper" / "out"
    with atomic_file(path) as stream:
        stream.write("þú\n")
        assert not path.exists()
    assert (path.read_bytes(), path.stat().st_mode) == ("þú\n".encode(), old.stat().st_mode)


def test_a_link_and_its_targets_permissions_are_kept(tmp_path, old):
    old.chmod(0o640)
    (tmp_path / "link").symlink_to(old)
    with atomic_file(tmp_path / "link") as stream:
        stream.write("new")
    assert (old.read_text(), old.stat().st_mode & 0o777, (tmp_path / "link").is_symlink()) == (
        "new",
        0o640,
        True,
    )


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    with atomic_file(tmp_path / "pipe") as stream:
        stream.write("text")
    assert (os.read(reader, 9), (tmp_path / "pipe").is_fifo()) == (b"text", True)
    os.close(reader)


def test_standard_output_is_utf8_in_any_locale():
    done = run_child(
        "with atomic_file('-') as out: out.write('\\u732b')", LC_ALL="C", PYTHONIOENCODING="ascii"
    )
    assert done.stdout == "猫".encode()


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_leaves_the_old_output_and_nothing_else(tmp_path, old, failure, raised):
    with pytest.raises(raised), atomic_file(old) as stream:
        stream.write("new")
        raise failure
    with pytest.raises(raised), atomic_folder(old.parent) as draft:
        (draft / "file").write_text("new")
        raise failure
    assert contents(tmp_path) == {"folder": True, "folder/file": "old"}


def test_a_write_that_the_system_really_refuses(tmp_path, old):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))"
    done = run_child(f"{limit}\nwith atomic_file(sys.argv[1]) as out: out.write('new' * 9)", old)
    assert b"InputError: " + bytes(old) + b": cannot be written" in done.stderr
    assert contents(tmp_path) == {"folder": True, "folder/file": "old"}


def test_a_killed_writer_leaves_the_old_output(old):
    code = "with atomic_file(sys.argv[1]) as out: out.write('new'); out.flush(); os.kill(os.getpid(), 9)"
    assert run_child(code, old).returncode == -signal.SIGKILL
    assert [file.read_text() for file in files_in(old.parent)] == ["old"]


def test_a_folder_is_swapped_whole(tmp_path, old):
    with atomic_folder(old.parent) as draft:
        (draft / "other").write_text("new")
        assert old.exists()
    assert contents(tmp_path) == {"folder": True, "folder/other": "new"}


def test_a_failed_swap_puts_the_old_folder_back(tmp_path, old, monkeypatch):
    rename = Path.rename

    def fail_for_the_draft(path, target):
        if path.suffix == ".part":
            raise OSError(errno.EIO, "Input/output error")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", fail_for_the_draft)
    with pytest.raises(InputError, match="Input/output error"), atomic_folder(old.parent):
        pass
    assert contents(tmp_path) == {"folder": True, "folder/file": "old"}


@pytest.mark.parametrize(
    ("output", "given", "folder", "cause"),
    [
        ("folder/file", "link/../folder/file", False, "also an input"),
        ("link/file", "folder/file", False, "also an input"),
        ("folder/new/out", "folder", False, "inside the input"),
        ("folder", "folder/file", True, "holds the input"),
        ("folder", None, False, "must be a file"),
        ("new/", None, False, "must be a file"),
        ("folder/file", None, True, "must be a folder"),
        ("folder/file/out", None, False, "not a folder"),
        ("x" * 300, None, False, "cannot be written"),
        ("-", None, True, "standard output"),
        ("", None, False, "empty"),
    ],
)
def test_outputs_that_are_refused(tmp_path, old, monkeypatch, output, given, folder, cause):
    monkeypatch.chdir(tmp_path)
    Path("link").symlink_to("folder")
    with pytest.raises(InputError, match=cause):
        check_output(output, [given], folder)


def test_checking_a_good_output_changes_nothing(tmp_path, old):
    for output in tmp_path / "new" / "out", tmp_path / "folder2", "-", os.devnull:
        check_output(output, [old.parent, "-", None, [1]])
    assert contents(tmp_path) == {"folder": True, "folder/file": "old"}


def test_the_current_folder_is_never_replaced(old, monkeypatch):
    monkeypatch.chdir(old.parent)
    with pytest.raises(InputError, match="current folder"), atomic_folder("."):
        pass


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_file_is_compressed_if_its_name_says_so(tmp_path, suffix, module):
    with atomic_file(tmp_path / f"a.mrg.{suffix}") as stream:
        stream.write("(S (N þú))\n")
    [file] = tmp_path.iterdir()
    assert module.decompress(file.read_bytes()).decode() == "(S (N þú))\n"
