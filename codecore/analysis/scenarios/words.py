"""A change in a sentence that a client can read."""

from collections.abc import Sequence

from codecore.analysis.scenarios import changes as kinds
from codecore.analysis.scenarios.changes import Change
from codecore.core.lists import first_few
from codecore.network.model import Network
from codecore.network.naming import junction_name, link_labels, stretch_name


def described(
    change: Change, network: Network, links: Sequence[int] = (), nodes: Sequence[int] = ()
) -> str:
    """Return what a change does, at the links or nodes that it was found at, or else as given."""
    place = stretch_name(network, links) if links else _as_given(change)
    junctions = [junction_name(network, node) for node in nodes]
    value = change.value or 0
    match change.action:
        case kinds.CLOSE:
            return f"Close {place}"
        case kinds.FILTER:
            return f"Stop through traffic on {place}"
        case kinds.ONE_WAY:
            return f"Make one-way: {place}"
        case kinds.SPEED:
            return f"{value:.3g} km/h on {place}"
        case kinds.LANES:
            return f"{value:g} lane{'s' * (value != 1)} on {place}"
        case kinds.BAN_TURN if links:
            into = link_labels(network, [links[-1]])[0]
            return f"Ban the turn into {into} from {stretch_name(network, links[:1])}"
        case kinds.BAN_TURN:
            return f"Ban the turn at {place}"
        case kinds.NEW_ROAD:
            ends = " to ".join(junctions or change.nodes)
            return f"{change.name or 'A new road'} from {ends}, at {value:.3g} km/h"
        case kinds.DEVELOPMENT:
            trips = f"{change.arrivals:,.0f} in and {change.departures:,.0f} out"
            return f"{change.name or 'A development'} at {(junctions or [place])[0]}: {trips}"
    whose = f"trips from or to {first_few(change.zones, most=3)}" if change.zones else "all trips"
    return f"{100 * (value - 1):+.3g}% on {whose}"


def _as_given(change: Change) -> str:
    if change.links:
        return f"link{'s' * (len(change.links) > 1)} {first_few(change.links, most=3)}"
    if change.nodes:
        return f"node{'s' * (len(change.nodes) > 1)} {' → '.join(change.nodes)}"
    return "" if change.lat is None else f"{change.lat:.5f}, {change.lon:.5f}"
