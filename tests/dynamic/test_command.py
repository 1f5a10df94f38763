import codecs
import json

import numpy as np
import pandas as pd
import pytest

import codecore
from codecore.api import dynamic
from codecore.cli import main
from codecore.core.errors import SolverError
from codecore.estimation.dynamic import solving
from codecore.estimation.dynamic.solving import solve_batch
from codecore.outputs.export.day import tables
from codecore.outputs.export.day.parts import UNFINISHED
from codecore.pipeline.day import planning
from tests.studies import LINKS, PATHS, TRUTH, link_flow
from tests.timed_files import contents, levels, run, timed_files

EXACT = {"noise": 0, "workers": 1}
QUICK = {"method": "anchored", "workers": 1}
TABLES = ("link_flows", "od_matrix", "path_flows", "counts_fit", "slices")


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(planning, "BATCH", 2)


def summary_in(out):
    return json.loads((out / "summary.json").read_text())


def watch(monkeypatch, raises=None):
    """Return the list of the batches that get solved. The second may raise."""
    solved = []

    def solve(work, rows):
        if raises and rows.start == 2:
            raise raises
        solved.append(rows.start)
        return solve_batch(work, rows)

    monkeypatch.setattr(dynamic, "solve_batch", solve)
    return solved


def test_the_files_hold_each_slices_true_flows(tmp_path):
    out = tmp_path / "out"
    assert run(out, **timed_files(tmp_path, 7), **EXACT) == 0
    assert set(contents(out)) == {"summary.json", *(f"{name}.csv" for name in TABLES)}
    links, od, paths, _, slices = (pd.read_csv(out / f"{name}.csv") for name in TABLES)
    truth = np.outer(levels(7), TRUTH)
    found = paths.pivot_table("flow", "start", "nodes").reindex(columns=PATHS).fillna(0)
    assert found.to_numpy() == pytest.approx(truth)
    assert found.index[6] == "2024-03-04T06:00:00"
    on_links = np.array([[link_flow(link, flows) for link in LINKS] for flows in truth])
    assert links.pivot_table("flow", "start", "link_id")[LINKS].to_numpy() == pytest.approx(
        on_links
    )
    joined = paths.merge(od, on=["start", "origin", "destination"])
    assert (joined.share * joined.trips).tolist() == pytest.approx(paths.flow.tolist())
    assert slices.trips.tolist() == pytest.approx(truth.sum(axis=1))
    assert slices.vehicle_km.tolist() == pytest.approx(on_links.sum(axis=1))
    summary = summary_in(out)
    assert (summary["trips"], summary["vehicle_km"]) == pytest.approx((truth.sum(), on_links.sum()))
    assert (summary["slices"], summary["lags_used"], summary["method"]) == (7, False, "sparse")


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_python_returns_what_the_command_writes(tmp_path, ending):
    files, out = timed_files(tmp_path, minutes=5) | QUICK | {"lags": "on"}, tmp_path / "out"
    assert run(out, **files, format=ending) == 0
    returned = codecore.estimate(dynamic=True, holdout=False, **files)
    assert summary_in(out) == returned.summary
    returned.write(tmp_path / "again")
    for name in TABLES:
        if ending == "csv":
            written, expected = (
                pd.read_csv(tmp_path / at / f"{name}.csv") for at in ("out", "again")
            )
        else:
            written, expected = pd.read_parquet(out / f"{name}.parquet"), getattr(returned, name)
        pd.testing.assert_frame_equal(written, expected, check_dtype=False)


def test_the_fit_has_hourly_geh_empty_gaps_and_validation_sites(tmp_path):
    held_out = timed_files(tmp_path, 4, 15, ["4-1"])["counts"].rename(tmp_path / "held.csv")
    files = timed_files(tmp_path, 4, 15, change=lambda counts: counts.drop(index=7))
    fit = codecore.estimate(
        dynamic=True, method="sparse", workers=1, validation=held_out, **files
    ).counts_fit
    assert fit.role.value_counts().to_dict() == {"calibration": 24, "validation": 4}
    (gap,) = fit[fit.observed.isna()].itertuples()
    assert (gap.site_id, gap.start, gap.status) == ("S1-3", "2024-03-04T00:15:00", "no count")
    m, c = fit.estimated * 4, fit.observed * 4
    expected = np.sqrt(2 * (m - c) ** 2 / (m + c + 1e-12))
    assert fit.geh.tolist() == pytest.approx(expected.tolist(), nan_ok=True)
    assert fit.geh.max() > 0.1


