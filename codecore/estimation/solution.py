"""What an estimator gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.notices import Notice
from codecore.paths.model import PathSet


@dataclass(frozen=True, eq=False)
class CrossCheck:
    """For each site that was given, what the other counts say that it should be."""

    expected: Floats
    """From all other counts."""
    sd: Floats
    suspect: Bools
    """Whether the count is so far from that as to have been set aside."""
    from_elsewhere: Floats
    """From the counts at other places, so without the site's other direction."""


@dataclass(frozen=True, eq=False)
class ClassSolution:
    """One vehicle class's part of a `Solution`, whose fields these are."""

    flows: Floats
    check: CrossCheck | None = None
    ranges: Callable[[Ints], tuple[Floats, Floats]] | None = None
    total_range: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Solution:
    """Path flows, and what their estimator knows about them."""

    method: str
    paths: PathSet
    flows: Floats
    warnings: tuple[Notice, ...] = ()
    delta: float | None = None
    unique: bool | None = None
    gap: float | None = None
    check: CrossCheck | None = None
    ranges: Callable[[Ints], tuple[Floats, Floats]] | None = None
    """Gives the low and high ends of the 80% range of the chosen links."""
    chosen: tuple[tuple[str, float], ...] = ()
    """The settings that the counts chose."""
    variances: tuple[float, ...] = ()
    """Those of the anchored estimator's demand model."""
    total_range: tuple[float, float] | None = None
    """The 80% range of the sum of `flows`, where the estimator has a posterior."""
    classes: dict[str, ClassSolution] = field(default_factory=dict)

    def of_class(self, name: str) -> "Solution":
        """Return the solution of one vehicle class, on the same paths."""
        return replace(self, classes={}, **vars(self.classes[name]))
