"""One user's work. A change to it takes effect whole or not at all, and can be undone."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

from codecore.core.errors import CodeError, Question
from codecore.counts.settings import CountSettings
from codecore.network.sense import mentioned
from codecore.pipeline.execution.jobs import Pool
from codecore.pipeline.inputs import Inputs, Made, Source, Upload
from codecore.pipeline.stages.counts import COUNT_STAGES, READING
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.graph import MadeToOrder, Stage
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.pipeline.workbench import Workbench
from codecore.ui.state.history import History, State, Step, as_when_made
from codecore.ui.state.runner import KEPT_TEST, Runner


class Refusal(NamedTuple):
    """Streets that were asked for and did not come. Without an error, the user cancelled."""

    source: Source
    error: CodeError | None


class Workspace(Runner):
    """Every change goes through `changing`, which makes it one step of the history.

    New streets replace much, and may fail minutes later. So that step stays on trial until they
    have their zones, and is taken back if they cannot be had.
    """

    def __init__(self, pool: Pool, inputs: Inputs | None = None) -> None:
        super().__init__(pool, inputs)
        self.history = History()
        self.refusal: Refusal | None = None
        self.resets = 0
        """How often inputs have been set by something other than their own controls."""
        self.openings = 0
        """How often another study has taken this one's place."""
        self._trial: Step | None = None
        self._interrupted: list[Stage[Any]] = []
        """What was being made when the trial began."""
        self._before: State | None = None
        """How the work stood, while a change is being made."""
        self._is_choosing_source = False

    @property
    def is_changing(self) -> bool:
        """Whether a change is being made, for which other threads would have to wait."""
        return self._before is not None

    @property
    def has_streets_on_trial(self) -> bool:
        """Whether new streets have been asked for, and have no zones yet."""
        return self._trial is not None

    @contextmanager
    def changing(self, *, resets: bool = False) -> Iterator[None]:
        """Make all that is done within one step, or none of it if that raises. Jobs wait for it."""
        with self._turn:
            self.resets += resets
            is_outermost = self._before is None
            with self._whole():
                yield
                if not is_outermost:
                    return
                step = self._step()
                if step.changed or step.changes_runs:
                    self.history.add(step)
                    self.history.undone, self.refusal = [], None
                    self._recall()
                if "source" in step.changed:
                    is_at_risk = self._is_choosing_source and NETWORK in step.before.made
                    self._trial = step if is_at_risk else None

    def change(self, name: str, value: object) -> None:
        with self.changing():
            super().change(name, value)

    def choose_source(self, source: Source) -> None:
        """Set the network's source. Units, edits and the demo's counts do not follow."""
        with self.changing(resets=True):
            if self._trial and source != self.inputs.source:
                self._end_trial()
                self._before = self._state()
            if not self._trial:
                self._interrupted = [it for it in self.goals if it is not KEPT_TEST]
            self.refusal, self._is_choosing_source = None, True
            self.inputs = _with_source(self.inputs, source)

    def take_up(self, inputs: Inputs, values: Mapping[Stage[Any], object] | None = None) -> None:
        """Go on from other inputs and what was made of them, as one step."""
        with self.changing(resets=True):
            self._move_to(inputs, {it: Made(value, inputs) for it, value in (values or {}).items()})

    def restore(self, stage: Stage[Any]) -> None:
        """Take back, each one whole, the changes since a stage was last made."""
        with self.changing(resets=True):
            steps = reversed(self.history.done)
            inputs = as_when_made(self.inputs, stage, self.made[stage].inputs, steps)
            self._move_to(inputs, {})
            self._request_basics()

    def undo(self) -> None:
        """Take back the last step."""
        with self._turn:
            if self.history.done:
                self.history.undone.append(self._reverse(self.history.done.pop()))

    def redo(self) -> None:
        """Do again the step that was last undone."""
        with self._turn:
            if self.history.undone:
                self.history.add(step := self._reverse(self.history.undone.pop()))
                if "source" in step.changed and not self.is_current(ZONES):
                    self._trial = step if NETWORK in step.before.made else None
                    self.request(ZONES)

    def open(self, other: Workbench) -> None:
        """Replace all the work with another's, as one step. Nothing is downloaded or solved."""
        with self.changing(resets=True):
            Runner.cancel(self)
            self.openings, self._interrupted = self.openings + 1, []
            self.inputs, self.made, self.runs = other.inputs, dict(other.made), other.runs
            self.refusal, self._failed, self._views = None, {}, {}
            self._request_basics()

    def start_again(self, other: Workbench | None = None) -> None:
        """Put down all the work with its history, and go on with another study or with none."""
        with self._turn:
            self.history = History()
            self.inputs, self.made = Inputs(), {}
            self.open(other or Workbench(Inputs()))
            self.history, self._trial = History(), None

    def settled(self) -> Workbench:
        """Return a copy of the work, without streets that are still on trial."""
        with self._turn:
            return Workbench(*(self._without_trial() if self._trial else self._state()))

    def marks(self) -> list[object]:
        """Return the inputs, the runs, and then whatever else shows a change, quick to compare."""
        with self._turn:
            return [self.inputs, self.runs, self._trial, *self.made.values(), *self.goals]

    def cancel(self) -> None:
        with self._turn:
            was_coming = self.is_coming(ZONES) or self.is_coming(NETWORK)
            super().cancel()
            if self._trial and was_coming and not self.is_current(ZONES):
                self._refuse(None)

    def advance(self) -> None:
        with self._turn:
            if self._before:
                return
            super().advance()
            if self._trial and self.is_current(ZONES):
                self._trial = None
            elif self._trial and (error := self.failure(NETWORK)) and not self._has_remedy(error):
                self._refuse(error)

    @contextmanager
    def _whole(self) -> Iterator[None]:
        state, goals, failed = self._state(), self.goals, dict(self._failed)
        trial, history, refusal = self._trial, copy(self.history), self.refusal
        if is_outermost := self._before is None:
            self._before, self._is_choosing_source = state, False
        try:
            yield
        except BaseException:
            self.inputs, made, self.runs = state
            self.made, self._failed = dict(made), failed
            self._trial, self.history, self.refusal = trial, history, refusal
            # A job that was stopped on the way is started again.
            in_hand = (KEPT_TEST, self.running and self.running.goal)
            self._goals = [goal for goal in goals if goal not in in_hand]
            raise
        finally:
            if is_outermost:
                self._before = None
                self.advance()

    def _step(self) -> Step:
        assert self._before is not None
        return Step(self._before, self.inputs, self.runs)

    def _state(self) -> State:
        return State(self.inputs, dict(self.made), self.runs)

    def _reverse(self, step: Step) -> Step:
        """Take a step back, and return that as a step."""
        with self._whole():
            self.resets += 1
            self.refusal = None
            if step is self._trial:
                self._trial = None
            self._move_to(step.taken_from(self.inputs), step.before.made)
            if step.changes_runs:
                self.runs = step.before.runs
            self._request_basics()
            return self._step()

    def _move_to(self, inputs: Inputs, offered: Mapping[Stage[Any], Made[Any]]) -> None:
        """Take other inputs, and give up the jobs and the values that were for other streets."""
        left, self.inputs = self.inputs, inputs
        self._goals = [it for it in self._goals if not self.differences(it, left)]
        if self.running and self._is_superseded(self.running):
            self._stop_job()
        self.made = _merged(inputs, self.made, offered)
        for stage in offered:
            self._failed.pop(stage, None)
        self._recall()

    def _recall(self) -> None:
        """Take from the history whatever fits the inputs again."""
        held = {stage for step in self.history.done for stage in step.before.made}
        for stage in (NETWORK, *(it for it in held if not isinstance(it, MadeToOrder)), *self.made):
            if self.is_current(stage):
                continue
            for made in self.history.values(stage, self.current(NETWORK)):
                if not self.differences(stage, made.inputs):
                    self.made[stage] = made
                    break
        if self.is_current(RESULT) and not self.is_current(ESTIMATE):
            self.made[ESTIMATE] = self.made[RESULT]
        # Zones and counts are positions in a network, and no use once that has been replaced.
        if not self.is_current(NETWORK):
            for stage in [it for it in self.made if NETWORK in it.needs and self.is_current(it)]:
                del self.made[stage]

    def _request_basics(self) -> None:
        """Ask for what is quick, needs no download, and the first pages show."""
        basics = (ZONES, *COUNT_STAGES) if self.is_current(NETWORK) else (READING,)
        for stage in basics:
            if not self.is_current(stage):
                self.request(stage)

    def _has_remedy(self, error: CodeError) -> bool:
        """Whether an answer or a setting could still make the streets load."""
        is_file = isinstance(self.inputs.source, Upload)
        return isinstance(error, Question) or (is_file and bool(mentioned([error.message])))

    def _steps_on_trial(self) -> list[Step]:
        """Return the trial's step and the later ones about the same streets, newest first."""
        assert self._trial is not None
        done = self.history.done
        later = done[done.index(self._trial) + 1 :] if self._trial in done else done
        return [*(it for it in reversed(later) if it.touches(NETWORK)), self._trial]

    def _without_trial(self) -> State:
        assert self._trial is not None
        inputs = self.inputs
        for step in self._steps_on_trial():
            inputs = step.taken_from(inputs)
        return State(inputs, _merged(inputs, self.made, self._trial.before.made), self.runs)

    def _end_trial(self) -> None:
        """Leave no trace of the streets on trial, in the work or in its history."""
        steps, state = self._steps_on_trial(), self._without_trial()
        self.history.done = [it for it in self.history.done if it not in steps]
        self.history.undone, self._trial = [], None
        self.resets += 1
        self._move_to(state.inputs, state.made)

    def _refuse(self, error: CodeError | None) -> None:
        assert self.inputs.source is not None
        with self._whole():
            self.refusal = Refusal(self.inputs.source, error)
            self.news += 1
            self._end_trial()
            self._request_basics()
            if error and self.is_current(NETWORK):
                self._goals += self._interrupted


