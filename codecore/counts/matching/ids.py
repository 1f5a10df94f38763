"""Place a count by the network's own ids: a link, two nodes, or the three nodes of a turn."""

from collections.abc import Mapping
from itertools import product

from codecore.counts.matching.placement import Placement, UnplacedError
from codecore.counts.model import NO_SUCH_DIRECTION, NOT_IN_NETWORK
from codecore.network.model import Network

NO_U_TURN = "No route turns back along the street that it came by, so the U-turn cannot be used."


def position_of(index: Mapping[str, int], written: str) -> int | None:
    """Look up an id, allowing for the `.0` that a whole number gains in a column with gaps."""
    return index.get(written, index.get(written.removesuffix(".0")))


def by_link_id(network: Network, link_id: str, *, two_way: bool) -> Placement:
    """Return the link, and for a two-way total the one that runs back."""
    link = position_of(network.links.index, link_id)
    if link is None:
        raise UnplacedError(NOT_IN_NETWORK, f"The network has no link {link_id}.")
    back = int(network.links.reverse[link]) if two_way else -1
    return Placement((link, back) if back >= 0 else (link,))


def by_two_links(network: Network, first: str, second: str) -> Placement:
    """Return the turn from one link to another."""
    one, other = (by_link_id(network, link, two_way=False).links[0] for link in (first, second))
    if network.links.head[one] != network.links.tail[other]:
        raise UnplacedError(NOT_IN_NETWORK, f"Link {first} does not lead to link {second}.")
    if network.links.reverse[one] == other:
        raise UnplacedError(NO_SUCH_DIRECTION, NO_U_TURN)
    return _legal(network, [(one, other)])


def by_node_pair(network: Network, start: str, end: str, *, two_way: bool) -> Placement:
    """Return every link from one node to the other."""
    tail, head = (position_of(network.nodes.index, node) for node in (start, end))
    if tail is None or head is None:
        absent = start if tail is None else end
        raise UnplacedError(NOT_IN_NETWORK, f"The network has no node {absent}.")
    forward, back = (network.links.between.get(pair, []) for pair in ((tail, head), (head, tail)))
    if links := forward + back if two_way else forward:
        return Placement(tuple(dict.fromkeys(links)))
    if back:
        raise UnplacedError(
            NO_SUCH_DIRECTION, f"No link runs from node {start} to node {end}, only the other way."
        )
    raise UnplacedError(NOT_IN_NETWORK, f"No link joins node {start} to node {end}.")


def by_three_nodes(network: Network, start: str, via: str, end: str, *, two_way: bool) -> Placement:
    """Return every legal turn from a link into the middle node to a link out of it."""
    links = network.links
    before, after = (
        by_node_pair(network, *pair, two_way=two_way).links for pair in ((start, via), (via, end))
    )
    first, middle, last = (position_of(network.nodes.index, node) for node in (start, via, end))
    if first == last:
        raise UnplacedError(NO_SUCH_DIRECTION, NO_U_TURN)
    pairs = (*product(before, after), *product(after, before))
    return _legal(network, [it for it in pairs if links.head[it[0]] == middle == links.tail[it[1]]])


def _legal(network: Network, pairs: list[tuple[int, int]]) -> Placement:
    banned = network.banned_turns
    turns = tuple(
        (one, other) for one, other in pairs if other not in banned[banned[:, 0] == one, 1]
    )
    if not turns:
        raise UnplacedError(
            NO_SUCH_DIRECTION,
            "The network bans this turn.",
            "Check the movement; the ban may be newer than the count.",
        )
    return Placement(turns=turns)
