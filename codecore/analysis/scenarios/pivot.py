"""What both ways of forecasting are given, and give back."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from codecore.analysis.scenarios.altered import Altered
from codecore.analysis.scenarios.travellers import Travellers
from codecore.assignment.costs import LinkCosts, busy_hours, congested_costs
from codecore.assignment.routes import Routes
from codecore.core.arrays import Bools, Floats
from codecore.network.model import Links, Network
from codecore.paths.model import PathSet
from codecore.paths.settings import PathSettings
from codecore.paths.turns import TurnGraph, turn_graph
from codecore.zones.model import Zones


@dataclass(frozen=True, eq=False)
class Base:
    """An estimate, as a forecast pivots from it."""

    network: Network
    zones: Zones
    paths: PathSet
    """Only those that have flow."""
    flows: Floats
    load: Floats
    settings: PathSettings
    hours: float
    is_town: bool
    crowding: Floats | None = None
    shares: dict[str, Floats] = field(default_factory=dict)
    """Each vehicle class's share of every path's flow."""
    tonnes: dict[str, float] = field(default_factory=dict)
    """The weight by which each class obeys limits."""


class Rerouted(NamedTuple):
    """The groups with their routes. A group with no route is stranded."""

    travellers: Travellers
    routes: Routes
    is_settled: bool = True


@dataclass(frozen=True, eq=False)
class Pivot:
    """Today's network and the scenario's, both with a place for every link of the scenario."""

    base: Base
    altered: Altered

    @cached_property
    def is_new(self) -> Bools:
        """The new roads."""
        return np.arange(len(self.altered.closed)) >= len(self.base.load)

    @cached_property
    def load(self) -> Floats:
        """Today's flow on each link."""
        return np.pad(self.base.load, (0, int(self.is_new.sum())))

    @cached_property
    def today(self) -> Network:
        """The network with its own times, and with the new roads, which are not yet open."""
        return self._with(self.base.network, self.altered.streets.links, 1.0)

    @cached_property
    def changed(self) -> Network:
        """The network with the scenario's times, capacities and bans. Closed links are in it."""
        streets = self.altered.streets
        links = replace(streets.links, minutes=self.altered.minutes)
        return self._with(streets, links, self.altered.widened)

    @cached_property
    def graph(self) -> TurnGraph:
        """The scenario's legal moves."""
        return turn_graph(self.altered.streets, self.base.zones)

    def costs(self, network: Network) -> LinkCosts:
        """Return what drivers minimise on `today` or on `changed`."""
        return congested_costs(network, self.base.settings, self.base.hours)

    def _with(self, network: Network, links: Links, widened: Floats | float) -> Network:
        capacity = links.capacity
        if network.is_street_map:
            # Its capacities are guesses, and a street can carry at least what it does.
            capacity = np.maximum(capacity, self.load / busy_hours(self.base.hours))
        return replace(network, links=replace(links, capacity=capacity * widened))
