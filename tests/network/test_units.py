"""Units, weights and coordinates in TNTP, and the checks that every source goes through."""

import numpy as np
import pandas as pd
import pytest

import codecore
from codecore.assignment.costs import congested_costs
from codecore.core.notices import Mention
from codecore.network.read import read_network
from codecore.paths.costs import link_costs
from codecore.paths.settings import PathSettings
from tests.network.maps import codes, upload

USUAL = "init_node term_node capacity length{} free_flow_time b power speed toll link_type"
ON_EARTH = "node x y\n1 5.1003 52.1001\n2 5.1003 52.1361\n3 5.1003 52.1181\n"


def tntp(length=2, time=2, rest="0 0 1", heading=None, unit=" (km)", more=""):
    rows = "".join(f"{ends} 800 {length} {time} 0.15 4 {rest} ;\n" for ends in ("1 3", "3 2"))
    heading = heading or USUAL.format(unit)
    return f"<NUMBER OF ZONES> 2\n{more}<END OF METADATA>\n~ {heading} ;\n{rows}"


def advised(network, code):
    (notice,) = (it for it in network.notes if it.code == code)
    return {it.setting: it.value for it in notice.parts if isinstance(it, Mention) and it.value}


@pytest.mark.parametrize(("time", "unit"), [(2 / 60, "h"), (120, "s")])
def test_following_the_warning_on_speeds_gives_the_right_times(time, unit):
    network = upload(a_net_tntp=tntp(time=time))
    assert advised(network, "odd_speeds") == {"time_unit": unit}
    told = upload({"time_unit": unit}, a_net_tntp=tntp(time=time))
    assert told.links.minutes == pytest.approx([2, 2])
    assert not codes(told, "warning")


def test_hours_are_read_from_a_heading_or_doubted_with_no_unit_of_length():
    heading = "from to capacity length (mi) Free Flow Time\xa0(hours) B power"
    assert upload(a_net_tntp=tntp(time=0.05, heading=heading)).links.minutes[0] == 3
    assert "odd_speeds" in codes(upload(a_net_tntp=tntp(time=0.05, unit="")), "warning")
    assert not codes(upload(a_net_tntp=tntp(unit="")), "warning")


def test_capacity_by_the_lane_and_a_set_with_other_names(tmp_path):
    heading = "from to capacity{} length (km) fftt alpha beta speed limit critical speed lanes"
    text = tntp(rest="60 45 3", heading=heading.format(" (veh/h/lane)"))
    (tmp_path / "Nine_node_network_2016_01.tntp").write_text(text)
    (tmp_path / "Nine_node_nodes_2016_01.tntp").write_text(ON_EARTH)
    (tmp_path / "Nine_node_trips_2016_01.tntp").write_text("<NUMBER OF ZONES> 2")
    (tmp_path / "zones.geojson").write_text("{}")
    for path in (tmp_path, tmp_path / "Nine_node_network_2016_01.tntp"):
        network = read_network(path)
        links = network.links
        assert (links.capacity[0], links.lanes[0], links.road_class[0]) == (2400, 3, "")
        assert links.geometry is not None
        assert not codes(network, "warning")
    silent = tntp(rest="60 45 3", heading=heading.format(""))
    assert codes(upload(a_net_tntp=silent), "warning") == {"capacity_per"}
    assert upload({"capacity_per": "lane"}, a_net_tntp=silent).links.capacity[0] == 2400


@pytest.mark.parametrize("unit", [" (km)", ""])
def test_a_local_grid_is_not_degrees(unit):
    grid = "node x y\n1 3.125 7.011\n2 5.731 8.402\n3 4.377 7.913\n"
    assert upload(a_net_tntp=tntp(unit=unit), a_node_tntp=grid).nodes.lonlat is None
    forced = upload({"crs": "EPSG:4326"}, a_net_tntp=tntp(), a_node_tntp=grid)
    assert forced.nodes.lonlat[0] == pytest.approx([3.125, 7.011])
    assert "lengths_off_map" in codes(forced, "warning")
    country = upload(a_net_tntp=tntp(length=180, time=120, unit=unit), a_node_tntp=grid)
    assert (country.nodes.lonlat is not None, country.km_per_unit) == (True, 1)


