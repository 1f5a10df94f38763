import json
import subprocess
import sys

import pandas as pd
import pytest

import codecore
from codecore.cli import main
from tests.studies import example_files, path_rows, write_counts

COLUMNS = {
    "link_flows": ["link_id", "from_node", "to_node", "flow"],
    "od_matrix": ["origin", "destination", "trips"],
    "path_flows": ["origin", "destination", "nodes", "flow", "share"],
    "counts_fit": ["site_id", "role", "observed", "estimated", "geh", "status"],
}


def run(out, *extra, **options):
    flags = [word for name, value in options.items() for word in (f"--{name}", str(value))]
    return main(["estimate", "--out", str(out), *flags, *extra])


def test_the_command_writes_what_the_api_returns(tmp_path):
    files, out = example_files(tmp_path), tmp_path / "out"
    assert run(out, **files) == 0
    returned = codecore.estimate(**files)
    for name, columns in COLUMNS.items():
        written = pd.read_csv(out / f"{name}.csv")
        assert list(written)[: len(columns)] == columns
        numbers = [c for c in columns if getattr(returned, name)[c].dtype == float]
        pd.testing.assert_frame_equal(written[numbers], getattr(returned, name)[numbers])
    summary = json.loads((out / "summary.json").read_text())
    assert summary == returned.summary
    assert summary["vehicle_km"] is None
    assert any("--length-unit" in warning for warning in summary["warnings"])


def test_vehicle_km_follows_the_length_unit(tmp_path):
    result = codecore.estimate(**example_files(tmp_path), noise=0, length_unit="mi")
    links_driven = 120 * 2 + 70 * 3 + 50 * 3 + 150 * 2
    assert result.summary["vehicle_km"] == pytest.approx(links_driven * 1.609344)


def test_validation_counts_are_reported_and_never_used(tmp_path):
    files = example_files(tmp_path)
    alone = codecore.estimate(**files)
    checked = codecore.estimate(**files, validation=write_counts(tmp_path / "v.csv", {"4-1": 9000}))
    pd.testing.assert_frame_equal(alone.link_flows, checked.link_flows)
    row = checked.counts_fit.iloc[-1]
    assert (row.role, row.observed) == ("validation", 9000)
    assert row.estimated == alone.link_flows.set_index("link_id").flow["4-1"]


def test_geh_is_of_hourly_flows(tmp_path):
    fit = codecore.estimate(**example_files(tmp_path), hours=24, method="sparse").counts_fit
    m, c = fit.estimated / 24, fit.observed / 24
    assert fit.geh.tolist() == pytest.approx(((2 * (m - c) ** 2 / (m + c)) ** 0.5).tolist())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"counts": "absent.csv"}, "absent.csv cannot be read"),
        ({"noise": -1}, "--noise"),
        ({"noise": "nan"}, "--noise"),
        ({"k": 0}, "--k"),
        ({"bbox": "-0.1,51.5,-0.09,51.51"}, "one source of streets"),
    ],
)
def test_bad_options_exit_2_and_write_nothing(tmp_path, capsys, options, words):
    assert run(tmp_path / "out", **example_files(tmp_path) | options) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("paths", "words"),
    [
        (["3 1", "1 4"], "paths.csv, row 3: no link leads from node 1 to node 4"),
        (["3 9 1"], "paths.csv, row 2: the network has no node '9'"),
        (["3 1", "3 1"], "also in row 2"),
        (["7 1"], "the origin '7' is not a zone"),
    ],
)
def test_a_bad_path_is_named_by_its_row(tmp_path, capsys, paths, words):
    files = example_files(tmp_path)
    path_rows(paths).to_csv(files["paths"], index=False)
    assert run(tmp_path / "out", **files) == 2
    assert words in capsys.readouterr().err


def test_earlier_results_stay_whole_when_one_file_cannot_be_replaced(tmp_path, capsys):
    out = tmp_path / "out"
    (out / "summary.json").mkdir(parents=True)
    (out / "link_flows.csv").write_text("earlier")
    assert run(out, **example_files(tmp_path)) == 2
    assert "cannot be written" in capsys.readouterr().err
    assert (out / "link_flows.csv").read_text() == "earlier"


def test_a_formula_in_a_site_id_stays_text(tmp_path):
    files = example_files(tmp_path)
    files["counts"].write_text("site_id,link_id,count\n=1+1,1-2,5\n-7,3-2,9\n007,3-4,9\n")
    assert run(tmp_path / "out", **files) == 0
    fit = pd.read_csv(tmp_path / "out" / "counts_fit.csv", dtype=str)
    assert fit.site_id.tolist() == ["'=1+1", "-7", "007"]


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "codecore", "estimate", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--max-detour" in done.stdout
    assert "argparse" in done.stderr
    assert "numpy" not in done.stderr


@pytest.mark.parametrize(("city", "hours"), [("berlin", 1), ("london", 24)])
def test_real_cities_run_and_their_tables_agree(shared, tmp_path, city, hours):
    case = shared / "cases" / city
    options = {"network": case / f"{city}.osm.bz2", "counts": case / "sites.csv", "hours": hours}
    assert run(tmp_path, "--no-holdout", **options) == 0
    links, od, paths, fit = (pd.read_csv(tmp_path / f"{name}.csv") for name in COLUMNS)
    assert len(fit) == len(pd.read_csv(case / "sites.csv"))
    assert od.trips.sum() == pytest.approx(paths.flow.sum())
    assert links.flow.sum() == pytest.approx((paths.flow * paths.nodes.str.count(" ")).sum())
    assert fit.geh.median() < 5
