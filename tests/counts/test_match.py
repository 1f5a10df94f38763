import numpy as np
import pytest

from codecore.core.files import InputFile, open_input
from codecore.counts.matching.match import match_counts
from codecore.counts.matching.street_names import name_keys, same_street
from codecore.counts.matching.template import counts_template
from codecore.counts.reading.read import read_counts
from codecore.network.read import read_network
from tests.counts.files import METRE, streets
from tests.networks import grid_network, make_network


def matched(network, table, **options):
    return match_counts(read_counts(InputFile("c.csv", table.encode())), network, **options)


def links_of(found):
    return [np.flatnonzero(row).tolist() for row in found.on_links.toarray()]


def placed(network, x, y, direction, street="", **options):
    table = f"street,lat,lon,direction,count\n{street},{y * METRE},{10 + x * METRE},{direction},5"
    found = matched(network, table, **options)
    return links_of(found)[0], found.sites.iloc[0]


@pytest.fixture
def avenue():
    """A north-south dual carriageway, with a slip road, a side street and a one-way lane."""
    return streets(
        [
            *((0, -200), (0, 200), (20, 200), (20, -200), (-8, -200), (-8, -50)),
            *((0, 0), (-200, 0), (-35, 50), (-35, 200)),
        ],
        (0, 1, "primary", "Grand Avenue"),
        (2, 3, "primary", "Grand Avenue"),
        (4, 5, "primary_link", ""),
        (6, 7, "residential", "Side Street"),
        (7, 6, "residential", "Side Street"),
        (9, 8, "residential", "Back Lane"),
    )


@pytest.mark.parametrize(
    ("site", "links"),
    [
        ((2, 100, "N"), [0]),
        ((2, 100, "S"), [1]),
        ((2, 100, "290"), [0]),
        ((2, 100, ""), [0, 1]),
        ((-6, -100, "N"), [0]),
        ((-10, 1, "N"), [0]),
        ((-10, 1, "W"), [3]),
        ((-10, 1, "", "Side St"), [3, 4]),
        ((-10, 1, "", "GRAND AVE"), [0, 1]),
        ((-33, 100, "S"), [5]),
        ((-25, 100, "S", "Grand Avenue"), [1]),
    ],
)
def test_a_count_lands_on_its_own_road(avenue, site, links):
    assert placed(avenue, *site)[0] == links


@pytest.mark.parametrize("site", [(-33, 100, "N"), (-25, 100, "N", "Back Lane"), (2, 100, "E")])
def test_a_direction_that_the_road_lacks_is_not_put_on_another(avenue, site):
    links, found = placed(avenue, *site)
    assert (links, found["status"]) == ([], "no such direction")


def test_the_distance_limit_is_in_metres(avenue):
    links, site = placed(avenue, 80, 100, "S")
    assert (links, site["status"]) == ([], "too far")
    assert "60 m away" in site["reason"]
    assert placed(avenue, 80, 100, "S", max_distance_m=70)[1]["distance_m"] == pytest.approx(
        60, 0.01
    )


def test_a_compass_direction_follows_the_road_through_a_bend():
    points = [(0, -300), (0, 0), (60, -5), (60, 300)]
    ends = [(0, 1), (1, 2), (2, 3), (1, 0), (2, 1), (3, 2)]
    network = streets(points, *[(*pair, "primary", "Bend Road") for pair in ends])
    assert placed(network, 30, 0, "N")[0] == [1]
    assert placed(network, 30, 0, "S")[0] == [4]


def test_a_count_on_a_road_that_the_map_has_cut_off_is_reported(avenue):
    assert placed(avenue, -150, 20, "E")[0] == [4]
    assert placed(avenue, -150, 20, "E", "Grand Avenue")[1]["status"] == "not in network"


def test_a_nearer_road_that_loses_on_its_name_is_mentioned():
    points = [(0, 0), (0, 100), (12, 0), (12, 100)]
    network = streets(points, (0, 1, "primary", "Tunnel"), (2, 3, "primary", "Quay"))
    links, site = placed(network, 1, 50, "N", "Quay")
    assert (links, site["doubt"]) == ([1], "Tunnel runs alongside and is nearer.")


def test_a_site_right_on_a_slip_road_stays_there_in_doubt():
    points = [(0, 0), (0, 100), (7, 0), (7, 100)]
    network = streets(points, (0, 1, "primary", "Quay"), (2, 3, "primary_link", "Quay"))
    links, site = placed(network, 7, 50, "N", "Quay")
    assert (links, site["doubt"]) == ([1], "The main carriageway of Quay fits about as well.")
    links, site = placed(network, 5, 50, "N", "Quay")
    assert (links, site["doubt"]) == ([0], "A slip road of Quay runs alongside and is nearer.")


