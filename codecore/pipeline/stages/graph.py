"""What a stage is: a function from inputs and earlier stages' values to a frozen value.

The pages run stages in a worker, and the commands in their own process. A stage's function imports
any solver that it calls, so that the dashboard's server never loads one.
"""

import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from codecore.core.progress import Progress, part_of
from codecore.pipeline.inputs import Inputs

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Stage(Generic[T]):
    """`make` takes the inputs, a `Progress`, and then the value of each stage in `needs`."""

    name: str
    doing: str
    page: str
    """Where its inputs are set."""
    make: Callable[..., T]
    reads: tuple[str, ...]
    """The fields of `Inputs` that `make` uses."""
    needs: tuple["Stage[Any]", ...] = ()
    requires: str | None = None
    """The field of `Inputs` that has no default to work from."""
    effort: float = 1
    """Its part of a progress bar."""
    shown_at_once: bool = False
    """Whether the page is redrawn as soon as it is made, while the job goes on."""

    @property
    def lineage(self) -> list["Stage[Any]"]:
        """All the stages that lead to this one, in the order that they are made, and then it."""
        return [*dict.fromkeys(stage for need in self.needs for stage in need.lineage), self]

    @property
    def depends_on(self) -> set[str]:
        """The fields of `Inputs` whose change puts this stage out of date."""
        return {name for stage in self.lineage for name in stage.reads}

    def lacks(self, inputs: Inputs) -> bool:
        """Return whether the user has yet to give what this stage requires."""
        return self.requires is not None and inputs.at(self.requires) is None


@dataclass(frozen=True, eq=False)
class MadeToOrder(Stage[T]):
    """A stage for something that a user has asked for. Two with one name are the same stage."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MadeToOrder) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)


def name_for(kind: str, order: object) -> str:
    """Return the name of a `MadeToOrder` stage, from a value whose `repr` says all about it."""
    return f"{kind}_{hashlib.sha256(ascii(order).encode()).hexdigest()[:24]}"


def made_in_turn(
    plan: Sequence[Stage[Any]],
    known: dict[str, Any],
    inputs: Inputs,
    progress: Progress,
    *,
    longest_pause: float = 1.0,
) -> Iterator[Any]:
    """Yield the value of each stage in a plan, given the values of the others by name."""
    total, done, pause = sum(stage.effort for stage in plan), 0.0, 0.0
    for stage in plan:
        report = part_of(progress, done / total, (done + stage.effort) / total)
        report(0, stage.doing)
        time.sleep(pause)
        began = time.monotonic()
        known[stage.name] = stage.make(inputs, report, *(known[s.name] for s in stage.needs))
        done += stage.effort
        # Otherwise the next stage takes the cores that the page needs to show this one.
        pause = stage.shown_at_once * min(1.5 * (time.monotonic() - began), longest_pause)
        yield known[stage.name]
