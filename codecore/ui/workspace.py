"""One user's work: their inputs, what has been made of them, and the job in hand."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from codecore.counts.settings import CountSettings
from codecore.errors import CodeError
from codecore.inputs import Inputs, Made, Source, in_words
from codecore.result import Result
from codecore.runs import Run, with_test
from codecore.ui.jobs import Job, Pool
from codecore.ui.stages import ESTIMATE, KEPT_TEST, RESULT, Stage, made_in_turn

T = TypeVar("T")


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
        """Whether there is anything for `Workspace.advance` to take in and a page to show."""
        fresh = self.plan[self.collected : len(self.job.outputs)]
        return self.job.ended.is_set() or any(stage.shown_at_once for stage in fresh)


@dataclass(eq=False)
class Workspace:
    """A value is kept until a newer one is made, so an error or a cancel loses nothing."""

    pool: Pool
    inputs: Inputs = field(default_factory=Inputs)
    runs: tuple[Run, ...] = ()
    running: Running | None = None
    _goals: list[Stage[Any]] = field(default_factory=list)
    _made: dict[Stage[Any], Made[Any]] = field(default_factory=dict)
    _failed: dict[Stage[Any], Made[CodeError]] = field(default_factory=dict)
    _views: dict[str, tuple[tuple[object, ...], Any]] = field(default_factory=dict)
    # Streamlit starts a rerun without waiting for the run before it to stop.
    _turn: threading.RLock = field(default_factory=threading.RLock)

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing here to lose."""
        return not (self._made or self.runs or self.running) and self.inputs == Inputs()

    def last(self, stage: Stage[T]) -> Made[T] | None:
        """Return what a stage last made, even if the inputs have changed since."""
        return self._made.get(stage)

    def newest_result(self) -> Made[Result] | None:
        """Return the last estimate, with its test on hidden counts once that has been made."""
        first, tested = self.last(ESTIMATE), self.last(RESULT)
        if first is None or tested is None:
            return first
        return tested if first.inputs.agrees(tested.inputs, RESULT.depends_on) else first

    def current(self, stage: Stage[T]) -> T | None:
        """Return a stage's value, if it was made from the inputs as they are now."""
        return self._made[stage].value if self.is_current(stage) else None

    def meanwhile(self, stage: Stage[T], same: Sequence[str]) -> T | None:
        """Return the current value, or the last while the next is made from the `same` inputs."""
        made = self._made.get(stage)
        if (
            made
            and self.is_coming(stage)
            and not {*same} & {*self._differences(stage, made.inputs)}
        ):
            return made.value
        return self.current(stage)

    def is_current(self, stage: Stage[Any]) -> bool:
        """Return whether a stage has been made from the inputs as they are now."""
        return stage in self._made and not self._differences(stage, self._made[stage].inputs)

    def changes_since(self, stage: Stage[Any]) -> list[str]:
        """Return, in a user's words, what has changed since a stage was last made."""
        made = self._made.get(stage)
        return in_words(self._differences(stage, made.inputs)) if made else []

    def failure(self, stage: Stage[Any]) -> CodeError | None:
        """Return why a stage could not be made from the inputs as they are now."""
        failed = self._failed.get(stage)
        return None if failed is None or self._differences(stage, failed.inputs) else failed.value

    def can_make(self, stage: Stage[Any]) -> bool:
        """Return whether the user has given all that a stage requires."""
        return not any(earlier.lacks(self.inputs) for earlier in stage.lineage)

    def is_coming(self, stage: Stage[Any]) -> bool:
        """Return whether a stage is being made, or is waiting its turn."""
        running, goals = self.running, list(self._goals)
        if running and not self._differences(stage, running.inputs):
            goals.append(running.goal)
        return not self.is_current(stage) and any(stage in goal.lineage for goal in goals)

    def is_in_hand(self, stage: Stage[Any]) -> bool:
        """Return whether the job has reached a stage, though the inputs may have changed since."""
        running = self.running
        return running is not None and running.plan[running.collected :][:1] == [stage]

    def change(self, name: str, value: object) -> None:
        """Set one input. Whatever depends on it is then out of date."""
        self.inputs = self.inputs.changed(name, value)

    def choose_source(self, source: Source) -> None:
        """Set the network's source. Units, zone edits and the demo's counts do not follow."""
        if source != self.inputs.source:
            self.inputs = replace(self.inputs, network_crs=None, length_unit=None, zone_edits=())
        if self.inputs.simulated:
            self.inputs = replace(
                self.inputs, counts_file=None, count_settings=CountSettings(), corrections=()
            )
        self.change("source", source)

    def restore(self, stage: Stage[Any]) -> None:
        """Put back the inputs from which a stage was last made."""
        self.inputs = self.inputs.with_values_of(self._made[stage].inputs, stage.depends_on)

    def start_again(
        self,
        inputs: Inputs,
        made: Mapping[Stage[Any], Made[Any]] | None = None,
        runs: Sequence[Run] = (),
    ) -> None:
        """Discard all the work, and begin from the given inputs and what was made of them."""
        with self._turn:
            self.cancel()
            self.inputs, self.runs = inputs, tuple(runs)
            self._made, self._failed, self._views = dict(made or {}), {}, {}

    def take_up(self, inputs: Inputs, values: Mapping[Stage[Any], object]) -> None:
        """Stop the job, and go on from other inputs and what was made of them. The rest is kept."""
        with self._turn:
            self.cancel()
            self.inputs = inputs
            for stage, value in values.items():
                self._made[stage] = Made(value, inputs)
                self._failed.pop(stage, None)

    def finish_test(self, run: Run) -> None:
        """Have a kept run tested on hidden counts, unless a job is in hand."""
        with self._turn:
            if self.running is None:
                self._failed.pop(KEPT_TEST, None)
                known = {ESTIMATE.name: run.result}
                job = self.pool.submit(made_in_turn, [RESULT], known, run.inputs)
                self.running = Running(job, KEPT_TEST, [KEPT_TEST], run.inputs)

    def request(self, goal: Stage[Any]) -> None:
        """Have a stage made, with whatever it needs that is missing or out of date."""
        for stage in goal.lineage:
            self._failed.pop(stage, None)
        self._goals.append(goal)
        self.advance()

    def cancel(self) -> None:
        """Stop the work in hand. The stages that it had finished are kept."""
        with self._turn:
            self._goals.clear()
            if self.running:
                self.pool.cancel(self.running.job)
                self._collect(self.running)

    def advance(self) -> None:
        """Take in what the job has made, and start the next one."""
        with self._turn:
            if running := self.running:
                if self._goals and self._is_superseded(running):
                    self.pool.cancel(running.job)
                self._collect(running)
            while self.running is None and self._goals:
                self._start(self._goals.pop(0))

    def view(self, name: str, build: Callable[..., T], *arguments: object) -> T:
        """Return `build(*arguments)`, kept under a name until the arguments are others."""
        if name not in self._views or self._views[name][0] != arguments:
            self._views[name] = arguments, build(*arguments)
        return self._views[name][1]

    def _differences(self, stage: Stage[Any], then: Inputs) -> list[str]:
        return [name for name in stage.depends_on if then.at(name) != self.inputs.at(name)]

    def _is_superseded(self, running: Running) -> bool:
        left = running.plan[len(running.job.outputs) :]
        return any(self._differences(stage, running.inputs) for stage in left)

    def _start(self, goal: Stage[Any]) -> None:
        plan = [stage for stage in goal.lineage if not self.is_current(stage)]
        if goal not in plan or not self.can_make(goal) or any(map(self.failure, plan)):
            return
        known = {s.name: self._made[s].value for s in goal.lineage if s not in plan}
        job = self.pool.submit(made_in_turn, plan, known, self.inputs, shared=[*known.values()])
        self.running = Running(job, goal, plan, self.inputs)

    def _collect(self, running: Running) -> None:
        # Read first: outputs may still arrive until the job has ended.
        ended = running.job.ended.is_set()
        for value in running.job.outputs[running.collected :]:
            self._made[running.plan[running.collected]] = Made(value, running.inputs)
            if running.plan[running.collected] in (RESULT, KEPT_TEST):
                self.runs = with_test(self.runs, running.inputs, value, RESULT.depends_on)
            running.collected += 1
        if ended:
            self.running = None
            if running.job.error and running.collected < len(running.plan):
                failed = running.plan[running.collected]
                self._failed[failed] = Made(running.job.error, running.inputs)
