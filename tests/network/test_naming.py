from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from codecore.network.naming import (
    cross_streets,
    junction_name,
    link_labels,
    link_names,
    place_columns,
    stretch_name,
)
from codecore.network.read import read_network
from codecore.network.roundabouts import roundabouts
from tests.bypass import NODES, RING, bypass, link
from tests.networks import grid_network, make_network, text

ROUNDABOUT = "oundabout at Mill Road / M1"


@pytest.mark.parametrize(
    ("ends", "words"),
    [
        (("off", "r6"), f"Slip road from M1 to r{ROUNDABOUT}, heading north-east"),
        (("r4", "cross"), f"Mill Road, heading east from r{ROUNDABOUT} to Elm Close"),
        (("cross", "fork"), "Elm Close, heading north from Mill Road to 120 m north of Mill Road"),
        (("fork", "stub"), "Elm Close, heading east from 120 m north of Mill Road to dead end"),
        (
            ("cross", "lane"),
            "Unnamed road, heading south from Mill Road to 20 m south of Mill Road",
        ),
        (
            ("r1", "r2"),
            f"R{ROUNDABOUT}, heading north-east from 20 m south-west of M1 exit to M1 exit",
        ),
    ],
)
def test_a_link_is_named_by_what_it_is_and_what_lies_at_its_ends(ends, words):
    network = bypass()
    assert stretch_name(network, [link(network, *ends)]) == words


def test_a_road_between_slip_roads_is_placed_by_them_though_its_name_changes():
    network = bypass()
    chosen = np.array([link(network, "south", "off"), link(network, "bridge", "on")])
    starts, ends = cross_streets(network, chosen)
    assert ends.tolist() == ["Mill Road exit", "Mill Road entry"]
    assert starts.tolist() == ["end of the mapped road", "200 m south of Mill Road entry"]


def test_no_two_links_have_one_name_and_a_junction_has_its_streets():
    network = bypass()
    assert len({*link_names(network, np.arange(len(network.links)))}) == len(network.links)
    assert junction_name(network, NODES["cross"]) == "Mill Road / Elm Close"
    assert junction_name(network, NODES["bend"]) == "Mill Road, 30 m east of Elm Close"


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_roundabout_is_found_whichever_way_it_turns(mirrored):
    network = bypass(mirrored=mirrored)
    arcs = [link(network, *ends) for ends in pairwise(RING)]
    assert np.flatnonzero(roundabouts(network) >= 0).tolist() == arcs


def test_a_block_of_one_way_streets_is_no_roundabout():
    square = [(0, 0), (0.001, 0), (0.001, 0.001), (0, 0.001)]
    assert (roundabouts(make_network([(0, 1), (1, 2), (2, 3), (3, 0)], lonlat=square)) < 0).all()


def test_a_planning_network_with_no_names_has_only_its_nodes():
    network = grid_network(3)
    assert link_labels(network, [0]).tolist() == ["0 → 1"]
    assert junction_name(network, 4) == "node 4"
    places = place_columns(network)
    assert {*places["street"], *places["starts_at"], *places["ends_at"]} == {""}


def test_without_coordinates_a_far_cross_street_is_only_near():
    names = text(["High Street", "High Street", "Mill Road"])
    network = make_network([(0, 1), (1, 2), (2, 3)], names=names)
    assert stretch_name(network, [1]) == "High Street, from near Mill Road to Mill Road"


def test_the_order_of_the_links_changes_no_name():
    network = bypass()
    order = np.random.default_rng(0).permutation(len(network.links))
    shuffled = replace(network, links=network.links.take(order))
    assert (link_names(shuffled, np.arange(len(order))) == link_names(network, order)).all()


def test_nearly_every_link_of_a_real_town_has_a_name_of_its_own(shared):
    network = read_network(next((shared / "streets" / "oxford").glob("*.osm*")))
    names = link_names(network, np.arange(len(network.links)))
    assert len({*names}) > 0.97 * len(names)
    assert not any("→" in name for name in names)
