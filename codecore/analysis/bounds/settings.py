"""What to bound, and what to assume where the counts set no limit."""

import math
from dataclasses import dataclass

from codecore.errors import InputError


@dataclass(frozen=True)
class BoundSettings:
    """By default nothing is assumed, and a large study has its largest pairs bounded."""

    largest: int | None = None
    """How many pairs to bound, largest first. None for as many as suits the study's size."""
    pairs: tuple[tuple[str, str], ...] = ()
    """More pairs to bound, by the ids of their zones."""
    links: tuple[str, ...] = ()
    """Links to bound, by id."""
    assume_capacity: bool = False
    """Whether the traffic that crosses no count keeps within each link's capacity."""
    assume_prior: float | None = None
    """A pair's trips that cross no count are at most this many times its trips in the prior."""

    def __post_init__(self) -> None:
        if self.largest is not None and self.largest < 0:
            raise InputError(
                f"The number of pairs to bound (--largest) is {self.largest}. Give 0 or more."
            )
        if self.assume_prior is not None and not 1 <= self.assume_prior < math.inf:
            raise InputError(
                f"The multiple of the prior (--assume-prior) is {self.assume_prior:g}. Give 1 or "
                "more, such as 2 for at most twice the prior."
            )

    @property
    def assumption(self) -> str | None:
        """What is assumed, in words."""
        limits = ["stays within each link's capacity"] * self.assume_capacity
        if self.assume_prior is not None:
            limits.append(f"is at most {self.assume_prior:g} times the prior's trips for each pair")
        return f"Traffic that crosses no count {', and '.join(limits)}." if limits else None
