import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest

import codecore
from codecore.analysis.bounds.settings import BoundSettings
from codecore.api.keywords import StudyKeywords, names_in
from codecore.cli import main
from codecore.outputs.saved import SavedStudy, read_study, saved_from, write_study
from codecore.pipeline.inputs import Download, Made
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.pipeline.stages.counts import _in_force
from codecore.pipeline.stages.day import DAY
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.stages.network import NETWORK
from codecore.pipeline.stages.siting import NEXT_SURVEY
from tests.saved.whole import made, whole_inputs
from tests.studies import example_files, link_flow, write_counts
from tests.timed_files import timed_files


def run(command, out, *words):
    return main([command, "--out", str(out), *map(str, words)])


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A study whose own files are gone, with its results in `first`."""
    tmp_path = tmp_path_factory.mktemp("saved")
    (folder := tmp_path / "inputs").mkdir()
    files = example_files(folder)
    held = folder / "held.csv"
    held.write_text("site_id,from_node,to_node,count,other\nV,4,1,70,1\n")
    flags = [f"--{name}={path}" for name, path in files.items()]
    flags += ["--validation", held, "--method", "l2", "--delta", 2, "--length-unit", "miles"]
    assert run("estimate", tmp_path / "first", *flags, "--save", tmp_path / "a.codecore") == 0
    shutil.rmtree(folder)
    return tmp_path / "a.codecore"


def test_a_study_runs_again_to_the_same_files(saved, tmp_path):
    assert run("estimate", tmp_path / "again", "--study", saved) == 0
    for file in (saved.parent / "first").iterdir():
        assert (tmp_path / "again" / file.name).read_bytes() == file.read_bytes(), file.name


def test_flags_override_even_with_their_default_values(saved, tmp_path):
    before, new = saved.read_bytes(), tmp_path / "b.codecore"
    counts = write_counts(tmp_path / "new.csv", {"1-2": 2 * link_flow("1-2")})
    flags = ["--method", "auto", "--noise", 0.05, "--counts", counts, "--save", new]
    assert run("estimate", tmp_path / "out", "--study", saved, *flags) == 0
    study = read_study(new).result.study
    assert (study.settings.method, study.settings.delta) == ("auto", None)
    assert study.counts.sites["count"].tolist() == [2 * link_flow("1-2")]
    assert study.validation.sites["count"].tolist() == [70]
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    ("command", "words", "said"),
    [
        ("estimate", "--place Kamppi", "Leave out --place"),
        ("bounds", "--inner-zones 0", "Leave out --inner-zones"),
        ("suggest-counts", "--pairs new.csv", "Leave out --pairs"),
        ("estimate", "--save new.csv", "must end in .codecore"),
        ("estimate", "--save b.codecore --dynamic", "without --dynamic"),
        ("bounds", "--save new.csv", "must end in .codecore"),
        ("estimate", "--crs EPSG:3067", "Leave out --crs"),
        ("estimate", "--reset zones", "Leave out --zones"),
        ("estimate", "--reset speed", "cannot clear 'speed'"),
        ("estimate", "--reset k --k 2", "both given and reset"),
        ("estimate", "--times=", "--times is empty"),
        ("estimate", "--study new.csv", "is not a saved study"),
    ],
)
def test_what_cannot_go_with_a_study_exits_2(saved, command, words, said, monkeypatch, capsys):
    monkeypatch.chdir(saved.parent)
    (saved.parent / "new.csv").write_text("origin,destination\n3,1\n")
    assert run(command, "out", "--study", saved, *words.split()) == 2
    assert said in capsys.readouterr().err
    assert not (saved.parent / "out").exists()


@pytest.mark.parametrize("command", ["estimate", "bounds"])
def test_a_study_is_not_replaced_when_the_results_cannot_be_written(saved, tmp_path, command):
    own = shutil.copy(saved, tmp_path)
    (tmp_path / "file").touch()
    for name in ("summary.json", "bounds.json"):
        (tmp_path / "locked" / name).mkdir(parents=True)
    for out in ("file", "file/below", "locked"):
        assert run(command, tmp_path / out, "--study", own, "--noise", 0.2, "--save", own) == 2
    assert Path(own).read_bytes() == saved.read_bytes()


def test_a_length_unit_can_be_given_later(saved):
    in_miles, in_km = (codecore.estimate(study=saved, length_unit=unit) for unit in (None, "km"))
    assert in_miles.summary["vehicle_km"] == pytest.approx(1.609344 * in_km.summary["vehicle_km"])


def test_new_counts_may_have_their_own_coordinate_system(tmp_path):
    path, data = tmp_path / "a.codecore", Path(__file__).parents[2] / "data"
    sites = pd.read_csv(data / "helsinki_simulated_counts.csv")
    first = codecore.estimate(
        network=data / "helsinki.osm.pbf",
        counts=data / "helsinki_simulated_counts.csv",
        holdout=False,
        save=path,
    )
    to_finnish = pyproj.Transformer.from_crs(4326, 3067, always_xy=True)
    sites["x"], sites["y"] = to_finnish.transform(sites.pop("lon"), sites.pop("lat"))
    sites.to_csv(tmp_path / "xy.csv", index=False)
    again = codecore.estimate(study=path, counts=tmp_path / "xy.csv", crs="EPSG:3067", save=path)
    assert again.summary["trips"] == pytest.approx(first.summary["trips"])
    assert read_study(path).inputs.network_crs is None

    def held_back(**options):
        fit = codecore.estimate(study=path, save=path, **options).counts_fit
        return fit.query("role == 'validation'")["estimated"].tolist()

    to_local = pyproj.Transformer.from_crs(3067, 3879, always_xy=True)
    sites["x"], sites["y"] = to_local.transform(sites["x"], sites["y"])
    sites.head(3).to_csv(tmp_path / "held.csv", index=False)
    expected = pytest.approx(again.counts_fit["estimated"].head(3).tolist())
    assert held_back(validation=tmp_path / "held.csv", crs="EPSG:3879") == expected
    assert held_back(counts=tmp_path / "xy.csv", crs="EPSG:3067") == expected


def test_a_saved_period_is_named_and_can_be_cleared(tmp_path, capsys):
    path, files = tmp_path / "a.codecore", timed_files(tmp_path)
    del files["lags"]
    whole = codecore.estimate(**files, method="l2").summary["trips"]
    codecore.estimate(**files, method="l2", times="0-1", holdout=False, save=path)
    assert codecore.estimate(study=path).summary["trips"] != pytest.approx(whole)
    assert codecore.estimate(study=path, reset="times").summary["trips"] == pytest.approx(whole)
    words = ["--study", path, "--counts", write_counts(tmp_path / "plain.csv", {"1-2": 50})]
    assert run("estimate", tmp_path / "out", *words) == 2
    assert "add --reset times." in capsys.readouterr().err
    words += ["--reset=times", "--reset=holdout", "--save", path]
    assert run("estimate", tmp_path / "out", *words) == 0
    assert read_study(path).inputs.settings.holdout


def test_none_clears_nothing_that_was_saved(tmp_path):
    write_study(path := tmp_path / "a.codecore", SavedStudy(whole_inputs()))
    nothing = {name: None for name in names_in(StudyKeywords) if not name.startswith("max_")}
    codecore.estimate(**nothing | {"study": path}, slice_minutes=None, save=path)
    assert read_study(path).inputs == whole_inputs()


def test_the_flags_of_one_command_can_be_reset(saved, tmp_path):
    path = tmp_path / "a.codecore"
    named = {"largest": 0, "bound_pair": ("3", "1")}
    assert len(codecore.bounds(study=saved, save=path, **named).od_bounds) == 1
    assert len(codecore.bounds(study=path, reset="bound-pair").od_bounds) == 0
    codecore.estimate(study=path, save=path, reset=list(named))
    assert read_study(path).inputs.bounds == read_study(saved).inputs.bounds


def test_the_page_passes_over_a_saved_pair_that_is_gone(saved):
    named = BoundSettings(largest=0, pairs=(("3", "1"), ("3", "gone")), links=("gone",))
    found = made(replace(read_study(saved).inputs, bounds=named), BOUNDS).current(BOUNDS)
    assert found.pairs["destination"].tolist() == ["1"]


def test_validation_with_other_headings_follows_a_change_of_period_on_the_page(tmp_path):
    path, files = tmp_path / "a.codecore", timed_files(tmp_path)
    del files["lags"]
    held = pd.read_csv(files["counts"]).rename(columns={"count": "volume"})
    held.to_csv(tmp_path / "held.csv", index=False)
    files |= {"validation": tmp_path / "held.csv", "method": "l2", "holdout": False}
    codecore.estimate(**files, times="0-1", save=path)
    later = read_study(path).inputs.changed("count_settings.times", (2.0, 3.0))
    observed = made(later, RESULT).current(RESULT).fit.groupby("role")["observed"].sum()
    assert observed["validation"] == pytest.approx(observed["calibration"])


def test_exact_counts_do_not_keep_dead_detectors_for_later_runs(tmp_path):
    def kept(**options):
        codecore.estimate(**options, save=path)
        return _in_force(read_study(path).inputs).keep_flagged

    path = tmp_path / "a.codecore"
    assert kept(**example_files(tmp_path), method="l2", noise=0)
    assert kept(study=path)
    assert not kept(study=path, noise=0.05)
    assert kept(study=path, keep_flagged=True)
    assert kept(study=path, noise=0.1)


def test_the_pages_make_the_same_of_what_the_command_saved(saved):
    study = read_study(saved)
    again = made(study.inputs, RESULT).current(RESULT)
    np.testing.assert_array_equal(again.flows, study.result.flows)
    pd.testing.assert_series_equal(again.fit["geh"], study.result.fit["geh"])
    assert again.vehicle_km == study.result.vehicle_km > 0


def test_the_commands_make_the_same_of_what_the_pages_saved(tmp_path):
    work, path = made(whole_inputs(), BOUNDS, NEXT_SURVEY, DAY), tmp_path / "a.codecore"
    write_study(path, saved_from(work))
    result, found = work.current(RESULT), codecore.estimate(study=path, save=path)
    assert found.link_flows["flow"].tolist() == pytest.approx(result.link_flows, rel=1e-9)
    assert found.counts_fit["observed"].tolist() == pytest.approx(
        result.fit["observed"].tolist(), nan_ok=True
    )
    assert "Töölö <gate>" in set(found.od_matrix["origin_name"])
    pd.testing.assert_frame_equal(codecore.bounds(study=path).od_bounds, work.current(BOUNDS).pairs)
    sites = codecore.suggest_counts(study=path).suggested_counts
    pd.testing.assert_frame_equal(sites, work.current(NEXT_SURVEY).table)
    assert len(codecore.suggest_counts(study=path, number=10).suggested_counts) == 10
    day = codecore.estimate(study=path, dynamic=True, workers=1).od_matrix
    trips = work.current(DAY).day.trips.sum(axis=1)
    assert day.groupby("start")["trips"].sum().tolist() == pytest.approx(trips, rel=1e-5)
    assert read_study(path).bounds


def test_downloaded_streets_are_not_fetched_again_and_paths_follow_their_flags(tmp_path):
    network = saved_from(made(whole_inputs(), NETWORK)).network.value
    inputs = replace(whole_inputs(), source=Download("Kluuvi"))
    write_study(path := tmp_path / "a.codecore", SavedStudy(inputs, Made(network, inputs)))
    sizes = []
    for k in (2, 1):
        codecore.estimate(study=path, save=path, k=k, holdout=False, method="l2")
        paths = read_study(path).paths.value
        sizes.append(len(paths) / len(paths.pairs))
    assert sizes[0] > sizes[1] == 1


def test_another_sheet_is_taken_from_both_workbooks(tmp_path):
    files = example_files(tmp_path)
    counts = pd.read_csv(files["counts"])
    for name, rows in {"counts": counts, "validation": counts.head(1)}.items():
        files[name] = tmp_path / f"{name}.xlsx"
        with pd.ExcelWriter(files[name]) as book:
            for sheet, times in {"A": 1, "B": 2}.items():
                rows.assign(count=times * rows["count"]).to_excel(
                    book, sheet_name=sheet, index=False
                )
    a = codecore.estimate(**files, sheet="A", method="l2", save=(path := tmp_path / "a.codecore"))
    b = codecore.estimate(study=path, sheet="B")
    assert b.counts_fit["observed"].tolist() == (2 * a.counts_fit["observed"]).tolist()
