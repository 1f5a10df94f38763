"""A small street map with a bypass, slip roads, a roundabout and a cul-de-sac."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from codecore.core.units import METRES_A_DEGREE
from tests.networks import make_network, text

RING = [f"r{at}" for at in (0, 1, 2, 3, 4, 5, 6, 7, 0)]
PLACES = {
    "south": (0, -900),
    "off": (0, -300),
    "bridge": (0, 100),
    "on": (0, 300),
    "north": (0, 900),
    **{
        name: (200 - 20 * np.cos(at * np.pi / 4), 20 * np.sin(at * np.pi / 4))
        for at, name in enumerate(RING[:-1])
    },
    "cross": (500, 0),
    "bend": (530, 0),
    "east": (900, 0),
    "fork": (500, 120),
    "tip": (500, 200),
    "stub": (540, 120),
    "side": (520, -20),
    "lane": (500, -20),
}
"""Metres east and north. The ring runs clockwise from its western point."""
ROADS = [
    (["south", "off", "bridge"], "", "M1", "motorway", False),
    (["bridge", "on"], "Long Bridge", "M1", "motorway", False),
    (["on", "north"], "", "M1", "motorway", False),
    (["off", "r6"], "", "", "motorway_link", False),
    (["r2", "on"], "", "", "motorway_link", False),
    (RING, "", "", "primary", False),
    (["r4", "cross", "bend", "east"], "Mill Road", "", "primary", True),
    (["cross", "fork", "tip"], "Elm Close", "", "residential", True),
    (["fork", "stub"], "Elm Close", "", "residential", True),
    (["cross", "lane", "side"], "", "", "residential", True),
]
NODES = {name: number for number, name in enumerate(PLACES)}


def bypass(*, mirrored=False, **options):
    rows = [
        (NODES[tail], NODES[head], *words)
        for nodes, *words, is_two_way in ROADS
        for run in (nodes, nodes[::-1])[: 1 + is_two_way]
        for tail, head in pairwise(run)
    ]
    tail, head, names, refs, classes = map(list, zip(*rows, strict=True))
    xy = np.array([*PLACES.values()], dtype=float) * [-1 if mirrored else 1, 1]
    network = make_network(
        [*zip(tail, head, strict=True)],
        minutes=np.linalg.norm(xy[head] - xy[tail], axis=1) / 1000,
        lonlat=xy / METRES_A_DEGREE,
        names=text(names),
        refs=text(refs),
        road_class=text(classes),
        **options,
    )
    return replace(network, is_street_map=True)


def link(network, tail, head):
    return network.links.between[NODES[tail], NODES[head]][0]
