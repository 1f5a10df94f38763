"""Suggested count sites."""

from dataclasses import dataclass

import pandas as pd

from codecore.core.arrays import Floats, Ints
from codecore.core.notices import Notice
from codecore.network.model import Network


@dataclass(frozen=True, eq=False)
class Suggestion:
    """Links to count, the most useful first. Each is chosen given those before it."""

    links: Ints
    flow: Floats
    """The flow expected on each; NaN while there are no counts to set the scale."""
    od_gain: Floats
    """The share by which the expected error of OD trips falls, with this count and those before."""
    link_gain: Floats
    """The same for the flows on links."""
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False)
class Survey:
    """A suggestion, with all that is needed to show it."""

    network: Network
    counted: Ints
    hours: float
    suggestion: Suggestion
    table: pd.DataFrame