def test_text_stays_text_and_times_without_dates_stay_times(tmp_path):
    def change(counts):
        names = counts.site_id.replace({"S1-2": "=1+1", "S1-3": 'Süd, "alt"'})
        return counts.assign(site_id=names, start=counts.start.dt.strftime("%H:%M"))

    assert run(tmp_path / "out", **timed_files(tmp_path, 4, 15, change=change), **QUICK) == 0
    file = tmp_path / "out" / "counts_fit.csv"
    assert file.read_bytes().rfind(codecs.BOM_UTF8) == 0
    fit = pd.read_csv(file)
    assert {"'=1+1", 'Süd, "alt"'} < set(fit.site_id)
    assert fit.start.iloc[-1] == "00:45:00"


def test_a_huge_run_lists_each_paths_nodes_once(tmp_path, monkeypatch, capsys):
    files = timed_files(tmp_path, 3) | QUICK
    small = codecore.estimate(dynamic=True, **files).path_flows
    monkeypatch.setattr(tables, "MOST_REPEATED_BYTES", 0)
    assert run(tmp_path / "out", **files) == 0
    flows, paths = (
        pd.read_csv(tmp_path / "out" / name) for name in ("path_flows.csv", "paths.csv")
    )
    assert "nodes" not in flows
    assert flows.merge(paths, on="path_id").nodes.tolist() == small.nodes.tolist()
    assert run(tmp_path, **files) == 2
    assert "would replace" in capsys.readouterr().err
    monkeypatch.setattr(dynamic, "MOST_ROWS_IN_MEMORY", 10)
    with pytest.raises(codecore.InputError, match="codecore estimate --dynamic"):
        codecore.estimate(dynamic=True, **files)


@pytest.mark.parametrize("meanwhile", ["renamed", "cut short", "counts", "settings", "version"])
def test_an_interrupted_run_resumes_unless_something_changed(
    tmp_path, monkeypatch, capsys, meanwhile
):
    files, out = timed_files(tmp_path) | QUICK, tmp_path / "out"
    watch(monkeypatch, KeyboardInterrupt)
    assert run(out, **files) == 130
    assert [file.name for file in out.iterdir()] == [UNFINISHED]
    if meanwhile == "renamed":
        files["counts"] = files["counts"].rename(tmp_path / "other.csv")
    elif meanwhile == "cut short":
        next(out.rglob("od_matrix.csv")).write_text("origin")
    elif meanwhile == "counts":
        timed_files(tmp_path, change=lambda counts: counts.replace({"count": {120: 121}}))
    elif meanwhile == "settings":
        files["noise"] = 0.1
    else:
        monkeypatch.setattr("codecore.outputs.export.day.parts.__version__", "99")
    solved = watch(monkeypatch)
    assert run(out, **files) == 0
    assert solved == ([2, 4] if meanwhile == "renamed" else [0, 2, 4])
    said = capsys.readouterr().out
    assert ("Resuming: 2 of 5" in said) == (meanwhile == "renamed")
    assert ("afresh" in said) == (meanwhile in ("counts", "settings", "version"))
    assert run(tmp_path / "whole", **files) == 0
    assert contents(out) == contents(tmp_path / "whole")


def test_a_batch_that_stops_is_reported_and_alone_is_solved_again(tmp_path, monkeypatch):
    files, out = timed_files(tmp_path) | QUICK, tmp_path / "out"
    watch(monkeypatch, MemoryError)
    assert run(out, **files) == 0
    failed = summary_in(out)["failed_slices"]
    assert (len(failed), failed[0]["start"]) == (2, "2024-03-04T02:00:00")
    assert "MemoryError" in failed[0]["reason"]
    for name in TABLES[:3]:
        assert pd.read_csv(out / f"{name}.csv").start.nunique() == 3
    fit = pd.read_csv(out / "counts_fit.csv")
    assert fit.estimated.isna().sum() == (fit.status == "no estimate").sum() == 2 * 6
    solved = watch(monkeypatch)
    assert run(out, **files) == 0
    assert (solved, summary_in(out)["failed_slices"]) == ([2], [])


