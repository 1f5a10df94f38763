from dataclasses import replace

import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.pipeline.inputs import Inputs, Upload, demo_inputs
from codecore.pipeline.runs import MOST_RUNS
from codecore.pipeline.stages.counts import COUNTS
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.state import run_settings
from codecore.ui.state.kept_runs import go_back, keep, run_in_hand
from codecore.ui.state.workspace import Workspace
from tests.ui.test_pages import figures, opened, press, said, settled, visit
from tests.ui.waiting import finish


def estimated(work, goal=RESULT, **changes):
    for name, value in changes.items():
        work.change(name.replace("__", "."), value)
    work.request(goal)
    return finish(work)


@pytest.fixture
def work(warm_pool, ring, ring_counts):
    return estimated(Workspace(warm_pool, Inputs(source=Upload((ring,)), counts_file=ring_counts)))


def names(work):
    return [run.name for run in work.runs]


def test_every_setting_has_words_and_two_files_of_one_name_are_told_apart():
    labels = run_settings.settings_table(Inputs(), Inputs())["setting"]
    assert labels.is_unique
    assert {"Network", "Count error", "Most overlap", "OD sample"} <= {*labels}
    a = Inputs(counts_file=InputFile("c.csv", b"1"))
    b = replace(a, counts_file=InputFile("c.csv", b"2"), max_distance_m=80.0, prior_error=0.25)
    b = b.changed("count_settings.times", (7, 9.5)).changed("validation_settings.sheet", "Held")
    table = run_settings.settings_table(a, b.changed("siting.number", 3)).query("differs")
    file, *others = table[["setting", "a", "b"]].to_numpy().tolist()
    assert file[1] != file[2]
    assert others == [
        ["Times of day", "All", "07:00 to 09:30"],
        ["Validation file: sheet, or file in a zip", "As for the counts", "Held"],
        ["Furthest from a street", "50 m", "80 m"],
        ["Error of a cell", "Chosen for you", "25%"],
    ]


def test_a_run_is_kept_with_the_inputs_that_made_it_and_none_is_dropped(work):
    work.change("settings.noise", 0.3)
    keep(work)
    keep(work, "Twice")
    assert [run.inputs.settings.noise for run in work.runs] == [0.05]
    for number in range(1, MOST_RUNS):
        keep(estimated(work, settings__noise=number / 10))
    kept = names(work)
    assert kept[1:3] == ["Count error: 10%", "Count error: 20%"]
    with pytest.raises(InputError, match="Remove one"):
        keep(estimated(work, settings__noise=0.9))
    assert names(work) == kept
    assert "which is the most" in said(opened("compare", work).markdown)


def test_a_run_kept_before_its_test_gets_its_score(warm_pool):
    work = estimated(Workspace(warm_pool, demo_inputs()), ESTIMATE, settings__method="sparse")
    keep(work)
    keep(estimated(work, ESTIMATE, settings__noise=0.1))
    assert [run.result.awaits_test for run in work.runs] == [True, True]
    estimated(work)
    assert [run.result.awaits_test for run in work.runs] == [True, False]

    in_hand = work.current(RESULT)
    app = press(opened("compare", work), "Finish A's test on hidden counts")
    assert work.runs[0].result.hidden.percent_rmse > 0
    assert work.runs[0].result.study.settings.noise == 0.05
    assert work.current(RESULT) is in_hand
    assert "A misses by" in said(app.info)


def test_going_back_restores_the_files_and_widgets_without_a_solve(work, ring_counts):
    first = work.current(RESULT)
    app = opened("flows", work)
    trips = figures(app)["Trips an hour"]
    app.text_input("run_name").set_value("*Base*")
    press(app, "Keep this run")
    doubled = InputFile("more.csv", ring_counts.data.replace(b"500", b"1000"))
    estimated(work, counts_file=doubled, settings__noise=0.2)

    visit(app, "compare")
    assert [box.value for box in app.selectbox] == ["*Base*", "Last estimate (not kept)"]
    assert "not comparable" in said(app.info)
    assert "would be lost" in said(app.markdown)
    press(app, "Keep it, and go back")
    assert names(work) == ["*Base*", "Count file: more.csv, Count error: 20%"]
    assert work.current(RESULT) is first
    assert work.current(COUNTS).matched.source == "counts.csv"
    visit(app, "flows")
    assert app.number_input("settings-noise").value == 5
    assert figures(app)["Trips an hour"] == trips
    assert "Out of date" not in said(app.warning)

    go_back(work, work.runs[1])
    assert work.current(RESULT) is work.runs[1].result
    assert run_in_hand(finish(work)) is work.runs[1]


def test_runs_are_renamed_swapped_and_removed(work):
    keep(work, "One")
    assert "needs two runs" in said(opened("compare", work).info)
    keep(estimated(work, settings__noise=0.2), "Two")
    app = press(opened("compare", work), "Swap")
    for refused in (" one", " "):
        settled(app.text_input("run_name_1").set_value(refused))
        assert "Type another" in said(app.toast)
        assert app.text_input("run_name_1").value == "Two"
    settled(app.text_input("run_name_1").set_value("Loose"))
    assert [box.value for box in app.selectbox] == ["Loose", "One"]
    settled(app.button("drop_One").click())
    assert names(work) == ["Loose"]
    assert app.text_input("run_name_0").value == "Loose"


def test_compare_leads_on_when_it_is_opened_first(warm_pool):
    assert "no street network" in said(opened("compare", Workspace(warm_pool)).info)
    assert "Estimate flows" in said(opened("compare", Workspace(warm_pool, demo_inputs())).info)
