"""A user's last few changes, with what is needed to take each back."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from codecore.pipeline.inputs import Inputs, Made, in_words
from codecore.pipeline.runs import Run
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.network import NETWORK, ZONES

MOST_STEPS = 10
WHOLE_STEPS = 3
"""Older steps let go of their results, which are large and can be made again."""
_FOLLOWER = "counted_period"
"""No user sets this input, so it makes no step. It goes back with whatever else does."""
_CHOICES = tuple(it.name for it in fields(Inputs) if it.name != _FOLLOWER)


class State(NamedTuple):
    """The work at one moment. Nothing in it is changed afterwards."""

    inputs: Inputs
    made: Mapping[Stage[Any], Made[Any]]
    runs: tuple[Run, ...]


@dataclass(eq=False)
class Step:
    """One action of a user's, which may have changed several inputs and the kept runs."""

    before: State
    inputs: Inputs
    runs: tuple[Run, ...]
    changed: list[str] = field(init=False)
    is_read: bool = False
    """Whether the user has closed the notice of what it put aside."""

    def __post_init__(self) -> None:
        self.changed = self.inputs.differences(self.before.inputs, _CHOICES)

    @property
    def changes_runs(self) -> bool:
        """Whether a run was kept, renamed or removed."""
        # Not the runs themselves, since one is replaced when its test on hidden counts ends.
        now, then = (
            [(it.name, id(it.inputs)) for it in of] for of in (self.runs, self.before.runs)
        )
        return now != then

    @property
    def in_words(self) -> list[str]:
        """What a sentence calls the things that were changed."""
        return in_words(self.changed) + ["the kept runs"] * self.changes_runs

    def touches(self, stage: Stage[Any]) -> bool:
        """Return whether the step put a stage out of date."""
        return bool(chosen_differences(self.inputs, self.before.inputs, stage))

    def taken_from(self, inputs: Inputs) -> Inputs:
        """Return the inputs without this step, but with whatever was set again after it."""
        since = inputs.differences(self.inputs, self.changed)
        return inputs.with_values_of(self.before.inputs, {*self.changed, _FOLLOWER} - {*since})


class History:
    """The steps that can be undone, oldest first, and those that were."""

    def __init__(self) -> None:
        self.done: list[Step] = []
        self.undone: list[Step] = []
        """Each is the step that took another back."""

    def add(self, step: Step) -> None:
        """Make a step the last that was done."""
        self.done = [*self.done, step][-MOST_STEPS:]
        for old in self.done[:-WHOLE_STEPS]:
            if "source" not in old.changed:
                light = {it: made for it, made in old.before.made.items() if it in (NETWORK, ZONES)}
                old.before = old.before._replace(made=light)

    def values(self, stage: Stage[Any], network: object) -> Iterator[Made[Any]]:
        """Yield what a stage had made before each step, the newest first, on this very network."""
        held = [step.before.made for step in [*self.undone, *reversed(self.done)]]
        if NETWORK in stage.lineage[:-1]:
            held = [made for made in held if NETWORK in made and made[NETWORK].value is network]
        yield from dict.fromkeys(made[stage] for made in held if stage in made)


def chosen_differences(one: Inputs, other: Inputs, stage: Stage[Any]) -> list[str]:
    """Return what a user has chosen differently, among the inputs that lead to a stage."""
    return one.differences(other, stage.depends_on - {_FOLLOWER})


def as_when_made(inputs: Inputs, stage: Stage[Any], then: Inputs, steps: Iterable[Step]) -> Inputs:
    """Return the inputs without the steps, newest first, that have put a stage out of date.

    Each goes whole, so what it dropped on the way comes back too. Other steps stay.
    """
    for step in steps:
        if not chosen_differences(inputs, then, stage):
            break
        if step.touches(stage):
            inputs = step.taken_from(inputs)
    return inputs.with_values_of(then, stage.depends_on)