@pytest.mark.parametrize(
    ("road_class", "link"),
    [("", 0), ("Motorway", 0), ("Principal Arterial", 1), ("PA", 1), ("Ramp", 2), ("Local", 3)],
)
def test_the_files_road_class_chooses_between_stacked_roads(road_class, link):
    points = [(x, y) for x in (0, 2, 6, 9) for y in (0, 100)]
    classes = ["motorway", "primary", "motorway_link", "residential"]
    network = streets(points, *[(2 * at, 2 * at + 1, name, "") for at, name in enumerate(classes)])
    table = f"lat,lon,direction,road_class,count\n{50 * METRE},{10 + 3 * METRE},N,{road_class},5"
    assert links_of(matched(network, table)) == [[link]]


def test_another_name_is_doubted(avenue):
    assert "Grand Avenue" in placed(avenue, 2, 100, "N", "Mill Road")[1]["doubt"]


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("Müllerstraße", "Muller Str.", True),
        ("A 501", "A10;A501", True),
        ("A501 City Road", "City Rd", True),
        ("3 Avenue", "3rd Ave", True),
        ("A501", "A5201", False),
        ("East 154 Street", "East 155 Street", False),
        ("W 42 ST", "West 42nd Street", True),
        ("W 42 ST", "W 43 ST", False),
        ("U", "U", False),
    ],
)
def test_street_names(one, other, same):
    assert same_street(name_keys(one), name_keys(other)) == same


def test_ids_and_node_pairs():
    network = make_network([(0, 1), (0, 1), (1, 0), (1, 2)])
    found = matched(
        network,
        "site_id,link_id,from_node,to_node,direction,count\n"
        "a,L3,,,,1\nb,L3,,,,2\nc,,0,1,,3\nd,,0,1,both,4\ne,,2,1,,5\nf,,0,2,,6\ng,,0,9,,7\nh,L9,,,,8\n",
    )
    assert links_of(found) == [[3], [3], [0, 1], [0, 1, 2], [], [], [], []]
    assert found.used.tolist() == [True] * 4 + [False] * 4
    for site, words in enumerate(
        ["other way", "No link joins", "no node 9", "no link L9"], start=4
    ):
        assert words in found.sites["reason"][site]


def test_sites_given_by_id_get_a_position():
    site = matched(grid_network(2), "link_id,count\nL0,5\n").sites.iloc[0]
    assert (site["lon"], site["lat"]) == pytest.approx((24.001, 60))


def test_positions_need_a_network_with_coordinates():
    found = matched(make_network([(0, 1)]), "lat,lon,count\n60,24,5\n")
    assert "no coordinates" in found.sites["reason"][0]


def test_swapped_coordinates_are_noticed():
    found = matched(grid_network(3), "lat,lon,count\n24.001,60.001,5\n")
    assert any("swapped" in note for note in found.notes)


@pytest.mark.parametrize("seed", range(3))
def test_scattered_sites_find_their_links_whatever_their_counts(seed):
    network, rng = grid_network(5), np.random.default_rng(seed)
    tails, heads = (network.nodes.lonlat[end] for end in (network.links.tail, network.links.head))
    lonlat = tails + rng.uniform(0.2, 0.8, (len(tails), 1)) * (heads - tails)
    lonlat += rng.uniform(-1, 1, lonlat.shape) * (2e-4, 1e-4)
    bearings = (np.degrees(np.arctan2(*(heads - tails).T)) + rng.uniform(-40, 40, len(tails))) % 360
    for scale in (1, 5000):
        rows = np.column_stack([lonlat, bearings, rng.uniform(0, scale, len(tails))])
        table = "lon,lat,bearing,count\n" + "\n".join(",".join(map(str, row)) for row in rows)
        assert links_of(matched(network, table)) == [[link] for link in range(len(tails))]


@pytest.mark.parametrize("network", [grid_network(3), make_network([(0, 1), (1, 2)])])
def test_a_filled_template_matches(network):
    found = matched(network, counts_template(network).decode().replace(",\r\n", ",100\r\n"))
    assert found.used.all()
    assert found.on_links.sum(axis=0).max() == 1


def test_the_template_holds_no_formula():
    network = streets([(0, 0), (0, 100)], (0, 1, "primary", "=1+1"))
    assert b",'=1+1," in counts_template(network)
    assert counts_template(None).decode("utf-8-sig").startswith("site_id,")


@pytest.mark.parametrize(
    ("city", "reported"),
    [
        ("berlin", {}),
        # In the OSM file Old Street is cut off, Royal Mint Street is one-way, and the westbound
        # side of Theobalds Road is for buses only.
        (
            "london",
            {
                "8475E": "not in network",
                "27581W": "no such direction",
                "57690W": "no such direction",
            },
        ),
    ],
)
def test_real_sites_are_matched_where_the_map_has_their_road(shared, city, reported):
    folder = shared / "cases" / city
    network = read_network(folder / f"{city}.osm.bz2")
    found = match_counts(read_counts(open_input(folder / "sites.csv")), network)
    assert found.sites[~found.used].set_index("site_id")["status"].to_dict() == reported
    assert (found.on_links.sum(axis=1) == found.used).all()
