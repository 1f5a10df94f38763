import json
import zipfile
from contextlib import closing
from io import BytesIO
from pathlib import Path

import pandas as pd
import pytest

from codecore.cli import main
from codecore.core.files import InputFile, open_input
from codecore.core.notices import Mention
from codecore.counts.settings import CountSettings
from codecore.outputs.export.formats import FORMATS
from codecore.outputs.saved import read_study, study_bytes, study_in
from codecore.pipeline.estimating import first_estimate
from codecore.pipeline.execution.jobs import Pool
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.pipeline.stages.day import DAY
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.stages.siting import NEXT_SURVEY
from codecore.ui.navigation import PAGES
from codecore.ui.state.workspace import Workspace
from tests.ui.test_pages import opened, said, upload

FORMAT_1 = Path(__file__).with_name("released") / "format_1.codecore"
# The same streets and counts in every part that format 2 can store, with notices and link bounds.
FORMAT_2 = FORMAT_1.with_name("format_2.codecore")
TRIPS = 9242.274890870689


@pytest.fixture(scope="module")
def saved():
    return read_study(FORMAT_1)


def contents(file):
    with zipfile.ZipFile(file) as archive:
        members = {archive.read(name) for name in archive.namelist() if name != "manifest.json"}
    return {as_in_format_1(it) if it.startswith(b'{"columns"') else it for it in members}


def as_in_format_1(member):
    table = json.loads(member)
    notes = [it if isinstance(it, str) else it["text"][0]["words"] for it in table["notes"]]
    return json.dumps(table | {"notes": notes})


def test_it_has_the_inputs_that_were_saved(saved):
    inputs = saved.inputs
    assert inputs.count_settings.columns == (("count", ("Määrä",)),)
    assert inputs.count_settings.times == (7, 9)
    assert inputs.validation_alone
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


def test_its_notes_and_warnings_keep_their_levels(saved):
    counts = saved.result.study.counts
    assert len(counts.notes) == 6
    assert counts.warnings == [
        "hours.csv: the file has no site S01, so no correction was made there."
    ]
    assert [it.code for it in saved.result.study.zones.notes] == ["zones_edited"]
    assert [it.level for it in saved.runs[0].result.warnings] == ["warning", "warning"]
    assert [it.level for it in saved.result_bounds.summary["warnings"]] == ["warning"]


def test_its_streets_are_not_said_to_be_free_of_gaps(saved):
    again = first_estimate(saved.result.study)
    assert "older_streets" in [it.code for it in again.notices]
    assert [it.passed for it in again.checks if it.name == "gaps"] == [None]


@pytest.mark.parametrize("file", [FORMAT_1, FORMAT_2])
def test_no_array_table_or_file_is_lost_by_saving_it_again(file):
    assert contents(file) <= contents(BytesIO(study_bytes(read_study(file))))


def test_format_2_has_its_numbers_and_its_notices():
    saved = read_study(FORMAT_2)
    assert {name for name, part in vars(saved).items() if not part} == {"forecasts", "experiments"}
    assert saved.inputs.validation_alone
    assert saved.result.flows.sum() == pytest.approx(9243.470517)
    assert saved.bounds.value.links["low"].tolist() == pytest.approx([66.116767])
    (unused,) = (it for it in saved.day.value.warnings if it.text.startswith("Smoothing"))
    assert (unused.level, unused.advice) == ("warning", "Follow vehicles (--lags on).")
    assert Mention("lags", "on") in unused.parts


def test_format_1_has_its_notes_as_notices_and_is_still_a_street_map(saved):
    network = saved.result.study.network
    assert (network.from_osm, network.is_street_map) == (True, True)
    assert {"note"} <= {notice.level for notice in saved.result.notices}


@pytest.mark.parametrize(("noise", "kept"), [(0, False), (0.05, True)])
def test_what_the_commands_copied_into_format_1_is_inferred_again(noise, kept):
    with zipfile.ZipFile(FORMAT_1) as old, zipfile.ZipFile(content := BytesIO(), "w") as new:
        manifest = json.loads(old.read("manifest.json"))
        inputs = manifest["shared"]["inputs"][manifest["study"]["inputs"]]
        inputs["estimate_settings"]["noise"] = noise
        inputs["validation_mapping"] = inputs["count_mapping"] | {"times": None}
        inputs["count_mapping"]["keep_flagged"] = True
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "manifest.json" else old.read(name))
    found = study_in(InputFile("a.codecore", content.getvalue())).inputs
    assert found.count_settings.keep_flagged == kept
    assert found.count_settings.columns == (("count", ("Määrä",)),)
    assert (found.validation_settings, found.validation_alone) == (CountSettings(), False)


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
