"""What to bound, and what to assume where the counts set no limit."""

from dataclasses import dataclass
from typing import Any

from codecore.core.errors import InputError
from codecore.core.notation import is_many
from codecore.core.notices import named
from codecore.core.settings import Settings, setting


def _pairs(given: Any) -> tuple[tuple[str, str], ...]:
    """Return pairs of ids, given several or just one."""
    pairs = list(given) if is_many(given) else [given]
    if pairs and not any(map(is_many, pairs)):
        pairs = [pairs]
    if not all(is_many(pair) and len(pair) == 2 for pair in pairs):
        raise InputError(named("bound_pair") + f" is {given!r}, but must be pairs of zone ids.")
    return tuple((str(origin), str(destination)) for origin, destination in pairs)


@dataclass(frozen=True)
class BoundSettings(Settings):
    """By default nothing is assumed, and a large study has its largest pairs bounded."""

    largest: int | None = setting(
        None,
        "Pairs to bound",
        "Those with most trips come first. By default all, or up to 200 on a large study.",
        low=0,
        step=100,
        empty="Choose for me",
    )
    pairs: tuple[tuple[str, str], ...] = setting(
        (), "Another pair to bound", "The ids of its zones.", flag="bound_pair", parse=_pairs
    )
    links: tuple[str, ...] = setting(
        (),
        "Links to bound",
        flag="bound_link",
        metavar="ID",
        parse=lambda ids: tuple(map(str, ids if is_many(ids) else [ids])),
    )
    assume_capacity: bool = setting(
        False,
        "Assume that they keep within each link's capacity",
        "For trips that cross no count. It is the hourly capacity, times the busy hours that a "
        "count covers: 14 in a day.",
    )
    assume_prior: float | None = setting(
        None,
        "Assume that they carry at most this many times the prior",
        "For the trips of each pair that cross no count.",
        low=1,
        step=0.5,
        empty="No assumption",
    )

    @property
    def assumption(self) -> str | None:
        """What is assumed, in words."""
        limits = ["stays within each link's capacity"] * self.assume_capacity
        if self.assume_prior is not None:
            limits.append(f"is at most {self.assume_prior:g} times the prior's trips for each pair")
        return f"Traffic that crosses no count {', and '.join(limits)}." if limits else None
