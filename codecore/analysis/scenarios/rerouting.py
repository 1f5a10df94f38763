"""A scenario's routes, kept as their difference from the estimate's, which is far smaller."""

from dataclasses import dataclass

from codecore.core.arrays import Floats, Ints
from codecore.paths.model import PathSet


@dataclass(frozen=True, eq=False)
class Rerouting:
    """Paths are numbered among those of the estimate that have flow."""

    kept: Floats
    """The flow that stays on each of the estimate's paths."""
    paths: PathSet
    """All other routes. Their zones mean nothing."""
    flows: Floats
    parent: Ints
    """The path from which each of those took its trips, or -1 for a development's."""
