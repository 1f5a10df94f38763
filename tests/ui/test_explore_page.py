import pytest

from codecore.analysis.scenarios.changes import Scenario
from codecore.core.files import InputFile
from codecore.pipeline.forecasting import first_forecast
from codecore.pipeline.inputs import Inputs, Upload
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.network import ZONES
from codecore.pipeline.stages.scenarios import forecast_stage
from codecore.ui.state.workspace import Workspace
from tests.answers.asked import town_by_class
from tests.figures.results import HOSTILE, checked_result, square_result
from tests.scenarios.results import link, on, town
from tests.ui.test_pages import opened, press, said, settled, visit
from tests.ui.waiting import finish


def showing(pool, result):
    work = Workspace(pool)
    work.take_up(Inputs(), {ESTIMATE: result})
    return opened("explore", work)


def choose(app, key, option):
    return settled(app.selectbox(key=key).set_value(option))


def trips(app, end):
    return app.dataframe[0].value.set_index(end)["trips"].to_dict()


@pytest.fixture
def work(warm_pool, ring, ring_counts):
    return Workspace(warm_pool, Inputs(source=Upload((ring,)), counts_file=ring_counts))


def test_with_no_estimate_there_is_a_way_on(work):
    assert "Estimate them first" in said(opened("explore", work).info)


def test_a_street_is_chosen_by_name_in_either_direction_or_both(warm_pool):
    app = choose(showing(warm_pool, checked_result()), "explore_street", HOSTILE)
    assert trips(app, "destination") == {"c": 900}
    for words in ("counted 880 veh/h", "is suspect", "450 to 1,800 veh/h", "much less sure"):
        assert words in said(app.markdown)
    assert trips(press(app, "Other direction"), "destination") == {"a": 400}
    assert "No count bears on it" in said(app.markdown)
    settled(app.toggle(key="explore_both").set_value(True))
    assert trips(app, "destination") == {"c": 900, "a": 400}
    assert not press(app, "Clear the choice").dataframe


def test_a_street_or_a_zone_with_no_trips_says_so(warm_pool):
    app = showing(warm_pool, square_result(flows=(900, 0, 0)))
    for key, name in (("explore_street", "West Street"), ("explore_zone", "Harbour")):
        assert "no such trips" in said(choose(app, key, name).caption)


def test_a_zone_has_trips_out_and_in_even_with_no_map(warm_pool):
    app = choose(showing(warm_pool, square_result(lonlat=None)), "explore_zone", "Station")
    assert "0 veh/h out, and 1,200 veh/h in" in said(app.markdown)
    app.session_state["explore_zone_tab"] = "Trips in"
    assert trips(settled(app), "origin") == {"a": 1200}


def test_an_edit_puts_the_result_out_of_date_until_it_is_undone(work):
    work.request(RESULT)
    app = choose(opened("network", finish(work)), "zone_to_change", "Zone 4")
    app.text_input(key="zone_name_4").set_value("Zone 1")
    assert "Another zone has" in said(press(app, "Rename").error)
    assert work.is_current(RESULT)
    app.text_input(key="zone_name_4").set_value("Mill")
    assert not press(app, "Rename").error
    assert work.current(ZONES).names[3] == "Mill"
    assert "before you changed the zones" in said(visit(app, "explore").warning)
    press(visit(app, "network"), "Reset zones")
    assert work.is_current(RESULT)
    press(app, "Bring the changes back")
    assert work.current(ZONES).names[3] == "Mill"
    press(app, "Undo")
    assert not visit(app, "explore").warning


@pytest.mark.parametrize("given", ["prior_file", "known_flows_file"])
def test_a_file_that_names_a_removed_zone_is_pointed_out(work, given):
    work.change(given, InputFile("mine.csv", b"origin,destination,trips\n4,1,900\n1,2,50\n"))
    work.request(ZONES)
    app = choose(opened("network", finish(work)), "zone_to_change", "Zone 4")
    assert not app.warning
    assert "Check mine.csv" in said(settled(app.button(key="remove_zone").click()).warning)
    work.request(ESTIMATE)
    assert "changed by hand: removed 4 (Zone 4)" in str(finish(work).failure(ESTIMATE))


def viewing(app, view):
    app.session_state["explore_view"] = view
    return settled(app)


@pytest.mark.parametrize("view", ["Sectors", "Cordon", "Junction", "Corridor", "Totals by road"])
@pytest.mark.parametrize("change", [{}, {"lonlat": None}, {"flows": (0, 0, 0)}])
def test_every_view_opens_even_with_no_map_or_no_trips(warm_pool, view, change):
    app = viewing(showing(warm_pool, square_result(**change)), view)
    assert not app.error
    assert len(app.dataframe) == (view in ("Sectors", "Totals by road"))


def test_a_junction_is_chosen_by_name_and_kept_and_shown_for_one_class(warm_pool):
    work = Workspace(warm_pool)
    work.take_up(Inputs(), {ESTIMATE: town_by_class()})
    app = viewing(opened("explore", work), "Junction")
    name = next(it for it in app.selectbox(key="junction_Junction").options if "Street 11" in it)
    choose(app, "junction_Junction", name)
    settled(app.toggle(key="keep_junction").set_value(True))
    (node,) = work.inputs.questions.junctions
    choose(app, "pick_class", "hgv").session_state["junction_tab"] = "Arm by arm"
    table, lorries = settled(app).dataframe[0].value, town_by_class().of_class("hgv")
    arriving = lorries.study.network.links.head == int(node)
    assert table["Total"][:-2].sum() == pytest.approx(lorries.link_flows[arriving].sum())
    assert work.is_current(ESTIMATE)


def test_a_bad_sector_file_is_explained_and_can_be_removed(warm_pool):
    work = Workspace(warm_pool)
    work.take_up(Inputs(), {ESTIMATE: square_result()})
    work.change("questions.sectors_file", InputFile("mine.csv", b"zone,sector\nnone,A\n"))
    app = viewing(opened("explore", work), "Sectors")
    assert "not one of the zones" in said(app.error)
    assert not press(app, "Remove").error


def test_a_junction_shows_a_scenarios_turns_beside_todays(warm_pool):
    work, changes = Workspace(warm_pool), (on("close", 20, 21),)
    made = {ESTIMATE: town(), forecast_stage(changes): first_forecast(town(), changes)}
    work.take_up(Inputs(scenarios=(Scenario("Shut", changes),)), made)
    work.change("questions.junctions", ("20",))
    app = choose(viewing(opened("explore", work), "Junction"), "turn_scenario", "Shut")
    app.session_state["junction_tab"] = "Turns"
    eastwards = settled(app).dataframe[0].value.query("to_arm.str.endswith('(E)')")
    assert eastwards["base"].sum() == pytest.approx(town().link_flows[link(20, 21)], abs=0.1)
    assert eastwards["scenario"].sum() == 0
