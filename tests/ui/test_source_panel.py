from dataclasses import replace

from codecore.pipeline.inputs import Download, Inputs, Made, Upload
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.pipeline.workbench import Workbench
from codecore.ui.state.workspace import Workspace
from tests.ui.test_pages import opened, said


def test_the_panel_follows_the_study_that_is_opened(warm_pool, ring):
    from_file = Workbench(Inputs(source=Upload((replace(ring, name="ring.tntp"),))))
    network = from_file.make(NETWORK)
    from_file.make(ZONES)
    boxed = Inputs(source=Download((-1.3, 51.7, -1.2, 51.8)))
    work = Workspace(warm_pool)
    app = opened("network", work)
    assert "Streets in use" not in said(app.caption)

    for study, way, words in [
        (from_file, "Upload", "ring.tntp"),
        (Workbench(boxed, {NETWORK: Made(network, boxed)}), "Box", "A box"),
        (from_file, "Upload", "ring.tntp"),
    ]:
        work.open(study)
        app.run()
        assert app.session_state["way"] == way
        assert words in said(app.markdown)
        if way == "Box":
            sides = [app.number_input(side).value for side in ("West", "South", "East", "North")]
            assert tuple(sides) == boxed.source.area
