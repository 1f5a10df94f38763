"""A study's inputs, and what each stage has made of them."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from codecore.core.progress import Progress, silent
from codecore.pipeline.inputs import Inputs, Made
from codecore.pipeline.result import Result
from codecore.pipeline.runs import Run
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.graph import Stage, made_in_turn

T = TypeVar("T")


class Workbench:
    """A value is out of date once an input that led to it has changed, and is kept till replaced.

    The commands and the API call `make`. The pages have a subclass that hands plans to a worker.
    """

    def __init__(
        self,
        inputs: Inputs,
        made: Mapping[Stage[Any], Made[Any]] | None = None,
        runs: Sequence[Run] = (),
    ) -> None:
        self.inputs, self.made, self.runs = inputs, dict(made or {}), tuple(runs)

    def change(self, name: str, value: object) -> None:
        """Set one input. Whatever depends on it is then out of date."""
        self.inputs = self.inputs.changed(name, value)

    def last(self, stage: Stage[T]) -> Made[T] | None:
        """Return what a stage last made, even if the inputs have changed since."""
        return self.made.get(stage)

    def current(self, stage: Stage[T]) -> T | None:
        """Return a stage's value, if it was made from the inputs as they are now."""
        return self.made[stage].value if self.is_current(stage) else None

    def is_current(self, stage: Stage[Any]) -> bool:
        """Return whether a stage has been made from the inputs as they are now."""
        return stage in self.made and not self.differences(stage, self.made[stage].inputs)

    def differences(self, stage: Stage[Any], then: Inputs) -> list[str]:
        """Return the inputs of a stage, and of those before it, that are not as they were."""
        return self.inputs.differences(then, stage.depends_on)

    def newest_result(self) -> Made[Result] | None:
        """Return the last estimate, with its test on hidden counts once that has been made."""
        return self.newest(ESTIMATE, RESULT)

    def newest(self, stage: Stage[T], completed_by: Stage[T]) -> Made[T] | None:
        """Return what a stage last made, or a later stage's fuller form of that same value."""
        first, whole = self.last(stage), self.last(completed_by)
        if first is None or whole is None:
            return first
        return first if first.inputs.differences(whole.inputs, completed_by.depends_on) else whole

    def plan(self, goal: Stage[Any]) -> list[Stage[Any]]:
        """Return the stages to make, in order, for the goal to be current."""
        if self.is_current(goal):
            return []
        return [*dict.fromkeys(stage for need in goal.needs for stage in self.plan(need)), goal]

    def known(self, goal: Stage[Any]) -> dict[str, Any]:
        """Return, by name, the current values among the stages that lead to the goal."""
        return {it.name: self.made[it].value for it in goal.lineage if self.is_current(it)}

    def make(self, goal: Stage[T], progress: Progress = silent) -> T:
        """Return a stage's value, making in this process whatever is missing or out of date."""
        plan = self.plan(goal)
        values = made_in_turn(plan, self.known(goal), self.inputs, progress, longest_pause=0)
        for stage, value in zip(plan, values, strict=True):
            self.made[stage] = Made(value, self.inputs)
        return self.made[goal].value
