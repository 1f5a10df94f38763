"""Estimates that a user has kept, to compare."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from codecore.core.errors import InputError
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.result import Result

MOST_RUNS = 8
"""Each holds its paths, which for a city are many megabytes."""
LONGEST_NAME = 70


@dataclass(frozen=True, eq=False)
class Run:
    """A result under the user's name for it, with the inputs that it was made from."""

    name: str
    inputs: Inputs
    result: Result

    def holds(self, inputs: Inputs, result: Result, depends_on: Iterable[str]) -> bool:
        """Return whether this is the same estimate, before or after its test on hidden counts."""
        is_alike = not self.inputs.differences(inputs, depends_on)
        # A place that is downloaded again may have other streets.
        return is_alike and np.array_equal(self.result.flows, result.flows)


def with_run(runs: Sequence[Run], run: Run) -> tuple[Run, ...]:
    """Return the runs and one more. No run is ever dropped to make room."""
    if len(runs) >= MOST_RUNS:
        raise InputError(f"{MOST_RUNS} runs are kept, which is the most. Remove one on Compare.")
    return (*runs, replace(run, name=_checked(run.name, runs)))


def without(runs: Sequence[Run], name: str) -> tuple[Run, ...]:
    """Return all the runs but the named one."""
    return tuple(run for run in runs if run.name != name)


def renamed(runs: Sequence[Run], old: str, new: str) -> tuple[Run, ...]:
    """Return the runs in their order, one of them under a new name."""
    new = _checked(new, without(runs, old))
    return tuple(replace(run, name=new) if run.name == old else run for run in runs)


def with_test(
    runs: Sequence[Run], inputs: Inputs, tested: Result, depends_on: Iterable[str]
) -> tuple[Run, ...]:
    """Return the runs, with a finished test on hidden counts given to any that awaited it."""
    names = list(depends_on)
    return tuple(
        replace(run, result=tested)
        if run.result.awaits_test and run.holds(inputs, tested, names)
        else run
        for run in runs
    )


def unused_name(wanted: str, runs: Sequence[Run]) -> str:
    """Return the wanted name, cut to length, and numbered if a run has it already."""
    wanted = " ".join(wanted.split())
    if len(wanted) > LONGEST_NAME - 5:
        wanted = wanted[: LONGEST_NAME - 6].rstrip() + "…"
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    return next(name for name in names if not _is_taken(name, runs))


def _is_taken(name: str, runs: Sequence[Run]) -> bool:
    return any(run.name.casefold() == name.casefold() for run in runs)


def _checked(name: str, others: Sequence[Run]) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A run needs a name of 1 to {LONGEST_NAME} characters. Type another.")
    if _is_taken(name, others):
        raise InputError(f"A run is already called “{name}”. Type another name.")
    return name
