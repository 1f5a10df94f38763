import pytest

from codecore.analysis.scenarios.changes import Change, Scenario
from codecore.core.files import InputFile
from codecore.pipeline.inputs import Inputs, Upload
from codecore.pipeline.stages.counts import COUNTS
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.stages.scenarios import ranges_stage
from codecore.ui.state.workspace import Workspace
from tests.ui.test_pages import figures, opened, settled, visit
from tests.ui.waiting import finish

ROWS = b"""site_id,from_node,to_node,Cars,Rigid,HGV artic,Total
A,1,2,400,60,40,500
B,2,3,280,15,5,300
"""


@pytest.fixture
def work(warm_pool, ring):
    work = Workspace(
        warm_pool, Inputs(source=Upload((ring,)), counts_file=InputFile("c.csv", ROWS))
    )
    work.request(COUNTS)
    return finish(work)


def test_classes_are_made_named_weighed_and_removed_on_the_counts_page(work):
    app = opened("counts", work)
    app.session_state["unfolded"] = {"vehicle_classes"}
    app.session_state["vehicle_classes"] = True
    for heading in ("Cars", "HGV artic"):
        settled(settled(app).selectbox(key="new_class").set_value(heading))
    settled(app.multiselect(key="class_columns_1").select("Rigid"))
    settled(app.number_input(key="class_pcu_1").set_value(2.3))
    settled(app.text_input(key="class_name_1").set_value("big lorry"))
    classes = ("car", ("Cars",)), ("big_lorry", ("HGV artic", "Rigid"))
    assert work.inputs.count_settings.by_class == classes
    assert work.inputs.settings.pcu == (("big_lorry", 2.3),)
    assert work.current(COUNTS).matched.by_class["big_lorry"].tolist() == [100, 20]

    settled(app.text_input(key="class_name_1").set_value("car"))
    assert work.inputs.count_settings.by_class == classes
    settled(app.multiselect(key="class_columns_1").set_value([]))
    assert (work.inputs.count_settings.by_class, work.inputs.settings.pcu) == (classes[:1], ())


def test_the_chosen_class_is_shown_on_every_page(work):
    closure = (Change("close", links=("1",)),)
    work.change("count_settings.by_class", (("car", ("Cars",)), ("hgv", ("Rigid", "HGV artic"))))
    work.change("scenarios", (Scenario("Shut", closure),))
    for stage in (RESULT, ranges_stage(closure)):
        work.request(stage)
        finish(work)

    def shown(label):
        return float(figures(app)[label].replace(",", ""))

    app = opened("flows", work)
    assert shown("Trips an hour") == pytest.approx(work.current(RESULT).flows.sum(), rel=0.05)
    settled(app.selectbox(key="pick_class").set_value("hgv"))
    lorries = work.current(RESULT).class_flows["hgv"].sum()
    assert shown("Trips an hour") == pytest.approx(lorries, rel=0.05)
    assert visit(app, "diagnostics").selectbox(key="pick_class").value == "hgv"
    visit(app, "scenarios")
    assert shown("Trips moved") == pytest.approx(100, rel=0.15)
