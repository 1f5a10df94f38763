"""Share each trip among the classes, so that every link comes near its predicted mix.

A class's share of a trip is in proportion to exp(seed + ū), where ū is the weighted mean of the
class's prices over the links and counts that the trip passes, as in `street_trips.scaling`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from codecore.core.arrays import Floats, Ints
from codecore.estimation.classes.mix import shares_of
from codecore.paths.model import PathSet

STEPS, MOMENTUM, STEP = 10, 0.7, 1.0
FIRMNESS = 30.0
"""At the fixed point, a price is this many times the logarithm of what its share lacks."""
COUNT_WEIGHT, OWN_WEIGHT = 10.0, 4.0
"""Beside 1 for a link: the weight of a count, and what holds the shortest trips to their seed."""


@dataclass(frozen=True, eq=False)
class Fleet:
    """The trips of all vehicles, and the path by which each class makes each."""

    paths: PathSet
    flows: Floats
    """For each trip. The trips' own paths come first, and then the lorries' detours."""
    route: Ints
    """Trips by classes: rows of `paths`."""
    seed: Floats
    """Trips by classes: the logarithm of each share, but for a constant."""

    def on_paths(self, shares: Floats) -> Floats:
        """Return paths by classes: the flows, given each class's share of each trip."""
        flows = np.zeros((len(self.paths), shares.shape[1]))
        np.put_along_axis(flows, self.route, shares * self.flows[:, None], axis=0)
        return flows


def trip_shares(
    fleet: Fleet, on_links: Floats, weight: Floats, incidence: csr_array, at_sites: Floats
) -> Floats:
    """Return trips by classes: each class's share.

    Parameters
    ----------
    on_links, weight : (links, classes)
        The shares to come near, and how much each matters.
    incidence, at_sites : (paths, sites), (sites, classes)
        The classified counts, and their shares.
    """
    paths, aims = fleet.paths, np.vstack([on_links, at_sites])
    weight = np.vstack([weight, np.full(at_sites.shape, COUNT_WEIGHT)])

    def along(values: Floats) -> Floats:
        of_links, of_sites = np.split(values, [paths.link_count])
        return np.take_along_axis(paths.total(of_links) + incidence @ of_sites, fleet.route, axis=0)

    per_weight = 1 / (along(weight) + OWN_WEIGHT)
    price, speed, shares = np.zeros(aims.shape), np.zeros(aims.shape), shares_of(fleet.seed)
    for _ in range(STEPS):
        flows = fleet.on_paths(shares)
        load = np.vstack([paths.load(flows), incidence.T @ flows])
        due = aims * load.sum(axis=1, keepdims=True)
        lack = np.clip(np.log((due + 1e-9) / (load + 1e-9)), -1, 1)
        slope = (lack - price / FIRMNESS) / (1 + 1 / FIRMNESS)
        speed = MOMENTUM * speed + slope
        price += STEP * (MOMENTUM * speed + slope)
        shares = shares_of(fleet.seed + per_weight * along(weight * price))
    return shares
