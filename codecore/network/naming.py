"""Streets and junctions in words by which a person can find them."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from codecore.core.arrays import Floats, Ints, Strings
from codecore.core.lists import first_few
from codecore.network.bearings import bearing_along
from codecore.network.landmarks import compass_words, landmarks, offsets
from codecore.network.model import Network
from codecore.network.moves import onward_links

UNNAMED = "Unnamed road"


def link_labels(network: Network, links: Ints | Sequence[int]) -> Strings:
    """Return each link's street, or else what it is, or in a planning network its two nodes."""
    chosen = np.asarray(links, dtype=np.int64)
    labels = street_names(network, chosen)
    ends = network.link_columns(chosen[labels == ""])
    labels[labels == ""] = ends["from_node"] + " → " + ends["to_node"]
    return labels


def link_label(network: Network, link: int) -> str:
    """Return the same for one link."""
    return str(link_labels(network, [link])[0])


def street_names(network: Network, links: Ints | slice = slice(None)) -> Strings:
    """Return `link_labels` for a table that has the nodes too, so with '' in their place."""
    names = network.links.names[links]
    names = np.where(names == "", network.links.refs[links], names)
    if (is_nameless := names == "").any() and (network.is_street_map or _has_names(network)):
        otherwise = UNNAMED * network.is_street_map
        roads = landmarks(network).roads[links][is_nameless]
        names[is_nameless] = [it[:1].upper() + it[1:] or otherwise for it in roads]
    return names


def _has_names(network: Network) -> bool:
    return any(network.links.names) or any(network.links.refs)


def bearings(start: Floats, end: Floats) -> Floats:
    """Return degrees clockwise from north, from each start to its end."""
    return bearing_along(offsets(start, end))


def headings(network: Network, links: Ints | slice = slice(None)) -> Strings:
    """Return the compass point that each link runs towards, or '' without coordinates."""
    tail, head = network.links.tail[links], network.links.head[links]
    if (lonlat := network.nodes.lonlat) is None:
        return np.full(len(tail), "", dtype=object)
    return compass_words(offsets(lonlat[tail], lonlat[head]))


def cross_streets(network: Network, links: Ints | slice) -> tuple[Strings, Strings]:
    """Return what lies at the start of each link and at its end, or '' if nothing is known.

    That is another street, a slip road's entry or exit, a dead end, or how far the nearest is.
    """
    known = landmarks(network)
    return known.starts[links].copy(), known.ends[links].copy()


def place_columns(network: Network, links: Ints | slice = slice(None)) -> dict[str, Strings]:
    """Return the columns by which a reader of a table finds each link."""
    starts, ends = cross_streets(network, links)
    return {
        "street": street_names(network, links),
        "direction": headings(network, links),
        "starts_at": starts,
        "ends_at": ends,
    }


def sections(network: Network, links: Ints, *, both_ways: bool = False) -> list[str]:
    """Return which way each link runs, and between which streets, as far as that is known."""
    words = []
    for way, start, end in zip(
        headings(network, links), *cross_streets(network, links), strict=True
    ):
        way = "both directions" if both_ways else way and f"heading {way}"
        words.append(" ".join(filter(None, (way, start and f"from {start}", end and f"to {end}"))))
    return words


def link_names(
    network: Network, links: Ints | Sequence[int], *, both_ways: bool = False
) -> Strings:
    """Return each link in a phrase: its street, its heading and what lies at each end."""
    chosen = np.asarray(links, dtype=np.int64)
    names = []
    for label, section in zip(
        link_labels(network, chosen), sections(network, chosen, both_ways=both_ways), strict=True
    ):
        way, word, ends = section.partition("from ")
        # A slip road's label has its ends already.
        said = way.strip() if word and label.endswith(word + ends) else section
        names.append(f"{label}, {said}" if said else label)
    return np.array(names, dtype=object)


def stretch_name(network: Network, links: Sequence[int]) -> str:
    """Return one link, a link and its reverse, or several, in a phrase."""
    chosen = np.array(links)
    is_paired = np.isin(network.links.reverse[chosen], chosen)
    if len(chosen) == 1 or (len(chosen) == 2 and is_paired.all()):
        return str(link_names(network, chosen[:1], both_ways=len(chosen) == 2)[0])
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


def junction_names(network: Network, nodes: Ints) -> Strings:
    """Return the streets that meet at each node, or '' where none nearby has a name."""
    return landmarks(network).junctions[nodes]


def junction_name(network: Network, node: int) -> str:
    """Return the streets that meet at a node, or else its id."""
    return str(landmarks(network).junctions[node]) or f"node {network.nodes.ids[node]}"
