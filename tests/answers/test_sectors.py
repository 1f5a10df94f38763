import json
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csc_array, eye_array

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.network.model import Locality
from codecore.outputs.answers import charts, tables, words
from tests.answers.asked import CENTRE, ask, box, geojson, town_by_class
from tests.network.maps import as_xml, mapped, node, reply, upload, way
from tests.report.reading import number
from tests.scenarios.results import town

WEST, EAST = box(-0.5, -0.5, 3.5, 8.5), box(3.5, -0.5, 6.5, 8.5)


def csv(text):
    return InputFile("sectors.csv", text.encode())


def test_automatic_sectors_hold_all_the_trips_of_every_class():
    table = tables.sector_table(ask(town_by_class(), inner_sectors=2))
    names = table["origin"].unique()
    sides = [name.split()[1] for name in names if name.startswith("Outside")]
    assert (len(names), sides) == (6, ["north", "east", "south", "west"])
    assert table["trips"].sum() == pytest.approx(town().flows.sum())
    assert table["trips_hgv"].sum() == pytest.approx(town_by_class().class_flows["hgv"].sum())
    assert (table["trips_car"] + table["trips_hgv"]).tolist() == pytest.approx(
        table["trips"].tolist()
    )
    assert ((table["low"] <= table["trips"]) & (table["trips"] <= table["high"])).all()


def test_polygons_and_a_table_of_nodes_give_each_trip_the_sectors_of_its_ends():
    result, network = town(), town().study.network
    of_node = {node: "W" if node % 9 < 4 else "E" for node in range(81) if node % 9 < 7}
    slow = pd.Series(0.0, pd.MultiIndex.from_product([["W", "E"]] * 2))
    for path in np.flatnonzero(result.flows).tolist():
        first, *_, last = result.paths.nodes_of(path, network).tolist()
        if first in of_node and last in of_node:
            slow[of_node[first], of_node[last]] += result.flows[path]
    rows = "".join(f"{node},{of_node.get(node, 'Far')}\n" for node in range(81))
    for file in (geojson(W=WEST, E=EAST), csv("node_id,sector\n" + rows)):
        table = tables.sector_table(ask(sectors_file=file)).set_index(["origin", "destination"])
        assert table["trips"][slow.index].tolist() == pytest.approx(slow.tolist())
        assert table["trips"].sum() == pytest.approx(result.flows.sum())


def test_what_no_sector_holds_is_grouped_and_an_empty_sector_is_named():
    sectors = ask(sectors_file=geojson(W=WEST, Sea=box(50, 50, 51, 51))).sectors
    assert [*sectors.names[:3]] == ["W", "Rest of the area", "Outside, north"]
    assert [(it.code, "Sea" in it) for it in sectors.notes] == [("sectors_miss_network", True)]


def test_zones_can_be_grouped_by_their_ids():
    zones = town().study.zones
    sectors = ask(
        sectors_file=csv(f"zone,sector\n{zones.ids[0]},One\n{zones.ids[1]},One\n")
    ).sectors
    assert sectors.leaving.value[0] == pytest.approx(town().flows[town().paths.origin < 2].sum())


@pytest.mark.parametrize(
    ("file", "said"),
    [
        (geojson(A=WEST, B=box(1.5, -0.5, 6.5, 8.5)), "'A' and 'B' overlap: 18 junctions"),
        (geojson(A=box(50, 50, 51, 51)), "No junction .* lies in any sector"),
        (csv("node_id,sector\n1,A\n2,A\n1,B\n"), "line 4.* another sector"),
        (csv("node_id,sector\nx,A\ny,A\n1,B\n"), "line 2.* not a node"),
        (csv("zone_id,sector\nnone,A\n"), "not one of the zones"),
        (csv("node_id,size\n1,4\n"), "sector"),
        (csv("street,sector\nHigh,A\n"), "does not say what lies in each sector"),
    ],
)
def test_sectors_that_cannot_be_used_are_refused_and_automatic_ones_stand_in(file, said):
    answers = ask(sectors_file=file)
    with pytest.raises(InputError, match=said):
        answers.check()
    assert [*answers.sectors.names] == [*ask().sectors.names]


def test_a_range_is_the_posterior_of_the_linear_model_written_out_in_full():
    demand = replace(ask().demand, total_range=None)
    root = demand._shaken(eye_array(len(demand.flows), format="csc")).toarray()
    seen = demand.measured.toarray()
    some = (np.random.default_rng(0).random((len(demand.flows), 3)) < 0.3).astype(float)
    # The information form, where the product uses the covariance form.
    weighted = root @ seen / demand.sigma
    precision = np.eye(len(root)) + weighted @ weighted.T
    error = np.sqrt(np.diag((root @ some).T @ np.linalg.solve(precision, root @ some)))
    value, _, high = demand.ranged(csc_array(some))
    assert np.log(high / value) * value == pytest.approx(1.28155 * error, rel=1e-3)


