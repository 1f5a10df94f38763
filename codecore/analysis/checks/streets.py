"""Checks of the streets: gaps, side streets flooded or empty, heaps of trip ends, and islands."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from codecore.analysis.checks.model import BUSY_SIDE_STREET, RESIDENTIAL, Finding, Traffic
from codecore.core.arrays import Floats, Ints
from codecore.core.lists import first_few
from codecore.core.units import flow_unit
from codecore.network.model import OLDER_STREETS
from codecore.network.naming import link_labels, link_names

NO_SIDE_STREETS = Finding(None, "The network has no residential streets.")
EMPTY = 0.5
"""Vehicles a day."""
MOST_EMPTY = 0.5
LEAST_ISLAND = 0.01
"""As a share of all trips."""


def open_gaps(traffic: Traffic) -> Finding:
    """Fail holes in main roads that were found, and not joined."""
    gaps = traffic.network.gaps
    if not gaps and not traffic.network.is_street_map:
        return Finding(None, "The network is not a street map.")
    if any(notice.code == OLDER_STREETS for notice in traffic.network.notes):
        return Finding(None, "The version that read these streets did not look for gaps.")
    if left := [f"{gap.street} ({gap.metres:,.0f} m)" for gap in gaps if not gap.joined]:
        return Finding(False, f"No traffic can cross these gaps in main roads: {first_few(left)}.")
    return Finding(
        True, f"All that were found are joined ({len(gaps)})." if gaps else "None found."
    )


def flooded_streets(traffic: Traffic) -> Finding:
    """Fail uncounted side streets that carry more than such a street plausibly can."""
    if not traffic.is_side_street.any():
        return NO_SIDE_STREETS
    flows = traffic.link_flows
    is_over = traffic.is_side_street & ~traffic.is_counted & (flows > traffic.side_street_limit)
    if not len(links := np.flatnonzero(is_over)):
        return Finding(True, "No uncounted residential street carries a main road's traffic.")
    named = _worst_streets(traffic, links, flows)
    return Finding(
        False, f"Uncounted residential streets carry more than such streets plausibly can: {named}."
    )


def empty_streets(traffic: Traffic) -> Finding:
    """Fail if most residential links carry nothing, though people live along them."""
    if not (is_lived_on := traffic.rank == RESIDENTIAL).any():
        return NO_SIDE_STREETS
    if not (traffic.zones.kinds == "inner").any():
        return Finding(None, "No trips begin inside the area.")
    is_empty = is_lived_on & (traffic.link_flows < EMPTY * min(traffic.counts.hours / 24, 1))
    share = is_empty.sum() / is_lived_on.sum()
    fact = f"{share:.0%} of residential links carry no traffic"
    if share <= MOST_EMPTY:
        return Finding(True, f"{fact}.")
    links = traffic.network.links
    longest = np.flatnonzero(is_empty)[np.argsort(-links.length[is_empty], kind="stable")]
    names = [*dict.fromkeys(filter(None, links.streets[longest]))][:3]
    such_as = f", such as {', '.join(names)}" if names else ""
    return Finding(False, f"{fact}{such_as}, so the flows on side streets mean little.")


def crowded_trip_ends(traffic: Traffic) -> Finding:
    """Fail streets on which more trips begin, or end, than any one street makes."""
    paths, spreads = traffic.paths, traffic.zones.spreads
    if not spreads.any():
        return Finding(None, "No trips begin along the streets.")
    begun, ended = (
        np.bincount(link, traffic.flows * spreads[zone], paths.link_count)
        for link, zone in ((paths.first_links, paths.origin), (paths.last_links, paths.destination))
    )
    trips = np.maximum(begun, ended)
    if not len(links := np.flatnonzero(trips > BUSY_SIDE_STREET * traffic.days)):
        return Finding(True, "No street makes or takes more trips than one street can.")
    fact = "Very many trips begin or end on these streets, which inflates their zones' pairs"
    return Finding(False, f"{fact}: {_worst_streets(traffic, links, trips)}.")


def _worst_streets(traffic: Traffic, links: Ints, flows: Floats) -> str:
    network, unit = traffic.network, flow_unit(traffic.counts.hours)
    links = links[np.argsort(-flows[links], kind="stable")]
    worst = links[np.sort(np.unique(link_labels(network, links), return_index=True)[1])]
    named = zip(link_names(network, worst), flows[worst], strict=True)
    return first_few([f"{it} ({flow:,.0f} {unit})" for it, flow in named], most=3, between="; ")


def uncounted_islands(traffic: Traffic) -> Finding:
    """Fail parts of the network that no road joins to a count, and that have trips."""
    network, paths, links = traffic.network, traffic.paths, traffic.network.links
    joins = csr_array((np.ones(len(links)), (links.tail, links.head)), (len(network.nodes),) * 2)
    size, part_of_node = connected_components(joins, directed=False)
    part = part_of_node[links.tail]
    trips = np.bincount(part[paths.first_links], traffic.flows, size)
    share = trips / (trips.sum() or 1)
    share[part[traffic.is_counted]] = 0
    if share.sum() < LEAST_ISLAND:
        return Finding(True, "Counts lie in the parts of the network that have trips.")
    islands = np.argsort(-share, kind="stable")[: np.count_nonzero(share)]
    busiest = [int(np.argmax(traffic.link_flows * (part == island))) for island in islands]
    named = first_few([f"around {it}" for it in link_names(network, busiest)], most=3, between="; ")
    return Finding(
        False,
        f"{share.sum():.0%} of the trips are in parts of the network that no road joins to a "
        f"count, so they rest on no count: {named}.",
    )
