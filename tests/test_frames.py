"""DataFrames, GeoDataFrames and osmnx graphs give what the same files give."""

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import pytest
import shapely

import codecore
from codecore.core.resources import project_file
from tests.studies import PATHS, example_files, path_rows, study_of

COUNTS = pd.DataFrame({"from_node": [12, 23], "to_node": [13, 22], "count": [400, 300]})
TABLES = {
    "validation": {"site_id": ["V"], "from_node": [4], "to_node": [1], "count": [70.125]},
    "corrections": {"site_id": ["S1-3"], "action": ["exclude"]},
    "prior": {"origin": [3, 3, 4], "destination": [1, 2, 2], "trips": [100.5, 80, 1.234]},
    "zone_totals": {"zone": [2, 3], "trips_in": [270, None], "trips_out": [None, 190]},
    "route_sample": {"origin": [3], "destination": [1], "nodes": ["3 2 1"], "seen": [4]},
    "od_sample": {"origin": [4], "destination": [2], "seen": [9]},
    "known_flows": {"origin": [4], "destination": [2], "trips": [200]},
    "known_splits": {"origin": [3], "destination": [1], "nodes": ["3 2 1"], "share": [1.0]},
    "weights": {"origin": [3], "destination": [1], "nodes": ["3 1"], "weight": [2.5]},
    "zones": {"zone_id": [1, 2, 3, 4], "node_id": [1, 2, 3, 4], "name": [*"ABCÄ"]},
}


def assert_same_tables(a, b):
    for name in ("link_flows", "od_matrix", "path_flows"):
        pd.testing.assert_frame_equal(getattr(a, name), getattr(b, name))
    columns = ["site_id", "observed", "estimated", "status"]
    pd.testing.assert_frame_equal(a.counts_fit[columns], b.counts_fit[columns])


def test_every_table_may_be_a_frame_and_is_saved_with_the_study(tmp_path):
    files = example_files(tmp_path) | {"holdout": False}
    frames = {name: pd.DataFrame(columns) for name, columns in TABLES.items()}
    for name, frame in frames.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    expected = codecore.estimate(**files, **{name: tmp_path / f"{name}.csv" for name in frames})
    frames["counts"] = pd.read_csv(files["counts"]).set_index("site_id")
    frames["paths"] = path_rows(PATHS).assign(nodes=[path.split() for path in PATHS])
    frames["prior"] = frames["prior"].set_index(["origin", "destination"])["trips"]
    saved = tmp_path / "a.codecore"
    assert_same_tables(codecore.estimate(**files | frames, save=saved), expected)
    assert_same_tables(codecore.estimate(study=saved), expected)
    assert expected.counts_fit["observed"].iloc[-1] == 70.125


def test_a_square_matrix_keeps_its_index_and_chosen_rows_lose_theirs(tmp_path):
    files = example_files(tmp_path)
    del files["paths"]
    square = pd.DataFrame(np.arange(16.0).reshape(4, 4), index=range(1, 5), columns=range(1, 5))
    rows = square.stack().rename_axis(["origin", "destination"]).rename("trips").reset_index()
    pairs = rows[rows["origin"] > 2][["origin", "destination"]].query("origin != destination")
    a, b = (
        codecore.estimate(**files, prior=it, pairs=pairs, holdout=False) for it in (square, rows)
    )
    assert_same_tables(a, b)
    assert {*a.od_matrix["origin"]} == {"3", "4"}


def test_numbers_stay_numbers_whatever_is_said_of_other_files():
    counts = pd.DataFrame({"link_id": [7, None, 9], "lat": 1.5, "lon": 2.5, "count": [1.234, 5, 6]})
    for decimal in (None, "point", "comma"):
        check = codecore.check_counts(counts=counts, decimal=decimal, encoding="utf-16", sheet="A")
        assert check.counts_clean["count"].tolist() == [1.234, 5, 6]
        assert check.counts_clean["link_id"].tolist() == ["7", "", "9"]
        odd = counts.astype({"count": "category"}).rename(columns={"count": 3})
        found = codecore.check_counts(counts=odd, decimal=decimal, column={"count": 3})
        assert found.counts_clean["count"].tolist() == [1.234, 5, 6]
    again = codecore.check_counts(counts=counts, mapping=check.mapping)
    assert again.counts_clean["count"].tolist() == [1.234, 5, 6]


