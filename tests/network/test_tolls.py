import numpy as np
import pytest

from codecore.assignment.costs import congested_costs
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.network.read import read_uploaded_network
from codecore.paths.costs import link_costs
from codecore.paths.settings import PathSettings
from tests.network.maps import mapped, way


def gmns(*tolls):
    links = "".join(f"{n},1,2,2,{toll}\n" for n, toll in enumerate(tolls))
    return read_uploaded_network(
        [
            InputFile("node.csv", b"node_id\n1\n2\n"),
            InputFile("link.csv", f"link_id,from_node_id,to_node_id,length,toll\n{links}".encode()),
        ]
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_bridge_costs_one_toll_each_way_however_it_is_cut(seed):
    cuts = np.random.default_rng(seed).choice(range(200, 900, 100), seed, replace=False).tolist()
    sides = [way(10 + at, [at, at + 1]) for at in (100, *cuts, 900)]
    network = mapped(way(1, [*range(100, 1000, 100)], "primary", toll="yes"), *sides)
    extra = link_costs(network, PathSettings()) - network.links.minutes
    assert extra.sum() == pytest.approx(2 * 5)
    assert not extra[network.links.road_class == "residential"].any()


def test_a_long_toll_road_charges_by_distance():
    links = mapped(way(1, [100, 30100], "motorway", toll="yes")).links
    assert links.toll == pytest.approx(links.length / 10_000)


@pytest.mark.parametrize(
    "tags", [{}, {"toll__hgv": "yes"}, {"toll": "yes", "toll__motorcar": "no"}]
)
def test_a_road_that_is_free_for_cars(tags):
    assert mapped(way(1, [100, 200], **tags)).links.toll is None


def test_a_gmns_toll_is_an_amount_and_the_setting_says_what_it_is_worth():
    network = gmns("1.5", "", "0")
    assert list(network.links.minutes) == [2, 2, 2]
    assert list(link_costs(network, PathSettings(toll_minutes=4))) == [8, 2, 2]
    assert list(link_costs(network, PathSettings(cost="length"))) == [2, 2, 2]
    assert list(gmns("Yes", "no", "").links.toll) == [1, 0, 0]


def test_a_toll_does_not_rise_with_flow():
    free, tolled = (mapped(way(1, [100, 200], toll=it)) for it in ("no", "yes"))
    costs = [
        congested_costs(it, PathSettings(), 1).at(2 * it.links.capacity) for it in (free, tolled)
    ]
    assert costs[1] - costs[0] == pytest.approx([5, 5])


@pytest.mark.parametrize("toll", ["-1", "dear"])
def test_a_toll_that_is_no_amount_is_refused(toll):
    with pytest.raises(InputError, match="toll"):
        gmns("1", toll)
