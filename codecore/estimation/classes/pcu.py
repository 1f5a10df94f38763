"""What the mean vehicle on each link counts as in congestion, before the classes are routed."""

from collections.abc import Mapping

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.counts.model import MatchedCounts


def link_pcu(counts: MatchedCounts, sites: Ints, factors: Mapping[str, float]) -> Floats:
    """Return a counted link's own passenger car units for a vehicle, and elsewhere their mean."""
    by_class = np.nan_to_num([counts.by_class[name][sites] for name in factors])
    vehicles, units = by_class.sum(axis=0), np.array([*factors.values()]) @ by_class
    usual = units.sum() / vehicles.sum() if vehicles.any() else 1.0
    on_links = counts.on_links[sites].T
    return (on_links @ units + 1e-9 * usual) / (on_links @ vehicles + 1e-9)
