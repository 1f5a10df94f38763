"""A command's results and its saved study change together, or not at all."""

import errno
import itertools
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import codecore
from codecore.cli import main
from codecore.core.errors import CodeError, InputError
from codecore.outputs.export.folder import write_files
from codecore.outputs.export.replacement import together
from tests.studies import example_files

posix = pytest.mark.skipif(os.name != "posix", reason="needs modes, links and signals")
OLD, NEW = {"a": b"old", "b": b"old", "gone": b"old"}, {"a": b"new", "b": b"new", "c": b"new"}
SIGNALLED = """
import os, signal, sys
from codecore.outputs.export.folder import write_files
folder, name, step = sys.argv[1:]
signal.signal(signal.SIGINT, signal.default_int_handler)
real = getattr(os, step)
def signalled(*arguments):
    real(*arguments)
    os.kill(os.getpid(), getattr(signal, name))
setattr(os, step, signalled)
write_files(folder, dict.fromkeys("abc", b"new"), removing=["gone"])
"""


def held(folder):
    files = {str(it.relative_to(folder)): it for it in folder.rglob("*")}
    return {name: it.is_file() and it.read_bytes() for name, it in files.items()}


def fail(patch, name, calls, error=None):
    """Make the numbered calls of a function of `os` fail, by default as on a full disk."""
    real, count = getattr(os, name), itertools.count()

    def failing(*arguments, **options):
        if next(count) in calls:
            raise error or OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments, **options)

    patch.setattr(os, name, failing)


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("error", [None, KeyboardInterrupt])
@pytest.mark.parametrize(("step", "call"), [*itertools.product(["fsync", "replace"], range(3))])
def test_a_failure_at_any_step_leaves_the_old_files(
    tmp_path, monkeypatch, step, call, error, has_links
):
    write_files(tmp_path, OLD)
    fail(monkeypatch, "link", () if has_links else range(99))
    fail(monkeypatch, step, [call], error)
    with pytest.raises(error or InputError):
        write_files(tmp_path, NEW, removing=["gone"])
    assert held(tmp_path) == OLD
    write_files(tmp_path, NEW, removing=["gone"])
    assert held(tmp_path) == NEW


def test_a_file_that_cannot_be_put_back_is_kept_and_named(tmp_path, monkeypatch):
    write_files(tmp_path, OLD)
    fail(monkeypatch, "replace", range(1, 99))
    with pytest.raises(CodeError, match="could not be put back") as raised:
        write_files(tmp_path, NEW)
    (backup,) = tmp_path.glob(".*/earlier*-a")
    assert backup.read_bytes() == b"old"
    assert str(backup.parent) in str(raised.value)


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize(("step", "left"), [("fsync", OLD), ("replace", NEW)])
def test_a_signal_ends_the_process_before_or_after_all_the_renames(tmp_path, name, step, left):
    write_files(tmp_path, OLD)
    command = [sys.executable, "-c", SIGNALLED, tmp_path, name, step]
    assert subprocess.run(command, capture_output=True).returncode == -getattr(signal, name)
    assert held(tmp_path) == left


@posix
def test_the_drafts_of_a_killed_run_go_with_the_next(tmp_path):
    subprocess.run([sys.executable, "-c", SIGNALLED, tmp_path, "SIGKILL", "fsync"])
    assert [it.name[:8] for it in tmp_path.iterdir()] == [".writing"]
    write_files(tmp_path, NEW)
    assert held(tmp_path) == NEW


@posix
def test_modes_and_links_are_kept_and_only_files_are_replaced(tmp_path):
    out, far = tmp_path / "out", tmp_path / "far"
    write_files(out, {"a": b"old"})
    write_files(far, {"real": b"old"})
    (out / "a").chmod(0o600)
    (far / "real").chmod(0o640)
    (out / "b").symlink_to(far / "real")
    write_files(out, NEW)
    assert (held(out), held(far)) == (NEW, {"real": b"new"})
    assert [(out / name).stat().st_mode & 0o777 for name in "ab"] == [0o600, 0o640]
    assert (out / "b").is_symlink()
    os.mkfifo(out / "pipe")
    with pytest.raises(InputError, match="not a file"):
        write_files(out, {"pipe": b""})


def test_a_folder_that_was_made_in_vain_goes(tmp_path):
    def write_twice():
        with together():
            write_files(tmp_path / "new" / "deep", NEW)
            write_files(tmp_path / "file", NEW)

    (tmp_path / "file").touch()
    with pytest.raises(InputError):
        write_twice()
    assert held(tmp_path) == {"file": b""}


@pytest.mark.slow
@pytest.mark.parametrize("command", ["estimate", "bounds", "scenario --changes=changes.csv"])
def test_the_study_and_the_results_change_together(tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    Path("changes.csv").write_text("action,value,link_id\nclose,,4-1\n")
    flags = [f"--{name}={path}" for name, path in example_files(tmp_path).items()]
    words = [*command.split(), *flags, "--save=a.codecore", "--out=out"]
    assert main(words) == 0
    Path("a.codecore").chmod(0o600)
    before, mode = held(tmp_path), Path("a.codecore").stat().st_mode
    for step in ("fsync", "replace"):
        with monkeypatch.context() as patch:
            fail(patch, step, [2])
            assert main([*words, "--noise=0.2"]) == 2
        assert "No space left" in capsys.readouterr().err
        assert held(tmp_path) == before
    assert main([*words, "--noise=0.2"]) == 0
    assert held(tmp_path)["a.codecore"] != before["a.codecore"]
    assert Path("a.codecore").stat().st_mode == mode


def test_a_study_that_cannot_be_saved_is_refused_before_the_work(tmp_path):
    (tmp_path / "a.codecore").mkdir()
    with pytest.raises(InputError, match="cannot be saved"):
        codecore.estimate(network="unread", counts="unread", save=tmp_path / "a.codecore")


@pytest.mark.parametrize(
    ("stale", "written"),
    [
        ("cordon.json", "summary.json"),
        ("od_matrix.parquet", "summary.json"),
        ("scenario_2_moved_trips.csv", "README_csv.txt"),
        ("scenario_1.geojson", "links.geojson"),
        ("junction_2_pcu.csv", "junction_1.svg"),
        ("cordon_2_od_matrix.omx", "cordon_1_od_matrix.omx"),
        ("example_1.csv", "lab.html"),
    ],
)
def test_what_an_earlier_run_left_is_named_and_kept(tmp_path, caplog, stale, written):
    write_files(tmp_path, dict.fromkeys([stale, "cordon.csv", "bounds.json"], b""))
    write_files(tmp_path, {written: b""})
    assert caplog.messages == [f"These files in {tmp_path} are not from this run: {stale}."]
    assert (tmp_path / stale).exists()
