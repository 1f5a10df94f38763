"""What a link costs a driver at free flow. Importing this loads no compiled search."""

import numpy as np

from codecore.core.arrays import Floats
from codecore.network.model import Network
from codecore.paths.settings import PathSettings


def link_costs(network: Network, settings: PathSettings) -> Floats:
    """Return `open_costs`, dearer on a road that is shut for part of the counted period."""
    share = network.links.open_share
    return open_costs(network, settings) / (1 if share is None else share)


def open_costs(network: Network, settings: PathSettings) -> Floats:
    """Return what drivers are taken to minimise on each link: its time and toll, or its length."""
    links = network.links
    if settings.cost != "time":
        return np.array(links.length, dtype=np.float64)
    toll = 0 if links.toll is None else settings.toll_minutes * links.toll
    added = 0 if links.added_minutes is None else links.added_minutes
    return np.array(links.minutes + toll + added, dtype=np.float64)
