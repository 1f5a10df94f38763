import json

from codecore.core.files import InputFile
from codecore.pipeline.inputs import Inputs, Upload
from codecore.pipeline.stages.counts import COUNTS
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.ui.state.workspace import Workspace
from tests.network.maps import reply, way
from tests.network.test_timed_access import BY_DAY, counts, town
from tests.ui.test_pages import opened, settled
from tests.ui.waiting import finish


def made(pool, goal, *elements, **inputs):
    file = InputFile("map.json", json.dumps(reply(*elements)).encode())
    work = Workspace(pool, Inputs(source=Upload((file,)), **inputs))
    work.request(goal)
    return finish(work)


def test_a_join_is_undone_by_its_tick_and_all_by_a_button(warm_pool):
    road = (way(n, [n, n + 200], "primary", name="*High* Road") for n in (100, 500, 900))
    work = made(warm_pool, ZONES, *road)
    app = opened("network", work)

    def joined():
        return {gap.id for gap in work.current(NETWORK).gaps if gap.joined}

    tick = app.checkbox(key="gap_300-500_0")
    assert tick.label.startswith(r"\*High\* Road")
    settled(tick.uncheck())
    assert joined() == {"700-900"}
    for label, expected in (("Leave all open", set()), ("Join all", {"300-500", "700-900"})):
        settled(next(each for each in app.button if each.label == label).click())
        assert joined() == expected


def test_the_page_opens_a_road_that_is_open_when_the_counts_were_made(warm_pool):
    night = InputFile("counts.csv", counts("22:00").encode())
    work = made(warm_pool, COUNTS, *town(motor_vehicle__conditional=BY_DAY), counts_file=night)
    opened("network", work)
    assert "200-400" in work.current(NETWORK).links.index
