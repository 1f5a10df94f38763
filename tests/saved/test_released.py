import zipfile
from contextlib import closing
from io import BytesIO
from pathlib import Path

import pandas as pd
import pytest

from codecore.cli import main
from codecore.files import open_input
from codecore.formats import FORMATS
from codecore.saved import read_study, study_bytes
from codecore.ui.bounds_stages import BOUNDS
from codecore.ui.day_stages import DAY
from codecore.ui.jobs import Pool
from codecore.ui.navigation import PAGES
from codecore.ui.siting_stages import NEXT_SURVEY
from codecore.ui.stages import RESULT
from codecore.ui.workspace import Workspace
from tests.ui.test_pages import opened, said, upload

FORMAT_1 = Path(__file__).with_name("released") / "format_1.codecore"
TRIPS = 9242.274890870689


@pytest.fixture(scope="module")
def saved():
    return read_study(FORMAT_1)


def contents(file):
    with zipfile.ZipFile(file) as archive:
        return {archive.read(name) for name in archive.namelist() if name != "manifest.json"}


def test_it_has_the_inputs_that_were_saved(saved):
    inputs = saved.inputs
    assert inputs.count_settings.columns == (("count", ("Määrä",)),)
    assert inputs.count_settings.times == (7, 9)
    assert [(each.site_id, each.action) for each in inputs.corrections] == [("S01", "exclude")]
    assert [(edit.zone_id, edit.name) for edit in inputs.zone_edits] == [("G1", "Töölö <gate>")]
    assert (inputs.inner_zones, inputs.path_settings.k) == (2, 2)
    assert inputs.path_settings.max_overlap is None
    assert inputs.zone_totals_file.data == b"zone;trips_out\nG1;300,5\n"
    assert inputs.zone_totals_file.hints.decimal == "comma"
    assert (inputs.dynamic.lags, inputs.bounds.largest) == ("off", 3)


def test_it_has_the_numbers_that_were_saved(saved):
    result, study = saved.result, saved.result.study
    assert (len(study.network.links), len(study.zones), len(study.paths)) == (342, 19, 468)
    assert result.flows.sum() == pytest.approx(TRIPS)
    assert result.link_flows.max() == pytest.approx(2462.595805)
    assert result.hidden.percent_rmse == pytest.approx(16.856037)
    by_l1, by_l2 = (each.flows.sum() for each in saved.comparison.value)
    assert (by_l1, by_l2) == pytest.approx((7044.583043, 8459.452766))
    (run,) = saved.runs
    assert (run.name, run.result.flows.sum()) == ("With a prior", pytest.approx(9473.951734))
    highs = saved.result_bounds.pairs["high"].tolist()
    assert highs == pytest.approx([875.486947, 2122.567617, 1237.479423])
    assert saved.next_survey.value.table["street"].iloc[0] == "Mannerheimintie"


def test_no_array_table_or_file_is_lost_by_saving_it_again(saved):
    assert contents(FORMAT_1) <= contents(BytesIO(study_bytes(saved)))


@pytest.fixture
def work():
    with closing(Pool(1)) as pool:
        yield Workspace(pool)


def test_every_page_shows_it_with_no_solve(work):
    upload(opened("start", work), "study_file", open_input(FORMAT_1))
    solved = {stage: work.current(stage) for stage in (RESULT, BOUNDS, NEXT_SURVEY, DAY)}
    assert solved[RESULT].flows.sum() == pytest.approx(TRIPS)
    for page in PAGES:
        app = opened(page, work)
        assert not said(app.error), page
        assert "Out of date" not in said(app.warning), page
    assert all(value is not None and work.current(at) is value for at, value in solved.items())


def test_the_commands_export_it_and_run_it_again(tmp_path):
    study = ["--study", str(FORMAT_1), "--out", str(tmp_path)]
    assert main(["export", *study, "--as", *FORMATS, "report"]) == 0
    assert pd.read_csv(tmp_path / "od_matrix.csv")["trips"].sum() == pytest.approx(TRIPS)
    assert main(["estimate", *study, "--no-holdout"]) == 0
    assert pd.read_csv(tmp_path / "od_matrix.csv")["trips"].sum() == pytest.approx(TRIPS, rel=0.5)
