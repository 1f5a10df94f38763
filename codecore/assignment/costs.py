"""Travel costs that rise with flow."""

from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Floats
from codecore.network.model import Network
from codecore.paths.costs import link_costs
from codecore.paths.settings import PathSettings

BUSY_HOURS = 14
"""A day's traffic is about this many times that of the hours in which most of it drives."""


class LinkCosts(NamedTuple):
    """At a flow v, a link costs free + delay·v^power + pull·(v − target). Each is (links,)."""

    free: Floats
    delay: Floats
    power: Floats
    pull: Floats
    target: Floats

    def at(self, flow: Floats) -> Floats:
        """Return each link's cost."""
        return self.free + self.delay * flow**self.power + self.pull * (flow - self.target)


def congested_costs(network: Network, settings: PathSettings, hours: float) -> LinkCosts:
    """Return the Bureau of Public Roads' curve, t = t₀·(1 + b·(v / capacity)^power).

    Costs t are in minutes, and flows v in vehicles in `hours`. Where the settings make length the
    cost, it does not rise with flow. Nor does a toll.
    """
    links = network.links
    free = link_costs(network, settings)
    capacity = links.capacity * busy_hours(hours)
    rises = (capacity > 0) & (links.bpr_b > 0) & (settings.cost == "time")
    power = np.where(rises, links.bpr_power, 1.0)
    delay = np.where(
        rises, links.minutes * links.bpr_b / np.where(rises, capacity, 1) ** power, 0.0
    )
    return LinkCosts(free, delay, power, np.zeros(len(free)), np.zeros(len(free)))


def congested_minutes(network: Network, flows: Floats, hours: float) -> Floats:
    """Return each link's travel time at these flows, without tolls."""
    curve = congested_costs(network, PathSettings(), hours)
    return network.links.minutes + curve.delay * flows**curve.power


def busy_hours(hours: float) -> float:
    """Return what to divide a count over `hours` by, to get the hourly flow that drivers meet."""
    return min(hours, BUSY_HOURS) if hours <= 24 else hours * BUSY_HOURS / 24
