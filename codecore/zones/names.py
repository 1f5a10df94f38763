"""Names that tell a reader where a zone is."""

import re
from collections.abc import Iterable

import numpy as np

from codecore.core.arrays import Ints, Strings
from codecore.network.bearings import compass_point
from codecore.network.model import Network, class_rank


def street_names(network: Network, nodes: Ints) -> list[list[str]]:
    """Return the named streets at each node, biggest first, or else one that is a link away."""
    links = network.links
    order = np.argsort(class_rank(links.road_class), kind="stable")
    tail, head = links.tail[order], links.head[order]
    label = links.streets[order]
    named = label != ""
    found = []
    for node in nodes:
        here = (tail == node) | (head == node)
        if (here & named).any():
            found.append(list(dict.fromkeys(label[here & named])))
        else:
            around = np.union1d(tail[here], head[here])
            nearby = label[named & (np.isin(tail, around) | np.isin(head, around))]
            found.append([f"Off {name}" for name in nearby[:1]])
    return found


def junction_name(streets: list[str]) -> str:
    """Return what an inner zone is called, given the streets at its node. It may be empty."""
    return " / ".join(streets[:2])


def station_name(streets: list[str], bearing: float) -> str:
    """Return what a station is called, given its streets and its bearing from the area's middle."""
    return f"{streets[0] if streets else 'Gate'} ({compass_point(bearing)})"


def distinct_names(names: Iterable[str]) -> Strings:
    """Return the names, with a number after each that has been used before."""
    taken: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in taken:
            number += 1
            candidate = f"{name} {number}"
        taken[candidate] = None
    return np.array(list(taken), dtype=object)


def natural_order(ids: Iterable[str]) -> list[str]:
    """Return the ids sorted as people would sort them, with 2 before 10."""

    def key(text: str) -> tuple[list[str | int], str]:
        parts = re.split(r"([0-9]+)", text)
        return [int(part) if place % 2 else part for place, part in enumerate(parts)], text

    return sorted(ids, key=key)
