import numpy as np
import openmatrix
import pytest

from codecore.core.files import InputFile, open_input
from codecore.pipeline.inputs import Inputs, Upload
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.stages.study import PRIOR_DATA
from codecore.ui.state.workspace import Workspace
from codecore.ui.widgets.text import plain
from tests.ui.test_pages import in_tab, opened, press, said, settled, upload, visit
from tests.ui.waiting import finish

FILES = {
    "prior_file": "origin,destination,trips\n1,2,400\n2,3,250\n",
    "zone_totals_file": "zone,trips_out\n1,500\n",
    "route_sample_file": "origin,destination,nodes\n1,3,1 2 3\n",
    "od_sample_file": "origin,destination,seen\n1,2,7\n",
}


@pytest.fixture
def work(warm_pool, ring, ring_counts):
    started = Workspace(warm_pool, Inputs(source=Upload((ring,)), counts_file=ring_counts))
    started.request(RESULT)
    return finish(started)


def test_every_input_puts_the_flows_out_of_date_and_reaches_the_study(work):
    app = opened("flows", work)
    changes = 0
    for name, text in FILES.items():
        upload(app, name, InputFile(f"{name}.csv", text.encode()))
        changes += 1
        assert len(work.changes_since(RESULT)) == changes
    for name, value in {"prior_error": 40, "total_trips": 800, "total_error": 20}.items():
        settled(app.number_input(key=name).set_value(value))
        changes += 1
        assert len(work.changes_since(RESULT)) == changes
    assert "Out of date" in said(app.warning)
    assert "Read: 650 trips in 2 cells." in said(app.caption)
    assert "Read: 500 trips out." in said(app.caption)

    press(app, "Update")
    known = work.current(RESULT).study.prior_data
    assert (known.prior_error, known.total_trips, known.total_error) == (0.4, 800, 0.2)
    assert known.prior["trips"].tolist() == [400, 250]
    assert known.zone_totals["trips_out"].tolist() == [500]
    assert known.route_sample["nodes"].tolist() == ["1 2 3"]
    assert known.od_sample["seen"].tolist() == [7]
    in_tab(visit(app, "diagnostics"), "diagnostics_tab", "Acceptance")
    assert "Cells: slope" in app.table[-1].value["Measure"].tolist()


def test_a_matrix_is_chosen_from_omx_and_forgotten_with_its_file(work, tmp_path):
    with openmatrix.open_file(tmp_path / "od.omx", "w") as file:
        file["am"], file["pm"] = np.ones((4, 4)), np.full((4, 4), 2.0)
    app = upload(opened("flows", work), "prior_file", open_input(tmp_path / "od.omx"))
    assert "has 2 matrices" in said(app.error)
    settled(app.selectbox(key="prior_matrix").set_value("pm"))
    assert work.current(PRIOR_DATA).prior["trips"].sum() == 32
    upload(app, "prior_file", InputFile("od.csv", FILES["prior_file"].encode()))
    assert not app.error
    assert work.current(PRIOR_DATA).prior["trips"].sum() == 650


def test_the_column_of_trips_is_asked_for_and_a_guess_is_shown(work):
    two = InputFile("od.csv", b"origin,destination,AM,PM\n1,2,400,70\n")
    app = upload(opened("flows", work), "prior_file", two)
    press(app, "PM")
    assert work.current(PRIOR_DATA).prior["trips"].tolist() == [70]
    upload(app, "prior_file", InputFile("od.txt", b"1 2 400\n2 3 250\n"))
    [doubt] = work.current(PRIOR_DATA).notes
    assert plain(doubt) in [it.value for it in app.warning]
