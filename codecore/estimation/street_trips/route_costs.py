"""What a route costs a driver: time, and junctions, with a liking for big roads."""

from dataclasses import replace

import numpy as np

from codecore.core.arrays import Floats
from codecore.estimation.link_regression.layout import Layout
from codecore.estimation.priors import Driving
from codecore.network.model import Network
from codecore.paths.costs import open_costs
from codecore.paths.door_to_door import RouteCosts
from codecore.paths.settings import PathSettings
from codecore.paths.turns import TurnGraph, degrees_turned


def route_costs(
    network: Network, layout: Layout, graph: TurnGraph, driving: Driving, settings: PathSettings
) -> RouteCosts:
    """Return the costs in minutes, or lengths alone if the settings say that drivers mind those."""
    links, before = network.links, graph.link[graph.back.links]
    drivers = layout.corridor, driving.taste, links.open_share
    if settings.cost != "time":
        return RouteCosts(open_costs(network, settings), np.zeros(len(before)), *drivers)
    after = np.repeat(graph.link, np.diff(graph.back.starts))
    biggest = np.full(len(network.nodes), layout.rank.max())
    for ends in (links.tail, links.head):
        np.minimum.at(biggest, ends, layout.rank)
    angle = np.minimum(np.nan_to_num(degrees_turned(network, before, after)) / 90, 1.5)
    gives_way = biggest[links.head[before]] < layout.rank[before]
    move = driving.junction + driving.turn * angle**2 + driving.give_way * gives_way
    has_choice = np.diff(graph.onward.starts)[before] > 1
    tolls = open_costs(network, settings) - links.minutes
    link = layout.minutes * layout.usual**-driving.size_power + tolls
    return RouteCosts(link, move * has_choice, *drivers)


def crowded(costs: RouteCosts, crowding: Floats) -> RouteCosts:
    """Return the costs with each link dearer by about e to the power of its crowding."""
    # A short link is crowded at its junction, so it must be able to cost more than its length does.
    junction = np.median(costs.link) / 3
    link = np.maximum((costs.link + junction) * np.exp(crowding) - junction, 0.2 * costs.link)
    return replace(costs, link=link)
