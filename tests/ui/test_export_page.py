import io
from dataclasses import replace

import openpyxl
import pytest

from codecore.outputs.export.formats import FORMATS
from codecore.pipeline.inputs import Inputs, Upload
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.export.files import file_stage
from codecore.ui.state.workspace import Workspace
from tests.export.results import in_classes
from tests.ui.test_pages import opened, said, settled, solved  # noqa: F401


def offered(app):
    keys = {button.key for button in app.button}
    return {key for key in FORMATS if f"download_{key}" in keys}


def test_opened_first_it_leads_to_the_network(warm_pool):
    assert "no street network" in said(opened("export", Workspace(warm_pool, Inputs())).info)


def test_a_study_with_no_counts_can_be_saved(warm_pool, ring):
    app = opened("export", Workspace(warm_pool, Inputs(source=Upload((ring,)))))
    assert "no counts" in said(app.info)
    assert [it.label for it in app.button if "download" in str(it.key)] == ["Save the study"]


def test_a_file_is_made_when_asked_for_and_withdrawn_when_out_of_date(solved):  # noqa: F811
    app = opened("export", solved)
    assert not any(solved.last(file_stage(key, solved.inputs)) for key in FORMATS)
    settled(app.button(key="prepare_xlsx").click())
    assert offered(app) == {"xlsx"}
    summary = openpyxl.load_workbook(io.BytesIO(solved.current(file_stage("xlsx", solved.inputs))))[
        "Summary"
    ]
    trips = solved.newest_result().value.flows.sum()
    assert {row[0]: row[1] for row in summary.values}["Trips"] == pytest.approx(trips)

    solved.change("settings.noise", 0.3)
    assert "Out of date" in said(settled(app).warning)
    assert not offered(app)
    settled(app.button(key="prepare_omx").click())
    assert offered(app) == {"omx"}
    assert not app.warning


def test_one_vehicle_class_gets_files_of_its_own(solved):  # noqa: F811
    result = in_classes(solved.current(RESULT))
    for stage in (ESTIMATE, RESULT):
        solved.made[stage] = replace(solved.made[stage], value=result)
    app = settled(opened("export", solved).button(key="prepare_xlsx").click())
    settled(app.selectbox[0].select("hgv"))
    assert not offered(app)
    settled(app.button(key="prepare_xlsx").click())
    book = openpyxl.load_workbook(
        io.BytesIO(solved.current(file_stage("xlsx", solved.inputs, "hgv")))
    )
    trips = {row[0]: row[1] for row in book["Summary"].values}["Trips"]
    assert trips == pytest.approx(result.class_flows["hgv"].sum())


def test_a_format_that_the_network_cannot_have_says_why(solved):  # noqa: F811
    app = opened("export", solved)
    closed = {key for key in FORMATS if app.button(key=f"prepare_{key}").disabled}
    assert closed == {"gpkg", "geojson", "sumo"}
    assert "no longitude and latitude" in said(app.info)
    assert "--" not in said(app.info)
