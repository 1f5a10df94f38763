"""A town's traffic before any count is seen."""

from dataclasses import dataclass

import numpy as np

from codecore.core.arrays import Floats
from codecore.estimation.link_regression.features import StreetFeatures
from codecore.estimation.link_regression.layout import TERTIARY, Layout
from codecore.estimation.priors import Priors
from codecore.estimation.street_trips.trips import Trips
from codecore.paths.turns import TurnGraph


@dataclass(frozen=True, eq=False)
class Town:
    """Trips on plausible routes, with flows in no particular unit, and the links' features."""

    trips: Trips
    flows: Floats
    features: StreetFeatures
    priors: Priors
    graph: TurnGraph
    cost: Floats
    """What each link costs the average driver, with its junction and its crowding, in minutes."""
    crowding: Floats
    """The logarithm of the factor by which crowding has made each link dearer."""

    @property
    def load(self) -> Floats:
        """The flow on each link."""
        return self.trips.paths.load(self.flows)


def level_of(target: Floats, load: Floats, layout: Layout) -> float:
    """Return the factor that brings a load nearest to a target, on the main roads that it uses."""
    weight = layout.metres * ((layout.rank <= TERTIARY) + 1e-9) * (load > 0)
    return float(np.exp(np.average(np.log(target / (load + 1e-300)), weights=weight)))
