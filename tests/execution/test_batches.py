import os
import signal
import subprocess
import sys
from functools import partial

import pytest

from codecore.cli import main
from codecore.core.errors import InputError
from codecore.pipeline.execution import jobs, local
from codecore.pipeline.execution.batches import BatchRunner, Failure
from tests.execution.batches import Noted, troubled, where
from tests.execution.test_jobs import is_gone, until

BATCHES = [range(first, first + 1) for first in range(8)]


def test_each_worker_gets_the_data_once_and_one_thread(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    # However much a worker grows with the data, it is not replaced.
    monkeypatch.setattr(jobs, "_MOST_GROWTH_BYTES", 0)
    with BatchRunner(2) as runner:
        order, pids, threads = zip(
            *runner.map(partial(where, Noted(tmp_path)), BATCHES), strict=True
        )
        assert list(runner.map(len, BATCHES)) == [1] * 8
    assert order == tuple(range(8))
    assert len(set(pids) - {os.getpid()}) == 2
    assert sorted(map(int, (tmp_path / "received").read_text().split())) == sorted(set(pids))
    assert set().union(*threads) == {1}


@pytest.mark.parametrize(("workers", "batches"), [(1, BATCHES), (4, BATCHES[:1])])
def test_small_runs_stay_in_this_process(workers, batches):
    with BatchRunner(workers) as runner:
        assert {pid for _, pid, _ in runner.map(partial(where, None), batches)} == {os.getpid()}


def test_a_batch_that_raises_or_dies_is_retried_and_then_reported(tmp_path):
    troubles = {1: ["die"], 2: ["die"] * 2, 3: ["raise"], 4: ["raise"] * 2, 5: ["refuse"]}
    with BatchRunner(2) as runner:
        found = runner.as_finished(partial(troubled, tmp_path, troubles), BATCHES)
        found = {batch.start: result for batch, result in found}
    failed = {at: str(found.pop(at).error) for at in (2, 4, 5) if isinstance(found[at], Failure)}
    assert found == {at: at for at in (0, 1, 3, 6, 7)}
    assert "ended unexpectedly" in failed[2]
    assert "KeyError" in failed[4]
    assert failed[5] == "on purpose"
    assert [(tmp_path / str(at)).stat().st_size for at in range(8)] == [1, 2, 2, 2, 2, 1, 1, 1]


def test_few_batches_start_before_their_results_are_taken(tmp_path):
    with BatchRunner(2) as runner:
        next(runner.as_finished(partial(troubled, tmp_path, {}), BATCHES))
    assert 1 <= len(list(tmp_path.iterdir())) <= 3


def test_map_raises_what_a_batch_refused_with(tmp_path):
    with BatchRunner(1) as runner, pytest.raises(InputError, match="on purpose"):
        list(runner.map(partial(troubled, tmp_path, {3: ["refuse"]}), BATCHES))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from codecore.pipeline.execution.batches import BatchRunner\nprint('start')\n"
        "with BatchRunner(2) as runner:\n    print(list(runner.map(sum, [range(3), range(4)])))\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)
    assert (done.stdout, done.stderr) == ("start\n[3, 6]\n", "")


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_busy_workers_end_with_a_command_that_is_interrupted_or_killed(tmp_path, ending):
    script = (
        "import functools, pathlib, signal\n"
        "from codecore.pipeline.execution.batches import BatchRunner\n"
        "from tests.execution.batches import hang\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with BatchRunner(2) as runner:\n"
        "    list(runner.map(functools.partial(hang, pathlib.Path.cwd()), [range(1), range(2)]))"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment) as command:
        until(lambda: len(list(tmp_path.iterdir())) == 2)
        command.send_signal(signal.Signals[ending])
        assert command.wait(30) == -signal.Signals[ending]
    until(lambda: all(is_gone(int(file.name)) for file in tmp_path.iterdir()))


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "1600000 100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
    ],
)
def test_usable_cores_follow_the_affinity_and_the_quota(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(local, "CGROUP", tmp_path)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n")
    assert local.usable_cores() == cores


def test_the_lab_gives_the_same_files_on_two_workers(tmp_path):
    written = []
    for workers in "12":
        flags = ["--experiments", "compressible", "--trials", "26", "--workers", workers]
        assert main(["lab", *flags, "--out", str(tmp_path / workers)]) == 0
        written.append(
            {file.name: file.read_bytes() for file in (tmp_path / workers).glob("*.csv")}
        )
    assert written[0]
    assert written[0] == written[1]
