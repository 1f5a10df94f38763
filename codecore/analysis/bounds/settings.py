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
    """Whether no link carries more than its capacity."""
    assume_prior: float | None = None
    """No pair has more than this many times its trips in the prior matrix."""

    def __post_init__(self) -> None:
        if self.largest is not None and self.largest < 0:
            raise InputError(f"The number of pairs to bound is {self.largest}. Give 0 or more.")
        if self.assume_prior is not None and not 1 <= self.assume_prior < math.inf:
            raise InputError(
                f"The band round the prior is a factor of {self.assume_prior:g}. Give 1 or more, "
                "such as 2 for between half and twice the prior."
            )
