import os
import subprocess
import sys
from functools import partial

import pytest

from codecore.cli import main
from codecore.errors import InputError
from codecore.parallel.pool import Failure, Pool
from tests.parallel.batches import Noted, troubled, where

BATCHES = [range(first, first + 1) for first in range(8)]


def test_each_worker_gets_the_data_once_and_one_thread(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    with Pool(2) as pool:
        order, pids, threads = zip(*pool.map(partial(where, Noted(tmp_path)), BATCHES), strict=True)
        assert list(pool.map(len, BATCHES)) == [1] * 8
    assert order == tuple(range(8))
    assert len(set(pids) - {os.getpid()}) == 2
    assert sorted(map(int, (tmp_path / "received").read_text().split())) == sorted(set(pids))
    assert set().union(*threads) == {1}


@pytest.mark.parametrize(("workers", "batches"), [(1, BATCHES), (4, BATCHES[:1])])
def test_small_runs_stay_in_this_process(workers, batches):
    with Pool(workers) as pool:
        assert {pid for _, pid, _ in pool.map(partial(where, None), batches)} == {os.getpid()}


def test_a_batch_that_raises_or_dies_is_retried_and_then_reported(tmp_path):
    troubles = {1: ["die"], 2: ["die"] * 2, 3: ["raise"], 4: ["raise"] * 2, 5: ["refuse"]}
    with Pool(2) as pool:
        found = pool.as_finished(partial(troubled, tmp_path, troubles), BATCHES)
        found = {batch.start: result for batch, result in found}
    failed = {at: str(found.pop(at).error) for at in (2, 4, 5) if isinstance(found[at], Failure)}
    assert found == {at: at for at in (0, 1, 3, 6, 7)}
    assert "ended unexpectedly" in failed[2]
    assert "KeyError" in failed[4]
    assert failed[5] == "on purpose"
    assert [(tmp_path / str(at)).stat().st_size for at in range(8)] == [1, 2, 2, 2, 2, 1, 1, 1]


def test_few_batches_start_before_their_results_are_taken(tmp_path):
    with Pool(2) as pool:
        next(pool.as_finished(partial(troubled, tmp_path, {}), BATCHES))
    assert 1 <= len(list(tmp_path.iterdir())) <= 3


def test_map_raises_what_a_batch_refused_with(tmp_path):
    with Pool(1) as pool, pytest.raises(InputError, match="on purpose"):
        list(pool.map(partial(troubled, tmp_path, {3: ["refuse"]}), BATCHES))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from codecore.parallel.pool import Pool\nprint('start')\n"
        "with Pool(2) as pool:\n    print(list(pool.map(sum, [range(3), range(4)])))\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)
    assert (done.stdout, done.stderr) == ("start\n[3, 6]\n", "")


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
