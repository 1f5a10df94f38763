"""A control does what it shows, and a page says what was left out or had no effect."""

from dataclasses import replace

import pytest

from codecore.cli import main
from codecore.core.files import InputFile
from codecore.counts.edits import Correction
from codecore.estimation.settings import EstimateSettings
from codecore.outputs.saved import saved_from, write_study
from codecore.pipeline.inputs import Inputs, Upload, demo_inputs
from codecore.pipeline.presentation import ReportWords
from codecore.pipeline.runs import Run
from codecore.pipeline.stages.counts import COUNTS
from codecore.pipeline.stages.day import DAY
from codecore.pipeline.stages.estimate import RESULT
from codecore.ui.counts.period import moved_period
from codecore.ui.state.workspace import Workspace
from tests.saved.whole import made
from tests.ui.test_pages import opened, press, said, settled, upload

HEAD = "site_id,from_node,to_node,direction,count\n"
HOURLY = "site_id,from_node,to_node,start,count\n" + "".join(
    f"A,1,2,2024-03-04 {hour:02}:00,{100 + hour}\n" for hour in range(6, 13)
)
PRIOR = InputFile("prior.csv", b"origin,destination,trips\n1,3,300\n")


def file(text):
    return InputFile("counts.csv", text.encode())


@pytest.fixture
def inputs(ring):
    settings = EstimateSettings("sparse")
    return Inputs(source=Upload((ring,)), counts_file=file(HOURLY), settings=settings)


def in_hand(pool, inputs, *goals):
    work = Workspace(pool)
    work.open(made(inputs, *goals))
    return work


def in_the_open(app):
    return " ".join(said(each.markdown) for each in app.expander if each.proto.expanded)


@pytest.mark.parametrize(
    ("period", "moved", "expected"),
    [
        ((7, 9), {"start": 9}, (9, 11)),
        ((7, 9), {"end": 7}, (5, 7)),
        ((21, 23), {"start": 23}, (23, 1)),
        ((20, 22), {"start": 22}, (22, 24)),
        ((7, 9), {"start": 22}, (22, 9)),
        ((7, 24), {"start": 0}, None),
        ((0, 9), {"end": 24}, None),
    ],
)
def test_an_end_of_a_period_stays_where_it_is_put(period, moved, expected):
    assert moved_period(period, **moved) == expected


def test_a_period_is_moved_one_end_at_a_time(warm_pool, inputs):
    work = in_hand(warm_pool, inputs.changed("count_settings.times", (7.0, 9.0)), COUNTS)
    app = settled(opened("counts", work).selectbox(key="first_time").set_value(9.0))
    settled(app.selectbox(key="last_time").set_value(12.0))
    assert work.current(COUNTS).matched.sites["count"].tolist() == [110]


def test_a_flip_is_refused_or_kept_for_its_own_site(warm_pool, inputs):
    counts = file(f"{HEAD}1,1,2,,500\n2,3,4,both,300\n")
    work = in_hand(warm_pool, replace(inputs, counts_file=counts), COUNTS)
    app = opened("counts", work)
    settled(app.selectbox(key="picked_site").select_index(1))
    next(it for it in app.button if it.label == "Flip").click().run()
    assert "nothing to flip" in said(app.toast)
    assert work.inputs.corrections == ()

    press(settled(app.selectbox(key="picked_site").select_index(0)), "Flip")
    upload(app, "counts_file", file(f"{HEAD}1,2,3,,500\n"))
    assert work.current(COUNTS).matched.sites["correction"].tolist() == [""]
    assert "were set aside" in in_the_open(app)
    assert "Set aside" in said(app.markdown)
    press(settled(app.selectbox(key="picked_site").select_index(0)), "Flip")
    assert [it.made_for for it in work.inputs.corrections] == ["nodes 1 / 2", "nodes 2 / 3"]


def test_an_older_correction_stays_with_the_file_that_it_met(warm_pool, inputs, tmp_path, capsys):
    older = replace(inputs, corrections=(Correction("A", "", "flip"),))
    other = file(f"{HEAD}A,2,3,,500\n")
    work = in_hand(warm_pool, older, COUNTS)
    write_study(study := tmp_path / "a.codecore", saved_from(work))
    assert "were set aside" in in_the_open(upload(opened("counts", work), "counts_file", other))

    (path := tmp_path / "other.csv").write_bytes(other.data)
    assert main(["estimate", f"--study={study}", f"--counts={path}", f"--out={tmp_path}"]) == 0
    assert "were set aside" in capsys.readouterr().err


def test_the_reports_words_are_saved_and_put_nothing_out_of_date(inputs, tmp_path):
    work = made(inputs, RESULT)
    work.change("report", ReportWords("Ring road", "R. Analyst", "For the council."))
    assert work.is_current(RESULT)
    write_study(study := tmp_path / "a.codecore", saved_from(work))
    flags = [f"--study={study}", f"--out={tmp_path}", "--as=report", "--author="]
    assert main(["export", *flags]) == 0
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [it in report for it in vars(work.inputs.report).values()] == [True, False, True]


def test_compare_and_day_say_what_a_method_did_not_use(warm_pool, inputs):
    weights = InputFile("weights.csv", b"origin,destination,nodes,weight\n1,2,1 2,0.5\n")
    knowing = replace(inputs, prior_file=PRIOR, weights_file=weights, total_trips=500.0)
    work = in_hand(warm_pool, knowing, RESULT, DAY)
    work.runs = (Run("Counts alone", inputs, made(inputs, RESULT).current(RESULT)),)
    (warned,) = (it.value for it in opened("compare", work).warning if "Run " in it.value)
    assert warned.startswith("**Run B.**")
    assert ("no prior matrix" in warned, "Path weights" in warned) == (True, True)
    codes = {it.code for it in work.current(DAY).warnings}
    assert codes >= {"prior_unused", "weights_unused", "totals_unused"}


def test_warnings_about_zones_are_in_the_open_on_network_and_flows(warm_pool):
    rows = "zone_id,lat,lon\na,60.1680,24.9410\nb,60.1715,24.9490\nc,60.166,24.947\nfar,61,25\n"
    inputs = replace(demo_inputs(), zones_file=InputFile("zones.csv", rows.encode()))
    work = in_hand(
        warm_pool, replace(inputs, settings=EstimateSettings("l2", holdout=False)), RESULT
    )
    for page in ("network", "flows"):
        shown = in_the_open(opened(page, work))
        assert ("zones left out" in shown, "no traffic enters" in shown) == (True, True), page


def test_bounds_say_why_they_are_wide(warm_pool, inputs):
    counts = file(f"{HEAD}A,1,2,,1000\nB,2,3,,800\nC,3,4,,900\nD,4,1,,700\n")
    app = opened("bounds", Workspace(warm_pool, replace(inputs, counts_file=counts)))
    assert "The lowest is 0 for" in said(press(app, "Find the bounds").markdown)
    settled(app.selectbox(key="bounded_link").select_index(0))
    words = said(press(app, "Bound this link").markdown)
    # The count's σ is √(50² + 1,000) = 59.2. The 95% radius is 3.08 for four, and 1.96 for one.
    assert "**818 to 1,182** veh/h for this link" in words
    assert "3.1 times its own error" in words
    assert "**884 to 1,116**" in words