def _with_source(inputs: Inputs, source: Source) -> Inputs:
    if source == inputs.source:
        return inputs
    if inputs.simulated:
        inputs = replace(inputs, counts_file=None, count_settings=CountSettings(), corrections=())
    of_the_streets = ["network_crs", "length_unit", "open_gaps", "zone_edits", "network_settings"]
    return replace(inputs.with_values_of(Inputs(), of_the_streets), source=source)


def _merged(
    inputs: Inputs, held: Mapping[Stage[Any], Made[Any]], offered: Mapping[Stage[Any], Made[Any]]
) -> dict[Stage[Any], Made[Any]]:
    """Return the offered values, and those held that fit better or have no rival."""

    def fits(stage: Stage[Any], made: Made[Any] | None) -> bool:
        return made is not None and not inputs.differences(made.inputs, stage.depends_on)

    # A place that is downloaded again may have other streets.
    rivals = [made for made in (held.get(NETWORK), offered.get(NETWORK)) if made]
    if len({id(made.value) for made in rivals if fits(NETWORK, made)}) > 1:
        held = {it: made for it, made in held.items() if NETWORK not in it.lineage}
    kept = {
        stage: made
        for stage, made in held.items()
        if not fits(stage, offered.get(stage))
        and (fits(stage, made) or (stage not in offered and _is_of(inputs, stage, made)))
    }
    return {**offered, **kept}


def _is_of(inputs: Inputs, stage: Stage[Any], made: Made[Any]) -> bool:
    return NETWORK not in stage.lineage or made.inputs.source == inputs.source
