"""The half of a workspace that has stages made by a worker, one job after another."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from codecore.core.errors import CodeError
from codecore.pipeline.execution.jobs import Job, Pool
from codecore.pipeline.inputs import Inputs, Made, in_words
from codecore.pipeline.runs import Run, with_test
from codecore.pipeline.stages.counts import COUNT_STAGES, follow_counted_period
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT, TOWN
from codecore.pipeline.stages.graph import MadeToOrder, Stage, made_in_turn
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.pipeline.workbench import Workbench

T = TypeVar("T")
KEPT_TEST = replace(RESULT, name="kept_test", page="compare", needs=())
"""Stands for `RESULT` while that is made for a kept run, on which the inputs now have no effect."""


@dataclass(eq=False)
class Running:
    """A job, and the stages whose values it will yield."""

    job: Job
    goal: Stage[Any]
    plan: list[Stage[Any]]
    inputs: Inputs
    collected: int = 0

    @property
    def has_news(self) -> bool:
        """Whether there is anything for `Runner.advance` to take in and a page to show."""
        fresh = self.plan[self.collected : len(self.job.outputs)]
        return self.job.ended.is_set() or any(stage.shown_at_once for stage in fresh)


class Runner(Workbench):
    """A workbench whose stages are made by a worker. An error or a cancel loses nothing."""

    def __init__(self, pool: Pool, inputs: Inputs | None = None) -> None:
        super().__init__(inputs or Inputs())
        self.pool = pool
        self.running: Running | None = None
        self.news = 0
        """How often `advance` has taken in something that a page should show."""
        self._goals: list[Stage[Any]] = []
        self._failed: dict[Stage[Any], Made[CodeError]] = {}
        self._views: dict[str, tuple[tuple[object, ...], Any]] = {}
        # Streamlit starts a rerun without waiting for the run before it to stop.
        self._turn = threading.RLock()

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing here to lose."""
        return not (self.made or self.runs or self.running) and self.inputs == Inputs()

    @property
    def goals(self) -> list[Stage[Any]]:
        """What has been asked for and is not yet made, in its order."""
        running = self.running
        return [*([running.goal] if running else []), *self._goals]

    def meanwhile(self, stage: Stage[T], same: Sequence[str]) -> T | None:
        """Return the current value, or the last while the next is made from the `same` inputs."""
        made = self.made.get(stage)
        if made and self.is_coming(stage) and not {*same} & {*self.differences(stage, made.inputs)}:
            return made.value
        return self.current(stage)

    def changes_since(self, stage: Stage[Any]) -> list[str]:
        """Return, in a user's words, what has changed since a stage was last made."""
        made = self.made.get(stage)
        return in_words(self.differences(stage, made.inputs)) if made else []

    def failure(self, stage: Stage[Any]) -> CodeError | None:
        """Return why a stage could not be made from the inputs as they are now."""
        failed = self._failed.get(stage)
        return None if failed is None or self.differences(stage, failed.inputs) else failed.value

    def can_make(self, stage: Stage[Any]) -> bool:
        """Return whether the user has given all that a stage requires."""
        return not any(earlier.lacks(self.inputs) for earlier in stage.lineage)

    def is_coming(self, stage: Stage[Any]) -> bool:
        """Return whether a stage is being made, or is waiting its turn."""
        running, goals = self.running, list(self._goals)
        if running and not self.differences(stage, running.inputs):
            goals.append(running.goal)
        return not self.is_current(stage) and any(stage in goal.lineage for goal in goals)

    def is_in_hand(self, stage: Stage[Any]) -> bool:
        """Return whether the job has reached a stage, though the inputs may have changed since."""
        running = self.running
        return running is not None and running.plan[running.collected :][:1] == [stage]

    def finish_test(self, run: Run) -> None:
        """Have a kept run tested on hidden counts, unless a job is in hand."""
        with self._turn:
            if self.running is None:
                self._failed.pop(KEPT_TEST, None)
                known = {ESTIMATE.name: run.result, TOWN.name: None}
                job = self.pool.submit(made_in_turn, [RESULT], known, run.inputs)
                self.running = Running(job, KEPT_TEST, [KEPT_TEST], run.inputs)

    def request(self, goal: Stage[Any]) -> None:
        """Have a stage made, with whatever it needs that is missing or out of date."""
        with self._turn:
            for stage in goal.lineage:
                self._failed.pop(stage, None)
            self._goals.append(goal)
            self.advance()

    def cancel(self) -> None:
        """Stop the work in hand. The stages that it had finished are kept."""
        with self._turn:
            self._goals.clear()
            self._stop_job()

    def forget_orders(self, but_for: Iterable[Stage[Any]]) -> None:
        """Drop all that was made to order, or waits to be, unless it leads to one of these."""
        wanted = {stage for goal in but_for for stage in goal.lineage}

        def is_wanted(stage: Stage[Any]) -> bool:
            return stage in wanted or not isinstance(stage, MadeToOrder)

        with self._turn:
            self._goals = [*filter(is_wanted, self._goals)]
            self.made = {stage: made for stage, made in self.made.items() if is_wanted(stage)}

    def put_first(self, goal: Stage[Any]) -> None:
        """Have a stage made at once, in place of any other that is being made to order."""
        with self._turn:
            running = self.running
            if running and isinstance(running.goal, MadeToOrder) and running.goal != goal:
                self._stop_job()
                self._goals = [it for it in self._goals if not isinstance(it, MadeToOrder)]
            self.request(goal)

    def advance(self) -> None:
        """Take in what the job has made, and start the next one."""
        with self._turn:
            if running := self.running:
                if self._goals and self._is_superseded(running):
                    self.pool.cancel(running.job)
                self._collect(running)
            self._follow_period(running)
            while self.running is None and self._goals:
                self._start(self._goals.pop(0))

    def advance_if_free(self) -> None:
        """Do as `advance` does, unless a page is changing the work."""
        if self._turn.acquire(blocking=False):
            try:
                self.advance()
            finally:
                self._turn.release()

    def view(self, name: str, build: Callable[..., T], *arguments: object) -> T:
        """Return `build(*arguments)`, kept under a name until the arguments are others."""
        if name not in self._views or self._views[name][0] != arguments:
            self._views[name] = arguments, build(*arguments)
        return self._views[name][1]

    def _follow_period(self, last: Running | None) -> None:
        """Make the network again, and what was being made of it, if the counts' period asks."""
        had_network = self.is_current(NETWORK)
        # Only a network that is up to date shows whether the period matters to it.
        must_wait = not had_network and (NETWORK in self.made or self.is_coming(NETWORK))
        if must_wait or not follow_counted_period(self):
            return
        again: list[Stage[Any]] = [ZONES, *COUNT_STAGES] if had_network else []
        if last and last.goal is not KEPT_TEST:
            again.append(last.goal)
        self._goals[:0] = again
        if self.running and self._is_superseded(self.running):
            self._stop_job()

    def _stop_job(self) -> None:
        if self.running:
            self.pool.cancel(self.running.job)
            self._collect(self.running)

    def _is_superseded(self, running: Running) -> bool:
        left = running.plan[len(running.job.outputs) :]
        return any(self.differences(stage, running.inputs) for stage in left)

    def _start(self, goal: Stage[Any]) -> None:
        plan, known = self.plan(goal), self.known(goal)
        if not plan or not self.can_make(goal) or any(map(self.failure, plan)):
            return
        work = made_in_turn
        if isinstance(goal, MadeToOrder):
            # A forecast is small, so copying what it does not use would be much of its time.
            needed = {NETWORK.name, *(need.name for stage in plan for need in stage.needs)}
            known = {name: value for name, value in known.items() if name in needed}
            work = partial(made_in_turn, longest_pause=2.5)
        job = self.pool.submit(work, plan, known, self.inputs, shared=[*known.values()])
        self.running = Running(job, goal, plan, self.inputs)

    def _collect(self, running: Running) -> None:
        # Read first: outputs may still arrive until the job has ended.
        ended = running.job.ended.is_set()
        self.news += running.has_news
        for value in running.job.outputs[running.collected :]:
            self.made[running.plan[running.collected]] = Made(value, running.inputs)
            if running.plan[running.collected] in (RESULT, KEPT_TEST):
                self.runs = with_test(self.runs, running.inputs, value, RESULT.depends_on)
            running.collected += 1
        if ended:
            self.running = None
            if running.job.error and running.collected < len(running.plan):
                failed = running.plan[running.collected]
                self._failed[failed] = Made(running.job.error, running.inputs)