@pytest.mark.parametrize(("spoilt", "status"), [(1, 0), (3, 2)])
def test_counts_that_cannot_be_met_fail_only_their_slices(tmp_path, capsys, spoilt, status):
    def change(counts):
        # No path uses 2-4 without 3-2 and 4-1.
        counts.loc[counts.index[counts.link_id == "2-4"][:spoilt], "count"] = 900
        return counts

    files, out = timed_files(tmp_path, 3, counted=LINKS, change=change), tmp_path / "out"
    assert run(out, **files, **EXACT) == status
    assert "2024-03-04T00:00:00" in capsys.readouterr().err
    assert out.exists() == (status == 0)
    if status == 0:
        assert pd.read_csv(out / "slices.csv").trips.isna().tolist() == [True, False, False]


@pytest.mark.parametrize("error", [SolverError("It stopped."), MemoryError()])
def test_a_run_that_no_solver_finishes_is_not_blamed_on_the_input(tmp_path, monkeypatch, error):
    def stop(*_):
        raise error

    monkeypatch.setattr(solving._Solver, "departures", stop)
    assert run(tmp_path / "out", **timed_files(tmp_path), **QUICK) == 1
    assert not (tmp_path / "out").exists()


def test_long_slices_fit_the_period_or_are_said_to_be_scaled_up(tmp_path):
    def summary(**options):
        return codecore.estimate(dynamic=True, **timed_files(tmp_path), **EXACT, **options).summary

    hourly, whole = summary(times="1-3"), summary(times="1-3", slice_minutes=120)
    assert (whole["slices"], whole["trips"]) == (1, pytest.approx(hourly["trips"]))
    assert "partly" not in " ".join(hourly["warnings"] + whole["warnings"])
    cut = summary(times="0-3", slice_minutes=120, days=np.array(["mon", "tue"]))
    assert "only partly counted: 1, the first from 02:00" in " ".join(cut["warnings"])


def test_tables_from_another_kind_of_run_are_pointed_out(tmp_path, capsys):
    files, out = timed_files(tmp_path), tmp_path / "out"
    assert run(out, **files, **QUICK) == run(out, **files, **QUICK) == 0
    assert "not from this run" not in capsys.readouterr().err
    flags = (f"--{name}={files[name]}" for name in ("network", "paths", "counts"))
    assert main(["estimate", f"--out={out}", *flags]) == 0
    assert "not from this run: slices.csv." in capsys.readouterr().err


@pytest.mark.parametrize("flag", ["--lags=auto", "--slowdown=1", "--format=csv", "--workers=2"])
def test_flags_of_time_need_dynamic(flag, capsys):
    assert main(["estimate", flag]) == 2
    assert f"{flag.partition('=')[0]} is for flows through the day" in capsys.readouterr().err


def test_a_failed_slice_is_a_plain_fact_in_its_cell_and_a_coded_warning(tmp_path):
    def in_conflict(counts):
        rival = counts[counts.site_id == "S1-3"].assign(site_id="rival")
        return pd.concat([counts, rival.assign(count=rival["count"] + [0, 500, 0])])

    files = timed_files(tmp_path, 3, change=in_conflict)
    assert run(tmp_path / "out", **files, method="sparse", noise=0, workers=1) == 0
    cell = pd.read_csv(tmp_path / "out" / "slices.csv").failure[1]
    assert "The smallest δ that would do" in cell
    assert "--" not in cell
    notices = json.loads((tmp_path / "out" / "summary.json").read_bytes())["notices"]
    (failed,) = (it for it in notices if it["code"] == "failed_slices")
    assert failed["level"] == "warning"
    assert "(--delta " in failed["text"]
