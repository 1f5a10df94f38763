"""What is done to a network from any source, before zones are made on it."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from codecore.core.notices import Notice, about, note, warning
from codecore.network.gaps.join import with_gaps_joined
from codecore.network.model import Network
from codecore.network.moves import check_junctions
from codecore.network.sense import doubts


def finished(network: Network, open_gaps: Collection[str]) -> Network:
    """Return the network with its gaps joined, and with notices of what is still amiss."""
    check_junctions(network)
    network = with_gaps_joined(
        replace(network, notes=(*network.notes, *doubts(network))), open_gaps
    )
    in_parts = parts_warning(network) if network.is_street_map else ()
    return replace(network, notes=(*network.notes, *in_parts, *_toll_note(network)))


def parts_warning(network: Network) -> Iterator[Notice]:
    """Yield a warning if some links cannot be reached from others, in either direction."""
    links, size = network.links, len(network.nodes)
    graph = coo_array((np.ones(len(links)), (links.tail, links.head)), shape=(size, size))
    if (parts := connected_components(graph, directed=False)[0]) > 1:
        fact = f"The network is in {parts} parts with no road between them."
        yield warning("network_in_parts", fact)


def _toll_note(network: Network) -> Iterator[Notice]:
    if (toll := network.links.toll) is not None:
        fact = f"Links with a toll, which counts as time in choosing routes: {(toll > 0).sum():,}."
        yield note("tolls", fact, "Set what a toll is worth" + about("toll_minutes") + ".")
