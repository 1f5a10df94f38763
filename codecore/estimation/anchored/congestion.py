"""Travel costs that rise with flow, and how far flows are from an equilibrium of them."""

import numpy as np

from codecore.arrays import Floats
from codecore.estimation.anchored.swaps import LinkCosts
from codecore.network.model import Network
from codecore.routes.search import link_costs
from codecore.settings import PathSettings

BUSY_HOURS = 14
"""A day's traffic is about this many times that of the hours in which most of it drives."""


def congested_costs(network: Network, settings: PathSettings, hours: float) -> LinkCosts:
    """Return BPR costs for flows that each cover `hours`. Lengths do not rise with flow."""
    links = network.links
    free = link_costs(network, settings)
    capacity = links.capacity * busy_hours(hours)
    rises = (capacity > 0) & (links.bpr_b > 0) & (settings.cost == "time")
    power = np.where(rises, links.bpr_power, 1.0)
    delay = np.where(rises, free * links.bpr_b / np.where(rises, capacity, 1) ** power, 0.0)
    return LinkCosts(free, delay, power, np.zeros(len(free)), np.zeros(len(free)))


def busy_hours(hours: float) -> float:
    """Return what to divide a count over `hours` by, to get the hourly flow that drivers meet."""
    return min(hours, BUSY_HOURS) if hours <= 24 else hours * BUSY_HOURS / 24


def relative_gap(flows: Floats, cost: Floats, least_cost: Floats) -> float:
    """Return the share of all travel cost that drivers would save on their best routes."""
    spent = float(flows @ cost)
    return float(flows @ (cost - least_cost)) / spent if spent > 0 else 0.0
