import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from codecore.core.errors import InputError
from codecore.pipeline.day import planning
from codecore.pipeline.execution import cluster
from codecore.pipeline.execution.batches import BatchRunner
from tests.execution.batches import held_once
from tests.timed_files import contents, run, timed_files

distributed = pytest.importorskip("distributed")
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def text_of(file):
    deadline = time.monotonic() + 90
    while not (file.exists() and (text := file.read_text())):
        assert time.monotonic() < deadline, f"{file.name} never came"
        time.sleep(0.05)
    return text


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The address of a real scheduler, and its two workers by process id."""
    folder, started = tmp_path_factory.mktemp("dask"), []
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}

    def start(module, *flags):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *ON_LOOPBACK, *flags]
        command += ["--scheduler-file", folder / "scheduler.json"]
        started.append(subprocess.Popen(command, env=environment, cwd=folder))

    try:
        start("dask_scheduler", "--port", "0")
        for _ in range(2):
            start("dask_worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder)
        address = json.loads(text_of(folder / "scheduler.json"))["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, {worker.pid: worker for worker in started[1:]}
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_workers_of_another_version_are_refused(dask, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    with pytest.raises(InputError, match=r"has codecore .*this is codecore 0\.0\.0"):
        BatchRunner(scheduler=dask[0])


def test_a_cluster_writes_the_same_files_even_when_a_worker_is_ended(dask, tmp_path, monkeypatch):
    address, workers = dask
    monkeypatch.setattr(planning, "BATCH", 2)
    files = timed_files(tmp_path, 12) | {"method": "anchored"}
    assert run(tmp_path / "local", **files, workers=2) == 0
    local = contents(tmp_path / "local")
    assert json.loads(local["summary.json"])["failed_slices"] == []
    assert run(tmp_path / "cluster", **files, scheduler=address) == 0
    assert contents(tmp_path / "cluster") == local

    as_finished = BatchRunner.as_finished
    monkeypatch.setattr(
        BatchRunner,
        "as_finished",
        lambda runner, solve, rows: as_finished(runner, partial(held_once, tmp_path, solve), rows),
    )
    with ThreadPoolExecutor(1) as thread:
        ending = thread.submit(lambda: workers[int(text_of(tmp_path / "held"))].kill())
        assert run(tmp_path / "wounded", **files, scheduler=address) == 0
        ending.result()
    assert sum(worker.poll() is None for worker in workers.values()) == 1
    assert contents(tmp_path / "wounded") == local


def test_an_address_where_nothing_listens_is_a_clear_error(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert run(tmp_path / "out", **timed_files(tmp_path), scheduler=address) == 2
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"codecore\[cluster\]"):
        BatchRunner(scheduler="unset://")
