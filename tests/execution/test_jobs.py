import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from codecore.core.errors import InputError
from codecore.pipeline.execution import jobs
from codecore.pipeline.execution.allowance import CROWDED_OUT, Allowance
from codecore.pipeline.execution.jobs import Pool
from codecore.pipeline.execution.worker import FAULT
from codecore.pipeline.execution.worker_handle import WORKER_DIED
from tests.execution import tasks


@pytest.fixture
def pool():
    pool = Pool(1, warm_up="tests.execution.tasks:mark_warm")
    yield pool
    pool.close()


def finished(job):
    assert job.ended.wait(60)
    return job


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_job_gives_its_outputs_and_progress_though_it_prints(pool):
    job = finished(pool.submit(tasks.squares, [2, 3]))
    assert (job.outputs, job.error, job.doing) == ([4, 9], None, "Squaring 3")


def test_one_warm_process_serves_job_after_job(pool):
    first, second = (finished(pool.submit(tasks.own_process)).outputs for _ in range(2))
    assert first == second != [os.getpid()]
    assert finished(pool.submit(tasks.warmth)).outputs == ["yes"]


def test_cancel_ends_the_process_and_the_queue_moves_on(pool):
    running, dropped, waiting = (pool.submit(t) for t in (tasks.spin, tasks.spin, tasks.warmth))
    until(lambda: running.outputs)
    assert pool.jobs_ahead(waiting) == 2
    pool.cancel(dropped)
    pool.cancel(running)
    assert is_gone(running.outputs[0])
    assert finished(waiting).outputs == ["yes"]
    assert (running.error, dropped.outputs) == (None, [])


def test_cancel_ends_what_the_worker_had_started(pool):
    job = pool.submit(tasks.delegate)
    until(lambda: job.outputs)
    pool.cancel(job)
    until(lambda: all(map(is_gone, job.outputs[0])))


def test_a_second_worker_starts_only_up_to_the_limit():
    pool = Pool(2)
    try:
        first, second, third = (pool.submit(tasks.spin) for _ in range(3))
        until(lambda: first.outputs and second.outputs)
        assert first.outputs != second.outputs
        assert (pool.jobs_ahead(third), third.outputs) == (1, [])
    finally:
        pool.close()
    assert all(is_gone(job.outputs[0]) for job in (first, second))


def test_a_spare_worker_is_there_before_a_cancel_needs_it():
    others = set(psutil.Process().children())
    pool = Pool(2)
    try:
        until(lambda: len(set(psutil.Process().children()) - others) == 2)
        pids = {worker.pid for worker in set(psutil.Process().children()) - others}
        job = pool.submit(tasks.spin)
        until(lambda: job.outputs)
        (spare,) = finished(pool.submit(tasks.own_process)).outputs
        pool.cancel(job)
        assert {job.outputs[0], spare} == pids
        assert finished(pool.submit(tasks.own_process)).outputs == [spare]
    finally:
        pool.close()


def test_a_cancelled_worker_is_replaced_only_when_a_job_would_otherwise_wait(monkeypatch):
    monkeypatch.setattr(jobs, "_GIVE_WAY_SECONDS", 600)
    others = set(psutil.Process().children())
    with closing(Pool(2)) as pool:
        first, second = (pool.submit(tasks.spin) for _ in range(2))
        until(lambda: first.outputs and second.outputs)
        pool.cancel(first)
        time.sleep(0.3)
        assert [each.pid for each in set(psutil.Process().children()) - others] == second.outputs
        assert finished(pool.submit(tasks.squares, [3])).outputs == [9]


def test_bad_input_comes_back_as_it_was_raised(pool):
    job = finished(pool.submit(tasks.refuse))
    assert isinstance(job.error, InputError)
    assert (str(job.error), job.outputs) == ("counts.csv, row 3: no count.", ["kept"])


def test_an_error_keeps_its_mentions_and_loses_this_computers_folders(pool):
    message = finished(pool.submit(tasks.ask)).error.message
    assert message == "net.csv has lengths. Give their unit (--length-unit)."
    assert message.worded() == "net.csv has lengths. Give their unit."


@pytest.mark.parametrize(("task", "message"), [(tasks.crash, FAULT), (tasks.die, WORKER_DIED)])
def test_a_fault_or_a_death_gives_a_plain_message_and_the_pool_lives(pool, task, message):
    assert str(finished(pool.submit(task)).error) == message
    assert finished(pool.submit(tasks.squares, [5])).outputs == [25]


def test_a_worker_that_died_while_idle_is_replaced(pool):
    (pid,) = finished(pool.submit(tasks.own_process)).outputs
    psutil.Process(pid).kill()
    until(
        lambda: (
            is_gone(pid) and (not psutil.pid_exists(pid) or psutil.Process(pid).num_threads() == 1)
        )
    )
    assert finished(pool.submit(tasks.squares, [5])).outputs == [25]


def test_a_busy_worker_ends_with_a_server_that_is_killed():
    script = (
        "import time; from tests.execution import tasks\n"
        "from codecore.pipeline.execution.jobs import Pool\n"
        "job = Pool(1).submit(tasks.delegate)\n"
        "while not job.outputs: time.sleep(0.01)\n"
        "print(*job.outputs[0], flush=True); time.sleep(60)"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, env=environment
    ) as server:
        worker, child = map(int, server.stdout.readline().split())
        assert not is_gone(worker)
        server.kill()
    until(lambda: is_gone(worker) and is_gone(child))


def test_a_job_past_its_deadline_is_ended_and_its_files_go():
    with closing(Pool(1, allowance=Allowance(seconds=2))) as pool:
        late, queued = pool.submit(tasks.litter), pool.submit(tasks.squares, [5])
        until(lambda: late.outputs)
        assert (file := Path(late.outputs[0])).exists()
        assert "CODECORE_JOB_MINUTES" in str(finished(late).error)
        # The time that it spent in the queue does not count against a job.
        assert (finished(queued).outputs, queued.error) == ([25], None)
        assert not file.parent.exists()


@pytest.mark.parametrize(
    ("limit", "message"), [("job_bytes", "CODECORE_JOB_MEMORY_GB"), ("total_bytes", CROWDED_OUT)]
)
def test_a_job_that_takes_too_much_memory_is_ended_alone(limit, message):
    with closing(Pool(2, allowance=Allowance(**{limit: 400e6}))) as pool:
        modest = pool.submit(tasks.hoard, 10)
        until(lambda: modest.outputs)
        assert message in str(finished(pool.submit(tasks.hoard, 600)).error)
        assert finished(pool.submit(tasks.squares, [5])).outputs == [25]
        assert not modest.ended.is_set()
        assert not is_gone(modest.outputs[0])
