"""The commands `scenario` and `assign`, and where a scenario goes from there."""

import json

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest

import codecore
from codecore.cli import main
from codecore.core.resources import project_file
from codecore.outputs.saved import read_study
from tests.report.reading import read

pytestmark = pytest.mark.slow
DATA = project_file("data")
NAME = "=<b>Plan</b> & {{ x }}"


def run(command, out, *words):
    return main([command, "--out", str(out), *map(str, words)])


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds a study of the demo with one scenario, its `base` results and its `forecast`."""
    folder = tmp_path_factory.mktemp("scenario")
    study, streets = folder / "a.codecore", DATA / "helsinki.osm.pbf"
    files = "--network", streets, "--counts", DATA / "helsinki_simulated_counts.csv"
    assert run("estimate", folder / "base", *files, "--no-holdout", "--save", study) == 0
    changes = "--changes", DATA / "helsinki_changes.csv", "--name", NAME
    assert run("scenario", folder / "forecast", "--study", study, *changes, "--save", study) == 0
    return folder


def test_the_files_agree_with_the_estimate_and_with_each_other(folder):
    base, links = (
        pd.read_csv(folder / name) for name in ("base/link_flows.csv", "forecast/link_changes.csv")
    )
    assert links["base"].tolist() == base["flow"].tolist()
    assert links["change"].to_numpy() == pytest.approx(links["scenario"] - links["base"])
    closed = links[links["closed"]]
    assert closed[["street", "scenario"]].to_numpy().tolist() == [["Bulevardi", 0]] * 2
    summary, before = summary_in(folder / "forecast"), summary_in(folder / "base")
    assert summary["vehicle_km"][0] == pytest.approx(before["vehicle_km"])
    trips = before["trips"], before["trips"] + 150 - summary["stranded_trips"]
    assert summary["trips"] == pytest.approx(trips)
    hours = (links["scenario"] * links["scenario_minutes"]).sum() / 60
    assert summary["vehicle_hours"][1] == pytest.approx(hours)
    streets = pd.read_csv(folder / "forecast" / "street_changes.csv")
    assert streets["change"].round(5).is_monotonic_decreasing
    assert streets["change"].iloc[-1] == pytest.approx(links["change"].min())


def test_a_saved_scenario_runs_again_by_name_and_an_empty_one_changes_nothing(folder):
    study = folder / "a.codecore"
    again = codecore.scenario(study=study, name=NAME)
    assert again.summary == summary_in(folder / "forecast")
    none = codecore.scenario(study=study, changes=pd.DataFrame(columns=["action"]), ranges=False)
    assert not none.link_changes["change"].any()
    assert none.summary["findings"] == ["Nothing changes."]


def test_it_goes_into_the_report_the_workbook_and_the_gis_files(folder, tmp_path):
    kinds = "report", "xlsx", "gpkg", "geojson", "csv"
    assert run("export", tmp_path, "--study", folder / "a.codecore", "--as", *kinds) == 0
    links = pd.read_csv(folder / "forecast" / "link_changes.csv")
    assert pd.read_csv(tmp_path / "scenario_1_link_changes.csv").equals(links)
    for layer in (
        gpd.read_file(tmp_path / "results.gpkg", layer="scenario_1"),
        gpd.read_file(tmp_path / "scenario_1.geojson"),
    ):
        assert layer["change"].to_numpy() == pytest.approx(links["change"])
        assert set(layer["scenario_name"]) == {NAME}
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    cells = [cell for row in book["Scenarios"].iter_rows() for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert any(str(cell.value).startswith(f"{NAME}: Close Bulevardi") for cell in cells)
    headings, first, *_ = book["Streets 1"].values
    assert abs(first[headings.index("Change (vehicles an hour)")]) == pytest.approx(
        links["change"].abs().max()
    )
    section = read((tmp_path / "report.html").read_bytes())["scenarios"]
    for words in (NAME, "mode, time or destination", "Where the trips of 300 homes go"):
        assert words in section.text
    assert f"{links['change'].max():+.0f}" in section["scenario-1-table-1"].rows[0]
    assert len(section["scenario-1-map"].all("path")) > 5


def test_after_a_new_estimate_the_changes_are_kept_and_the_old_forecast_is_left_out(
    folder, tmp_path, capsys
):
    new = tmp_path / "b.codecore"
    assert (
        run("estimate", tmp_path, "--study", folder / "a.codecore", "--noise", 0.2, "--save", new)
        == 0
    )
    assert [it.name for it in read_study(new).inputs.scenarios] == [NAME]
    assert run("export", tmp_path / "files", "--study", new, "--as", "csv") == 0
    assert f"left out: {NAME}" in capsys.readouterr().err
    assert not [*(tmp_path / "files").glob("scenario*")]


def test_a_bad_file_writes_nothing_and_a_change_that_does_not_fit_is_named(
    folder, tmp_path, capsys
):
    file, out, study = tmp_path / "c.csv", tmp_path / "out", folder / "a.codecore"
    saved, flags = study.read_bytes(), ("--study", study, "--changes", file, "--no-ranges")
    file.write_text("action,link_id\nshut,1-2\n")
    assert run("scenario", out, *flags, "--save", study) == 2
    assert (out.exists(), study.read_bytes()) == (False, saved)
    file.write_text("action,link_id\nclose,1-2\n")
    assert run("scenario", out, *flags) == 0
    assert "c.csv, line 2 (Close link 1-2) was passed over" in capsys.readouterr().err


def test_assign_takes_a_study_and_says_which_trips_it_left_out(folder):
    trips = pd.read_csv(folder / "base" / "od_matrix.csv")
    found = codecore.assign(study=folder / "a.codecore", demand=trips).summary
    within = trips.query("origin == destination")["trips"].sum()
    assert found["intrazonal_trips"] == pytest.approx(within)
    assert found["trips"] + within + found["stranded_trips"] == pytest.approx(trips["trips"].sum())
    assert any("stay within one zone" in words for words in found["warnings"])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "--demand"),
        (["--demand", "wrong.csv"], "not zones"),
        (["--demand", "wrong.csv", "--gap", "0"], "--gap"),
        (["--demand", "wrong.csv", "--hours", "-1"], "--hours"),
    ],
)
def test_assign_refuses_bad_input(flags, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wrong.csv").write_text("origin,destination,trips\nA,B,5\n")
    assert run("assign", "out", "--network", DATA / "helsinki.osm.pbf", *flags) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("case", ["siouxfalls", "anaheim"])
def test_assign_gives_the_published_flows_at_a_gap_of_a_millionth(shared, case, tmp_path):
    files = shared / "cases" / case
    flags = "--network", files / f"{case}_net.tntp", "--demand", files / "true_od.csv"
    assert run("assign", tmp_path, *flags, "--gap", "1e-6") == 0
    links, summary = pd.read_csv(tmp_path / "link_flows.csv"), summary_in(tmp_path)
    both = pd.read_csv(files / "sites.csv").query("fold == 1").merge(links)
    assert summary["gap"] <= 1e-6
    assert np.sqrt(((both["flow"] - both["count"]) ** 2).mean()) < 0.01 * both["count"].mean()
    assert summary["vehicle_hours"] == pytest.approx(links["flow"] @ links["minutes"] / 60)
