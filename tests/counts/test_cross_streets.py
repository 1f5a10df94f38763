from dataclasses import replace

import numpy as np
import pytest

from tests.counts.test_match import links_of, matched
from tests.networks import grid_network, text

STREETS = ["West 41st Street", "West 42nd Street", "West 43rd Street", "West 44th Street"]
AVENUES = ["Eighth Avenue", "7th Avenue", "Broadway", "5th Avenue"]
AS_FILED = (
    ["W 41 ST", "W 42 ST", "WEST 43 STREET", "W 44th St"],
    ["8 AVE", "7 Avenue", "BROADWAY", "FIFTH AV"],
)


@pytest.fixture
def midtown():
    network = grid_network(4)
    ends = zip(network.links.tail, network.links.head, strict=True)
    names = text(STREETS[a // 4] if abs(a - b) == 1 else AVENUES[a % 4] for a, b in ends)
    return replace(network, links=replace(network.links, names=names))


def between(network, *rows):
    body = "\n".join(f"S{number},{row},5" for number, row in enumerate(rows))
    return matched(network, f"site_id,street,from_street,to_street,direction,count\n{body}")


def test_every_block_is_found_by_its_names_in_either_order(midtown):
    (streets, avenues), rows, rng = AS_FILED, [], np.random.default_rng(0)
    for a, b in zip(midtown.links.tail, midtown.links.head, strict=True):
        way = {1: "EB", -1: "WB", 4: "NB", -4: "SB"}[b - a]
        a, b = rng.permutation([a, b])
        if abs(a - b) == 1:
            rows.append(f"{streets[a // 4]},{avenues[a % 4]},{avenues[b % 4]},{way}")
        else:
            rows.append(f"{avenues[a % 4]},{streets[a // 4]},{streets[b // 4]},{way}")
    found = between(midtown, *rows)
    assert links_of(found) == [[link] for link in range(len(rows))]
    assert found.sites["lat"].notna().all()


def test_a_stretch_of_several_blocks_is_doubted(midtown):
    found = between(midtown, "W 42 ST,8 AVE,5 AVE,")
    assert links_of(found) == [sorted(midtown.links.between[5, 6] + midtown.links.between[6, 5])]
    assert "middle block" in found.sites["doubt"][0]


@pytest.mark.parametrize(
    "row", ["W 45 ST,8 AVE,7 AVE,EB", "E 42 ST,8 AVE,7 AVE,EB", "W 42 ST,W 43 ST,7 AVE,EB"]
)
def test_names_that_the_network_lacks_ask_for_locations(midtown, row):
    found = between(midtown, row)
    assert found.sites["status"].tolist() == ["no location"]
    assert "needs locations" in found.notes[-1]