def test_a_chosen_unit_is_checked_against_the_map():
    network = upload({"length_unit": "mi"}, a_net_tntp=tntp(unit=""), a_node_tntp=ON_EARTH)
    assert advised(network, "lengths_off_map") == {"length_unit": "km"}


def test_one_wild_link_is_named():
    rows = "".join(f"{a} {b} 800 2 2 0.15 4 ;\n" for a, b in ((2, 3), (3, 1)) * 5)
    text = tntp() + rows + "1 3 800 2000 2 0.15 4 ;\n"
    network = upload(a_net_tntp=text, a_node_tntp=ON_EARTH)
    assert codes(network, "warning") == {"odd_lengths"}
    assert "odd_link_speeds" in codes(network, "note")


def test_tolls_and_distance_add_to_cost_and_not_to_time():
    factors = "<TOLL FACTOR> 0.02\n<DISTANCE FACTOR> 0.5\n"
    network = upload(a_net_tntp=tntp(rest="0 150 1", more=factors))
    assert list(network.links.minutes) == [2, 2]
    assert link_costs(network, PathSettings()) == pytest.approx([2 + 3 + 1] * 2)
    at_capacity = congested_costs(network, PathSettings(), 1).at(np.full(2, 800))
    assert at_capacity == pytest.approx([2 * 1.15 + 3 + 1] * 2)
    told = upload({"toll_factor": 0.1}, a_net_tntp=tntp(rest="0 150 1", more=factors))
    assert link_costs(told, PathSettings())[0] == pytest.approx(2 + 15 + 1)


def test_a_toll_of_unknown_worth_is_a_warning_and_its_flag_moves_the_traffic(tmp_path):
    (path := tmp_path / "a_net.tntp").write_text(
        tntp(rest="0 100 1") + "1 4 800 3 3 0.15 4 0 0 1\n4 5 800 3 3 0.15 4 0 0 1\n"
        "5 2 800 3 3 0.15 4 0 0 1\n"
    )
    counts = pd.DataFrame({"link_id": ["4"], "count": [300]})
    assert codes(read_network(path), "warning") == {"tolls_ignored"}
    saved = tmp_path / "a.codecore"
    codecore.estimate(network=path, counts=counts, toll_factor=0.1, holdout=False, save=saved)
    flows = codecore.estimate(study=saved).link_flows["flow"].tolist()
    assert flows == pytest.approx([0, 0, 300, 300, 300], abs=15)


def test_a_setting_that_does_nothing_says_so():
    assert codes(upload({"speed_unit": "mph"}, a_net_tntp=tntp()), "warning") == {"idle_setting"}


@pytest.mark.parametrize("case", ["siouxfalls", "anaheim", "chicago", "winnipeg"])
def test_published_networks_raise_no_doubts(shared, case):
    assert not codes(read_network(shared / "cases" / case / f"{case}_net.tntp"), "warning")


def test_tntp_dialects():
    shut = upload(a_net_tntp=tntp() + "2 3 0 2 0 0.15 4 0 -1 1 ;\n")
    assert (shut.links.ids.tolist(), codes(shut, "warning")) == (["1", "2"], {"no_room_for_cars"})
    numbered = (
        tntp(heading="link_id " + USUAL.format(""))
        .replace("\n1 3", "\n7 1 3")
        .replace("\n3 2", "\n8 3 2")
    )
    assert upload(a_net_tntp=numbered).links.capacity.tolist() == [800, 800]
    turned = "node lat lon\n1 52.1001 5.1003\n2 52.1361 5.1003\n3 52.1181 5.1003\n"
    assert upload(a_net_tntp=tntp(), a_node_tntp=turned).nodes.lonlat[0].tolist() == [
        5.1003,
        52.1001,
    ]
