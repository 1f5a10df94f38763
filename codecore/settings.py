"""What a user can choose about paths and the estimate. Importing this is instant."""

import math
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from codecore.errors import InputError

METHODS = {
    "auto": "Choose for me",
    "anchored": "Anchored: a demand model fitted to the counts, on few routes",
    "sparse": "Sparse (ℓ1): the fewest trips that meet the counts",
    "weighted": "Weighted ℓ1: prefers direct paths, or follows your weights",
    "reweighted": "Reweighted ℓ1: repeats ℓ1 to use fewer paths still",
    "l2": "Least squares (ℓ2): spreads flow over many paths",
}
COSTS = ("time", "length")
Settings = TypeVar("Settings", bound=Any)


def overridden(settings: Settings, **given: object) -> Settings:
    """Return the settings with each given value that is not None."""
    return replace(settings, **{name: it for name, it in given.items() if it is not None})


def check_range(name: str, value: float | None, low: float, high: float = math.inf) -> None:
    """Refuse a setting that is given and is not a finite number from `low` to `high`."""
    if value is not None and not (math.isfinite(value) and low <= value <= high):
        allowed = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} is {value:g}, but must be {allowed}.")


@dataclass(frozen=True)
class PathSettings:
    """Which paths count as plausible. A limit of None is off."""

    k: int = 3
    """The most paths for one OD pair."""
    cost: str = "time"
    max_detour: float | None = 0.3
    """How much more than the pair's best path another may cost, as a share of the best."""
    max_extra_turns: int | None = 4
    """How many more turns than the pair's best path another may make."""
    max_overlap: float | None = 0.8
    """The share of a path's length that it may have in common with a better one."""

    def __post_init__(self) -> None:
        if self.cost not in COSTS:
            raise InputError(f"The path cost is {self.cost!r}, but must be time or length.")
        check_range("The number of paths a pair (--k)", self.k, 1, 100)
        check_range("The detour limit (--max-detour)", self.max_detour, 0)
        check_range("The turn limit (--max-extra-turns)", self.max_extra_turns, 0)
        check_range("The overlap limit (--max-overlap)", self.max_overlap, 0, 1)


@dataclass(frozen=True)
class EstimateSettings:
    """Which program recovers the flows, and how far it trusts the counts."""

    method: str = "auto"
    noise: float = 0.05
    """Relative error of a count; 0 asks for exact equalities."""
    delta: float | None = None
    """The paper's own bound on the unscaled residuals, used instead of `noise`."""
    holdout: bool = True

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(
                f"The method is {self.method!r}, but must be one of {', '.join(METHODS)}."
            )
        check_range("The count error (--noise), a share such as 0.05,", self.noise, 0, 1)
        check_range("δ (--delta)", self.delta, 0)

    @property
    def is_strict(self) -> bool:
        """Whether the user set how closely the counts must be met, and not just their error."""
        return self.delta is not None or self.noise == 0