def test_all_trips_have_the_estimates_range_and_a_counted_link_about_its_counts():
    demand = ask().demand
    _, low, high = demand.ranged(csc_array(np.ones((len(demand.flows), 1))))
    assert (low[0], high[0]) == pytest.approx(town().total_range, rel=1e-3)
    value, _, high = demand.ranged(demand.measured)
    assert np.median(np.log(high / value) * value / demand.sigma) == pytest.approx(1.28, rel=0.1)


def test_a_sectors_total_has_the_range_of_that_sum_alone():
    demand = ask().demand
    row, column = demand.paths.origin % 3, demand.paths.destination % 3
    _, leaving, arriving = demand.matrix(row, column, 3)
    for found, end in ((leaving, row), (arriving, column)):
        assert np.allclose(found, demand.ranged(csc_array(np.eye(3)[end])))


def test_one_users_sectors_never_wait_for_anothers(monkeypatch):
    both = threading.Barrier(2, timeout=60)
    monkeypatch.setattr("codecore.pipeline.answers.sector_matrix", lambda *_: both.wait())
    users = [replace(ask()), replace(ask())]
    with ThreadPoolExecutor(4) as threads:
        found = [*threads.map(lambda it: it.sectors, users * 2)]
    assert found in ([0, 1, 0, 1], [1, 0, 1, 0])


def test_the_heat_map_of_zones_has_every_trip():
    (cells,) = charts.zone_heatmap(ask()).data
    assert cells.customdata.sum() == pytest.approx(town().flows.sum(), rel=1e-5)


def test_totals_by_road_add_up_over_roads_classes_and_both_sides_of_a_boundary():
    halves = geojson(W=box(-9, -9, 3.3, 19), E=box(3.3, -9, 19, 19))
    table = tables.all_road_totals(ask(town_by_class(), cordon_file=halves, year_factor=300))
    km = table.set_index(["area", "vehicle_class", "road_class"])["vehicle_km"].sort_index()
    whole = km["Whole area", "all vehicles"]
    assert whole["all roads"] == pytest.approx(town().vehicle_km)
    assert whole["primary"] + whole["residential"] == pytest.approx(whole["all roads"])
    assert (km["W"] + km["E"]).tolist() == pytest.approx(km["Whole area"].tolist())
    assert (km["W", "car"] + km["W", "hgv"]).tolist() == pytest.approx(
        km["W", "all vehicles"].tolist()
    )
    assert (
        table["yearly_vehicle_hours_high"].tolist() == (300 * table["vehicle_hours_high"]).tolist()
    )
    free = town().link_flows @ town().study.network.links.minutes / 60
    assert free <= ask(drawn_cordons=(CENTRE,)).road_totals()["vehicle_hours"].iloc[-1] < 1.5 * free


def test_sectors_are_named_after_the_places_on_the_map():
    def place(number, kind, name):
        return node(number, place=kind, name=name)

    streets = way(1, [0, 900, 909, 9, 0]), way(2, [900, 1000])
    places = (
        place(303, "suburb", "Mill End"),
        place(404, "farm", "Dairy"),
        place(5050, "town", "Far"),
    )
    xml = as_xml(reply(*streets, *places))
    for network in (mapped(*streets, *places), upload(map_osm=xml)):
        assert [(it.name, it.kind) for it in network.localities] == [("Mill End", "suburb")]
    localities = Locality("Upton", "suburb", 24.02, 60.019), Locality("Grid", "city", 24.02, 60.001)
    localities += (Locality("Nook", "hamlet", 24.02, 60.002),)
    study = replace(town().study, network=replace(town().study.network, localities=localities))
    names = ask(replace(town(), study=study), inner_sectors=1).sectors.names
    assert names[0] == "Grid centre and Upton"


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"WD21CD": "E05", "WD21NM": "Upton"}, "Upton"),
        ({"name": "Ward 1", "sector": "N"}, "N"),
        (None, "one"),
    ],
)
def test_a_polygon_is_named_by_its_likeliest_field_or_its_file(fields, name):
    shape = WEST.__geo_interface__
    document = {"type": "Feature", "properties": fields, "geometry": shape} if fields else shape
    assert (
        ask(sectors_file=InputFile("one.geojson", json.dumps(document).encode())).sectors.names[0]
        == name
    )


def test_a_few_unknown_nodes_are_named_and_a_regions_other_sectors_are_no_obstacle():
    (notice,) = ask(sectors_file=csv("node_id,sector\n1.0,A\n2,A\n3x,B\n")).notes
    assert (notice.code, "3x" in notice) == ("unknown_nodes", True)
    far = {f"Far {n}": box(50 + n, 50, 51 + n, 51) for n in range(70)}
    assert ask(sectors_file=geojson(W=WEST, **far)).sectors.names[0] == "W"


def test_a_rounded_figure_lies_within_its_rounded_range():
    chance = np.random.default_rng(0)
    for value, factor in zip(
        10 ** chance.uniform(0, 7, 300), chance.uniform(1, 1.1, 300), strict=True
    ):
        low, high = map(number, words.span(value / factor, value * factor).split(" to "))
        assert low <= number(words.about(value)) <= high