@pytest.mark.parametrize("form", ["degrees", "projected", "lines", "unstated"])
def test_counts_are_placed_by_their_geometry(form):
    sites = pd.read_csv(project_file("data") / "helsinki_simulated_counts.csv")
    shapes = gpd.GeoSeries.from_xy(sites["lon"], sites["lat"], crs=4326)
    if form != "degrees":
        shapes = shapes.to_crs(3067)
    if form == "lines":
        shapes = shapes.map(lambda it: shapely.LineString([(it.x - 9, it.y), (it.x + 9, it.y)]))
    crs = "EPSG:3067" if form == "unstated" else None
    frame = gpd.GeoDataFrame(sites.assign(lat=0.0), geometry=shapes.rename("place"))
    frame = frame.set_crs(None, allow_override=True) if crs else frame
    found = codecore.check_counts(counts=frame, crs=crs).counts_clean
    np.testing.assert_allclose(found[["lat", "lon"]], sites[["lat", "lon"]], atol=1e-7)


def town():
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    for row, column in np.ndindex(4, 4):
        graph.add_node(10 * row + column + 1, x=24 + column / 250, y=60 + row / 500)
    for number, (a, b) in enumerate((a, a + step) for a in graph for step in (1, 10)):
        for ends in [(a, b), (b, a)] * (b in graph):
            graph.add_edge(*ends, osmid=number + 1, highway="secondary", oneway=False, length=222.0)
    return graph


@pytest.mark.parametrize("is_projected", [False, True])
def test_an_osmnx_graph_with_polygons_as_zones(tmp_path, is_projected):
    graph = osmnx.project_graph(town()) if is_projected else town()
    halves = [shapely.box(23.99, 59.99, 24.006, 60.01), shapely.box(24.006, 59.99, 24.02, 60.01)]
    zones = gpd.GeoDataFrame(
        {"zone_id": [1, 2], "name": ["West", "Öst"]}, geometry=halves, crs=4326
    )
    exact = {"counts": COUNTS, "method": "sparse", "noise": 0}
    osmnx.save_graphml(graph, tmp_path / "town.graphml")
    zones.to_file(tmp_path / "zones.gpkg")
    expected = codecore.estimate(
        network=tmp_path / "town.graphml", zones=tmp_path / "zones.gpkg", **exact
    )
    found = codecore.estimate(network=graph, zones=zones.to_crs(3067).set_index("zone_id"), **exact)
    assert_same_tables(found, expected)
    assert {*found.od_matrix["origin_name"]} == {"West", "Öst"}
    assert found.counts_fit["estimated"].tolist() == pytest.approx([400, 300])


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"counts": [1, 2]}, "--counts is a list, but must be a file's path or a DataFrame"),
        ({"network": pd.DataFrame()}, "--network is a DataFrame, but must be .* an osmnx graph"),
        ({"prior": pd.DataFrame()}, "The prior table has only empty cells"),
        ({"counts": pd.DataFrame(columns=["link_id", "count"])}, "The counts table .* no rows"),
    ],
)
def test_what_is_no_table_is_bad_input(tmp_path, given, said):
    with pytest.raises(codecore.InputError, match=said):
        codecore.estimate(**example_files(tmp_path) | given)


def test_an_index_with_no_name_gives_ids_or_starts_and_a_timedelta_the_time_of_day():
    counts = pd.DataFrame({"link_id": 1, "count": [5, 6]})
    starts = pd.to_datetime(["2024-03-04 07:00", "2024-03-04 08:00"])
    by_id = codecore.check_counts(counts=counts.set_axis(["A", "B"])).counts_clean
    assert by_id["site_id"].tolist() == ["A", "B"]
    in_parts = counts.assign(date=starts.normalize(), time=starts - starts.normalize())
    for frame in (counts.set_axis(starts), in_parts):
        found = codecore.check_counts(counts=frame).counts_clean
        assert found["start"].tolist() == ["2024-03-04 07:00", "2024-03-04 08:00"]
    daily = counts.assign(date=pd.to_datetime(["2024-03-04", "2024-03-05"]))
    assert codecore.check_counts(counts=daily).counts_clean["start"][1] == "2024-03-05"


def test_zones_as_shapes_alone_or_with_a_second_or_an_empty_one():
    halves = [shapely.box(23.99, 59.99, 24.006, 60.01), shapely.box(24.006, 59.99, 24.02, 60.01)]
    shapes = gpd.GeoSeries(halves, index=["W", "E"], crs=4326)
    frame = gpd.GeoDataFrame(geometry=shapes).assign(outline=shapes.boundary)
    for zones in (shapes, frame):
        read = study_of({"network": town(), "zones": zones, "counts": COUNTS}).zones
        assert {*read.ids} == {"W", "E"}
    shapes["E"] = shapely.Point()
    with pytest.raises(codecore.InputError, match="feature 2 has no geometry"):
        study_of({"network": town(), "zones": shapes, "counts": COUNTS})
    with pytest.raises(codecore.InputError, match="two columns of one name"):
        codecore.check_counts(counts=pd.concat([COUNTS, COUNTS], axis=1))
