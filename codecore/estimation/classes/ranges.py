"""The 80% ranges of one class: those of all vehicles, widened by the doubt in its share."""

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.estimation.adjustment.ranges import COVERAGE, holding_counts
from codecore.estimation.adjustment.targets import Targets
from codecore.estimation.solution import Solution

USUAL_WIDTH, USUAL_SITES = 0.6, 5
"""The width for a rare class with no count to size it on, and how many counts that is worth."""
LENGTH_DOUBT = 0.25
"""The share of a link's doubt that stays in the class's total, however many counts there are."""


def mix_width(counted: Floats, expected: Floats) -> float:
    """Return the logarithm of the factor either side that held 80% of the left-out shares."""
    held = float(np.quantile(np.abs(np.log((counted + 1) / (expected + 1))), COVERAGE))
    return (len(counted) * held + USUAL_SITES * USUAL_WIDTH) / (len(counted) + USUAL_SITES)


def class_ranges(
    whole: Solution,
    whole_load: Floats,
    load: Floats,
    width: float,
    targets: Targets,
    is_held: Bools,
    links: Ints,
) -> tuple[Floats, Floats]:
    """Return the low and high of some links. `is_held` marks the targets with a sound count."""
    assert whole.ranges is not None
    low, high, every = load.copy(), load.copy(), whole_load[links]
    least, most = whole.ranges(links)
    down, up = (np.log((it + 1e-9) / (every + 1e-9)) for it in (least, most))
    low[links] *= np.exp(-np.hypot(down, width))
    usual = load.sum() / whole_load.sum()
    high[links] = np.where(every > 0, load[links] * np.exp(np.hypot(up, width)), usual * most)
    # No class can have more than all vehicles have.
    high[links] = np.maximum(np.minimum(high[links], most), load[links])
    low, high = holding_counts(low, high, load, targets, 1.0 * ~is_held)
    return low[links], high[links]


def class_total_range(
    whole: Solution, trips: float, width: float, sites: int
) -> tuple[float, float] | None:
    """Return the range of a class's trips, given the number of classified sites."""
    if whole.total_range is None:
        return None
    low, high = whole.total_range
    own = width * np.hypot(LENGTH_DOUBT, 1 / np.sqrt(sites))
    factor = np.exp(np.hypot(np.log(high / low) / 2, own))
    return float(trips / factor), float(trips * factor)
