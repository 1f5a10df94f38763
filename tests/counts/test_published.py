"""Real agencies' files, against totals that the csv module works out."""

import csv
import json
import re

import pandas as pd
import pytest

import codecore
from codecore.core.errors import InputError, Question
from tests.network.maps import reply, way


def records(path, delimiter=","):
    with path.open(encoding="latin-1", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_bristol(shared):
    path = shared / "files" / "dft_rawcount_bristol_2023.csv"
    rows, raw = codecore.check_counts(counts=path).counts_clean, records(path)
    assert rows["count"].tolist() == [int(row["all_motor_vehicles"]) for row in raw]
    assert (len(rows), rows["count"].sum(), set(rows["hours"])) == (936, 731_639, {1})
    assert rows["start"].tolist() == [f"{r['count_date']} {int(r['hour']):02}:00" for r in raw]


@pytest.mark.parametrize("column", [None, "count=Total Passing Vehicle Volume"])
def test_chicago(shared, column):
    path = shared / "files" / "chicago_average_daily_traffic_counts.csv"
    rows = codecore.check_counts(counts=path, hours=24, column=column).counts_clean
    assert (rows["site_id"].nunique(), rows["count"].sum()) == (1279, 24_897_400)
    text = " ".join(row["Vehicle Volume By Each Direction of Traffic"] for row in records(path))
    north = sum(map(int, re.findall(r"North Bound: (\d+)", text)))
    assert rows["count"][rows["direction"] == "N"].sum() == (0 if column else north)


def test_chicago_is_not_taken_as_hourly_in_silence(shared):
    path = shared / "files" / "chicago_average_daily_traffic_counts.csv"
    assert "--hours 24" in codecore.check_counts(counts=path).counts_summary["warnings"][0]


def test_helsinki(shared):
    path = shared / "files" / "helsinki_hki_liikennemaarat.csv"
    check, raw = codecore.check_counts(counts=path, crs="EPSG:3879"), records(path, ";")
    rows, sites = check.counts_clean, check.counts_by_site.set_index("site_id")
    assert (len(rows), rows["count"].sum()) == (4258, 1_468_659)
    assert sites.loc["A01", ["lat", "lon"]].tolist() == pytest.approx([60.1624, 24.8996], abs=1e-4)
    peak = [int(row["aika"]) // 100 in (6, 7, 8, 15, 16, 17) for row in raw]
    assert rows["hours"].tolist() == [0.25 if split else 1 for split in peak]
    for site in ("A01", "C18"):
        day = sum(int(row["autot"]) for row in raw if row["piste"] == site)
        assert sites["count"][site] == pytest.approx(day / 24)
    d13 = [row for row in raw if row["piste"] == "D13"]
    both = {row["aika"] for row in d13 if row["suunta"] == "2"}
    hours = sum(0.25 if int(time) >= 600 else 1 for time in both)
    together = sum(int(row["autot"]) for row in d13 if row["aika"] in both)
    assert sites["count"]["D13"] == pytest.approx(together / hours)
    warned = " ".join(check.counts_summary["warnings"])
    assert all(words in warned for words in ("directions 1, 2", "C18", "D13"))


def test_aberdeen(shared):
    path = shared / "files" / "dft_aadf_aberdeen_old_format.csv"
    with pytest.raises(Question, match="--crs"):
        codecore.check_counts(counts=path)
    check = codecore.check_counts(counts=path, crs="EPSG:27700")
    assert set(check.counts_clean["hours"]) == {24}
    assert "annual average daily" in check.counts_summary["warnings"][0]
    assert (len(check.counts_clean), check.counts_clean["start"].nunique()) == (34, 17)
    sites = check.counts_by_site.set_index("site_id")
    latest = {r["CP"]: float(r["AllMotorVehicles"]) for r in records(path) if r["Year"] == "2016"}
    assert sites["count"].to_dict() == pytest.approx(latest)
    assert sites.loc["1041", ["lat", "lon"]].tolist() == pytest.approx([57.1718, -2.0942], abs=1e-4)
    assert set(sites["direction"]) == {""}


def test_new_york(shared):
    path = shared / "files" / "nyc_traffic_volume_counts_2014-2018.csv"
    rows = codecore.check_counts(counts=path).counts_clean
    assert (len(rows), rows["count"].sum()) == (1757 * 24, 18_420_835)
    before_noon = rows["count"][rows["start"].str.endswith("11:00")]
    assert before_noon.tolist() == [float(row["11:00-12:00PM"]) for row in records(path)]
    assert rows.loc[0, ["from_street", "to_street"]].tolist() == [
        *("East 154 Street", "East 155 Street")
    ]


@pytest.mark.parametrize("has_names", [True, False])
def test_new_york_is_placed_only_where_the_network_has_its_streets(shared, tmp_path, has_names):
    names = ["3rd Avenue", "East 154th Street", "East 155th Street"] if has_names else "ABC"
    nodes = [[200, 201, 202, 203], [101, 201, 301], [102, 202, 302]]
    ways = [way(at + 1, nodes[at], name=name) for at, name in enumerate(names)]
    (network := tmp_path / "map.json").write_text(json.dumps(reply(*ways)))
    path = shared / "files" / "nyc_traffic_volume_counts_2014-2018.csv"
    check = codecore.check_counts(counts=path, network=network)
    placed = check.counts_by_site.query("status == 'used'")
    assert set(placed["site_id"]) == ({"70376"} if has_names else set())
    assert placed["lat"].tolist() == pytest.approx([60.0015] * len(placed), abs=1e-5)
    assert any("needs locations" in warning for warning in check.counts_summary["warnings"])
    if not has_names:
        with pytest.raises(InputError, match="needs locations"):
            codecore.estimate(counts=path, network=network, inner_zones=0)


def test_london_runs_as_published(shared):
    folder = shared / "cases" / "london"
    files = {"network": folder / "london.osm.bz2", "counts": folder / "as_published.csv"}
    fit = codecore.estimate(**files, hours=24, holdout=False, inner_zones=5, k=1).counts_fit
    raw = records(files["counts"])
    assert fit["observed"].tolist() == [int(row["all_motor_vehicles"]) for row in raw]
    assert {"used", "too far", "no such direction"} <= set(fit["status"])
    assert fit["estimated"][fit["status"].isin(["too far", "no such direction"])].isna().all()


def test_berlin_runs_without_its_faulty_detectors(shared):
    folder = shared / "cases" / "berlin"
    files = {"network": folder / "berlin.osm.bz2", "counts": folder / "hourly_week.csv"}
    result = codecore.estimate(**files, holdout=False, inner_zones=5, k=1)
    fit, raw = result.counts_fit.set_index("site_id"), pd.read_csv(files["counts"])
    assert fit["status"][["TE139", "TE548"]].tolist() == ["dead", "implausibly low"]
    assert fit["observed"]["TE039"] == pytest.approx(raw["count"][raw.site_id == "TE039"].mean())
    assert any("TE139" in warning for warning in result.summary["warnings"])
    assert any(f"{64 * 120 - len(raw):,} counts are missing" in n for n in result.summary["notes"])
