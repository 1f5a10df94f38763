import numpy as np
import pytest

from codecore.core.errors import InfeasibleError, InputError
from codecore.core.files import InputFile
from codecore.core.progress import silent
from codecore.estimation.dynamic import solving
from codecore.estimation.dynamic.settings import DynamicSettings
from codecore.estimation.settings import EstimateSettings
from codecore.pipeline.inputs import Inputs, Upload, demo_inputs
from codecore.pipeline.runs import Run
from codecore.pipeline.stages import day as day_stages
from codecore.pipeline.stages.counts import COUNTS
from codecore.pipeline.stages.day import DAY
from codecore.pipeline.stages.graph import made_in_turn
from codecore.ui.state.workspace import Workspace
from tests.ui.test_pages import figures, opened, press, said, settled
from tests.ui.waiting import finish

ROWS = """site_id,from_node,to_node,start,count
A,1,2,2024-03-04 07:00,500
A,1,2,2024-03-04 08:00,800
A,1,2,2024-03-04 09:00,200
B,3,4,2024-03-04 07:00,50
B,3,4,2024-03-04 09:00,70
"""


@pytest.fixture
def inputs(ring):
    return Inputs(
        source=Upload((ring,)),
        counts_file=InputFile("hours.csv", ROWS.encode()),
        settings=EstimateSettings("sparse", noise=0),
        dynamic=DynamicSettings(lags="off"),
    )


def counted(pool, inputs):
    work = Workspace(pool, inputs)
    work.request(COUNTS)
    return opened("day", finish(work))


def run(inputs):
    return list(made_in_turn(DAY.lineage, {}, inputs, silent))[-1]


def test_a_network_with_no_map_gets_profiles_and_a_comparison(warm_pool, inputs):
    app = press(counted(warm_pool, inputs), "Estimate the day")
    assert figures(app)["Slices"] == "3"
    assert "Not tested on uncounted roads" in said(app.info)
    day = app.session_state["workspace"].last(DAY).value.day
    np.testing.assert_allclose(day.site_flows[:, 0], [500, 800, 200], atol=0.01)
    np.testing.assert_array_equal(day.observed[:, 1], [50, np.nan, 70])
    settled(app.selectbox(key="day_site").select_index(1))
    assert "No count in 1 of 3 slices" in app.get("plotly_chart")[1].proto.spec
    settled(app.selectbox(key="first_period_end").select("09:00"))
    assert "The mean of 2 slices" in said(app.caption)
    again = opened("day", app.session_state["workspace"])
    assert "The mean of 2 slices" in said(again.caption)
    assert "Out of date" not in said(again.warning)


def test_counts_with_no_times_get_a_way_on(warm_pool, inputs, ring_counts):
    app = counted(warm_pool, inputs.changed("counts_file", ring_counts))
    assert "does not say when its counts were made" in said(app.info)
    assert [button.label for button in app.button] == ["Replace my work with a simulated day"]
    work = app.session_state["workspace"]
    work.runs = kept = (Run("Kept", work.inputs, None),)
    app.button[0].click().run()
    work.cancel()
    assert (work.inputs, work.runs) == (demo_inputs(day=True), kept)


def test_one_total_a_site_is_not_offered_as_a_day(warm_pool, inputs):
    rows = b"site_id,from_node,to_node,date,hours,count\nA,1,2,2025-05-06,24,5000\n"
    app = counted(warm_pool, inputs.changed("counts_file", InputFile("daily.csv", rows)))
    assert "has only one total for each site" in said(app.info)


def test_a_run_too_large_is_refused_before_it_starts(warm_pool, inputs, monkeypatch):
    monkeypatch.setattr(day_stages, "MOST_LINK_FLOWS", 2 * 8)
    app = counted(warm_pool, inputs)
    assert "make 3 slices, and on this network a page can hold 2" in said(app.warning)
    assert app.button[0].disabled
    with pytest.raises(InputError, match="estimate --dynamic"):
        run(inputs)
    settled(app.number_input(key="dynamic-slice_minutes").set_value(180))
    assert not app.button[0].disabled


def test_a_failed_slice_is_kept_empty_with_its_reason(inputs, monkeypatch):
    solve = solving._Solver.departures

    def failing(self, rows, lead):
        if rows.start == 1:
            raise InfeasibleError("No flows meet these counts.")
        return solve(self, rows, lead)

    monkeypatch.setattr(solving._Solver, "departures", failing)
    found = run(inputs)
    assert found.failures == {1: "No flows meet these counts."}
    assert found.day.solved.tolist() == [True, False, True]
    assert found.day.link_flows.dtype == found.day.trips.dtype == np.float32
