"""The commands, given a count file and the flags that go with it."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

import codecore
from codecore.cli import main
from codecore.core.files import InputFile
from codecore.tables.demand import read_od_flows
from tests.network.maps import reply, way
from tests.network.overpass_server import overpass_server

TOWN = reply(
    way(1, [101, 201, 301, 401], "primary", name="High Street"),
    way(2, [200, 201, 202], "primary", name="Mill Lane"),
    way(3, [300, 301, 302], "primary", name="Back Lane"),
)
COUNTS = (
    "site_id,lat,lon,direction,count\n"
    "a,60.001,24.003,E,500\nb,60.0015,24.004,N,200\nc,60.001,24.007,E,300\nd,60.0005,24.006,S,90\n"
)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "map.json").write_text(json.dumps(TOWN))

    def run(command, **files):
        for name, text in ({"counts": COUNTS} | files).items():
            (tmp_path / f"{name}.csv").write_text(text)
        return main([*command.split(), "--counts", "counts.csv", "--out", "out"])

    return run


@pytest.mark.parametrize(
    ("command", "table"), [("check-counts", "counts_clean"), ("estimate", "counts_fit")]
)
def test_the_network_is_fetched_around_the_counts(run, monkeypatch, command, table):
    with overpass_server(TOWN) as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        assert run(f"{command} --around-counts") == 0
    assert pd.read_csv(f"out/{table}.csv")["status"].tolist() == ["used"] * 4
    asked = [float(number) for number in re.findall(r"\b(?:24|23|59|60)\.\d+", server.queries[0])]
    lat, lon = [n for n in asked if n > 50], [n for n in asked if n < 50]
    assert 59.98 < min(lat) < 59.9961
    assert 60.0059 < max(lat) < 60.02
    assert 23.97 < min(lon) < 23.9941
    assert 24.0159 < max(lon) < 24.04


def test_counts_without_positions_show_no_area(run, capsys):
    assert run("check-counts --around-counts", counts="link_id,count\n1,5") == 2
    assert "no positions" in capsys.readouterr().err


def test_corrections_reach_the_estimate(run):
    fixes = (
        "site_id,direction,action,lat,lon\n"
        "a,E,flip,,\nb,N,move,60.0015,24.006\nd,S,exclude,,\nzz,N,exclude,,\n"
    )
    flags = "--network map.json --corrections fixes.csv --noise 0"
    assert run(f"estimate {flags}", fixes=fixes) == 0
    assert pd.read_csv("out/counts_fit.csv")["status"].tolist() == ["used"] * 3 + ["excluded"]
    flow = pd.read_csv("out/link_flows.csv").set_index(["from_node", "to_node"])["flow"]
    assert [flow[201, 101], flow[301, 302]] == pytest.approx([500, 200], abs=1)
    warnings = json.loads(Path("out/summary.json").read_bytes())["warnings"]
    assert any("no site zz" in warning for warning in warnings)
    assert not any("not used" in warning for warning in warnings)


def checked(tmp_path, text, **options):
    (path := tmp_path / "c.csv").write_text(text)
    return codecore.check_counts(counts=path, **options)


@pytest.mark.parametrize(
    ("table", "hours"),
    [
        ("link_id,AADFYear,count\n1,2016,900", 24),
        ("link_id,year,method,count\n1,2016,Last year's AADT,900", 24),
        ("link_id,year,method,count\n1,2016,Manual,900", 1),
        ("link_id,AADFYear,peak_hour\n1,2016,900", 1),
        ("link_id,date,method,count\n1,2016-05-20,For the AADT,900", 1),
    ],
)
def test_signs_of_daily_flows(tmp_path, table, hours):
    column = {"count": table.split("\n")[0].split(",")[-1]}
    assert checked(tmp_path, table, column=column).counts_summary["hours"] == hours


@pytest.mark.parametrize(
    ("other", "decimal", "count", "is_noted"),
    [
        ("2.500", None, 1.234, True),
        ("850", None, 1.234, True),
        ("2.5", None, 1.234, False),
        ("2.500", "point", 1.234, False),
        ("2.500", "comma", 1234, False),
    ],
)
def test_points_that_may_group_thousands_are_noted(tmp_path, other, decimal, count, is_noted):
    table = f"lat,lon,count\n51.5241,0.1,1.234\n51.5,0.2,{other}"
    check = checked(tmp_path, table, decimal=decimal)
    assert check.counts_clean["count"][0] == count
    assert ("If it means 1234" in str(check.counts_summary["notes"])) == is_noted


def test_such_points_are_noted_in_trips_too():
    flows = read_od_flows(InputFile("p.csv", b"origin,destination,trips\na,b,1.234\nb,a,2.000"))
    assert "If it means 1234" in flows.attrs["notes"][0]


def test_a_screenline_is_the_location_of_its_total(tmp_path):
    check = checked(tmp_path, "screenline,link_id,count\nRiver,1,\nRiver,2,\nRiver,,900")
    assert check.counts_clean["status"].tolist() == ["no count", "no count", "used"]
    assert not check.counts_summary["warnings"]
