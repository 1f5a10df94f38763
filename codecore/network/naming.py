"""Streets and junctions in words by which a person can find them."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from codecore.core.arrays import Floats, Ints, Strings
from codecore.core.lists import first_few
from codecore.network.model import Links, Network
from codecore.network.moves import onward_links

UNNAMED = "Unnamed road"
_HEADINGS = (
    *("north", "north-east", "east", "south-east"),
    *("south", "south-west", "west", "north-west"),
)
_AT_NODE: WeakKeyDictionary[Links, dict[int, list[str]]] = WeakKeyDictionary()


def link_labels(network: Network, links: Ints | Sequence[int]) -> Strings:
    """Return what to call each of these links."""
    labels = network.links.names[np.asarray(links, dtype=np.int64)]
    for position in np.flatnonzero(labels == "").tolist():
        link = int(links[position])
        nameless = network.is_street_map and not network.links.refs[link]
        labels[position] = UNNAMED if nameless else network.link_label(link)
    return labels


def bearings(start: Floats, end: Floats) -> Floats:
    """Return degrees clockwise from north, from each start to its end."""
    east, north = (end - start).T
    return np.degrees(np.arctan2(east * np.cos(np.radians(start[:, 1])), north)) % 360


def headings(network: Network, links: Ints | slice = slice(None)) -> Strings:
    """Return the compass point that each link runs towards, or '' without coordinates."""
    tail, head = network.links.tail[links], network.links.head[links]
    if (lonlat := network.nodes.lonlat) is None:
        return np.full(len(tail), "", dtype=object)
    eighth = np.round(bearings(lonlat[tail], lonlat[head]) / 45).astype(int) % 8
    return np.array(_HEADINGS, dtype=object)[eighth]


def cross_streets(network: Network, links: Ints) -> tuple[Strings, Strings]:
    """Return another street at the start of each link and at its end, or '' if none is named."""
    at_node, own = _names_at_nodes(network.links), network.links.streets[links]

    def other(nodes: Ints) -> Strings:
        pairs = zip(nodes.tolist(), own, strict=True)
        found = [next((it for it in at_node.get(at, ()) if it != name), "") for at, name in pairs]
        return np.array(found, dtype=object)

    return other(network.links.tail[links]), other(network.links.head[links])


def sections(network: Network, links: Ints, *, both_ways: bool = False) -> list[str]:
    """Return which way each link runs, and between which streets, as far as that is known."""
    words = []
    for way, start, end in zip(
        headings(network, links), *cross_streets(network, links), strict=True
    ):
        way = "both directions" if both_ways else way and f"heading {way}"
        words.append(" ".join(filter(None, (way, start and f"from {start}", end and f"to {end}"))))
    return words


def stretch_name(network: Network, links: Sequence[int]) -> str:
    """Return one link, a link and its reverse, or several, in a phrase."""
    chosen = np.array(links)
    is_paired = np.isin(network.links.reverse[chosen], chosen)
    if len(chosen) == 1 or (len(chosen) == 2 and is_paired.all()):
        section = sections(network, chosen[:1], both_ways=len(chosen) == 2)[0]
        return ", ".join(filter(None, (link_labels(network, chosen[:1])[0], section)))
    names = first_few([*dict.fromkeys(link_labels(network, chosen))], most=3)
    return f"{names} ({len(chosen):,} links{', both directions' * bool(is_paired.all())})"


def whole_street(network: Network, links: Sequence[int]) -> list[int]:
    """Return the links with those that lead on from them, or to them, under the same name."""
    every, streets = network.links, network.links.streets
    before, after = onward_links(every.tail, every.head, len(network.nodes))
    same = (streets[before] == streets[after]) & (streets[before] != "")
    chain = csr_array((np.ones(same.sum()), (before[same], after[same])), shape=(len(every),) * 2)
    reached = [dijkstra(way, indices=links, min_only=True) for way in (chain, chain.T)]
    steps = np.minimum(*reached)
    # Round a loop the street leads back along itself. The nearer direction is the one meant.
    is_meant = (every.reverse < 0) | (steps <= steps[every.reverse])
    return [*links, *np.flatnonzero((steps > 0) & np.isfinite(steps) & is_meant).tolist()]


def junction_name(network: Network, node: int) -> str:
    """Return the streets that meet at a node, or else its id."""
    names = _names_at_nodes(network.links).get(node, [])
    return " / ".join(names[:2]) or f"node {network.nodes.ids[node]}"


def _names_at_nodes(links: Links) -> dict[int, list[str]]:
    if links not in _AT_NODE:
        found: dict[int, list[str]] = {}
        ends = np.append(links.tail, links.head).tolist()
        for node, name in zip(ends, np.tile(links.streets, 2), strict=True):
            if name and name not in found.setdefault(node, []):
                found[node].append(name)
        _AT_NODE[links] = found
    return _AT_NODE[links]
