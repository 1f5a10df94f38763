"""Inputs in the layouts of agencies and tools, each against the answer that comes with it."""

import pytest

import codecore

DAY = 24
SITES = {"locations": "sites.csv"}
CASES = {
    "counts_geojson": ({"counts": "counts.geojson"}, DAY, [4700, 2100]),
    "daily_heading_taken_as_hourly": ({}, DAY, [4800, 5400]),
    "dfrouter_time_in_minutes": (SITES | {"classes": "qPKW,qLKW"}, 1, [726]),
    "dft_estimated": (
        {"counts": "aadf.csv", "counted_only": True, "hours": DAY},
        DAY,
        [9000, 9000, 7000, 7000, 4000],
    ),
    "edge_column_not_offered": ({"network": "net"}, 1, [500, 200]),
    "french_direction_text": (SITES, DAY, [5200, 4100]),
    "id_and_underscore_id": ({}, 1, [480, 540]),
    "limits_in_one_cell": ({"network": "cross.osm", "hours": DAY}, DAY, [2100, 1900]),
    "locations_blames_wrong_file": (SITES, 1, [700, 650]),
    "locations_geojson": ({"locations": "sites.geojson"}, 1, [500, 300]),
    "miovision_entry_leg": ({}, 1 / 60, [9.5, 4.5]),
    "miovision_zero_minutes_absent": ({}, 1 / 60, [8.9, 0.4]),
    "paris_stamp_ends_hour": ({"times": "8-9"}, 1, [600]),
    "report_workbook": ({"counts": "counts.xlsx"}, 1, [110, 220]),
    "single_site_file": (SITES, 1, [728]),
    "suggested_column_does_not_exist": ({"column": "count=vehicle"}, 1, [200, 300, 200, 300]),
    "sumo_edgedata": ({"counts": "counts.xml", "network": "net"}, 1, [500, 200]),
    "toronto_count_duration": ({}, 1, [200, 300, 200, 300]),
    "vienna_totals_among_rows": (SITES, DAY, [11_100]),
    "webtris_period_ending": (SITES | {"times": "8-9"}, 1, [486]),
    "years_across_measures_down": (SITES | {"where": "Kategorie=DTV (Kfz/24h)"}, DAY, [22_000]),
}


@pytest.mark.parametrize("name", CASES)
def test_the_counts_of_each_site(shared, monkeypatch, name):
    monkeypatch.chdir(shared / "faults" / name)
    options, hours, expected = CASES[name]
    sites = codecore.check_counts(**{"counts": "counts.csv"} | options).counts_by_site
    used = sites.query("status == 'used'")
    assert (used["count"] * hours / used["hours"]).tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("approach_column_on_exit_link", {"2-1": 600, "3-1": 400, "4-1": 800, "5-1": 300}),
        ("paris_arc_is_one_way", {"1-2": 600, "2-1": 400}),
        ("scats_approach_in_name", {"2-1": 100, "4-1": 200}),
    ],
)
def test_the_flows_of_one_way_counts(shared, monkeypatch, name, expected):
    monkeypatch.chdir(shared / "faults" / name)
    files = {"counts": "counts.csv", "network": "cross.osm", "zones": "zones.csv"}
    flows = codecore.estimate(**files, holdout=False).link_flows.set_index("link_id")["flow"]
    assert flows[list(expected)].to_dict() == pytest.approx(expected, rel=0.05)
