import io
import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from codecore.analysis.bounds.settings import BoundSettings
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import warning
from codecore.counts.edits import EXCLUDE, Correction
from codecore.counts.settings import CountSettings
from codecore.estimation.estimators import METHODS
from codecore.estimation.settings import EstimateSettings
from codecore.outputs.answers.tables import sector_table
from codecore.outputs.export.folder import json_bytes
from codecore.outputs.export.tables import csv_bytes, fit_table, link_table, od_table, summary
from codecore.outputs.figures.text import rounded
from codecore.outputs.report import report_html
from codecore.pipeline.answers import Answers
from codecore.pipeline.inputs import Inputs, Upload, demo_inputs
from codecore.pipeline.stages.estimate import RESULT
from codecore.zones.edits import ZoneEdit
from tests.figures.results import HOSTILE, ZONE, checked_result, square_result
from tests.report.reading import made, number, paper_inputs, read
from tests.studies import EXAMPLE_1


@pytest.fixture(scope="module")
def demo():
    inputs = replace(demo_inputs(), bounds=BoundSettings(largest=3, assume_capacity=True))
    values = made(inputs)
    result, bounds = values["result"], values["bounds"]
    return result, bounds, read(report_html(result, inputs=inputs, bounds=bounds))


def written(table):
    return pd.read_csv(io.BytesIO(csv_bytes(table)))


def whole(values):
    return pytest.approx(np.asarray(values, dtype=float), abs=0.5)


def test_the_headline_figures_are_those_of_summary_json(demo):
    result, _, page = demo
    figures = json.loads(json_bytes(summary(result)))
    fit, hidden = figures["fit"]["calibration"], figures["hidden"]
    expected = {
        "Trips an hour": number(rounded(figures["trips"], figures["trips_range"])),
        "Vehicle-km an hour": number(rounded(figures["vehicle_km"])),
        "Counts that pass": 100 * fit["pass_rate"],
        "Hidden-count error": hidden["percent_rmse"],
        "Road-class error": hidden["regression_percent_rmse"],
    }
    shown = {label: number(value) for label, value in page["summary"].cards.items()}
    assert shown == pytest.approx(expected, abs=0.5)
    assert f"missed by {hidden['percent_rmse']:.0f}%; a guess" in page["summary"].text
    assert hidden["verdict"] in page["summary"].text
    assert number(page["fit"].cards["R²"]) == pytest.approx(fit["r_squared"], abs=5e-4)
    assert number(page["hidden"].cards["Held by their 80% range"]) == whole(
        100 * hidden["in_range"]
    )
    assert figures["versions"]["codecore"] in page["credits"].text


def test_the_tables_are_those_of_the_csv_files(demo):
    result, _, page = demo
    trips = written(od_table(result))
    cells = [number(it.children[0]) for it in page["sector-matrix"].all("td")]
    sectors = written(sector_table(Answers(result)))["trips"].tolist()
    assert cells == pytest.approx(sectors, rel=0.05, abs=0.01)
    unseen = trips.loc[~trips["counts_bear"], "trips"].sum() / trips["trips"].sum()
    assert f"{unseen:.0%} of the trips" in page["summary"].text

    links, rows = written(link_table(result)), page["busiest-streets"].rows
    busiest = links.loc[links.groupby("street")["flow"].idxmax()].set_index("street")
    assert [number(row[4]) for row in rows] == whole(busiest["flow"].nlargest(10))
    for street, *place, flow, span, _ in rows:
        assert place == busiest.loc[street, ["direction", "starts_at", "ends_at"]].tolist()
        shown = [*map(number, [flow, *span.split(" to ")])]
        assert shown == whole(busiest.loc[street, ["flow", "low", "high"]])

    fit = written(fit_table(result)).sort_values("geh", ascending=False)
    shown = np.array([[*map(number, row[2:5])] for row in page["counts"].rows])
    assert shown == whole(fit[["observed", "estimated", "when_hidden"]])

    for end, column in (("origin_name", 3), ("destination_name", 4)):
        totals, rows = trips.groupby(end)["trips"].sum(), page["zones"].rows
        assert [number(row[column]) for row in rows] == whole([totals.get(r[0], 0) for r in rows])


def test_the_bounds_are_those_of_their_files_and_the_assumption_is_stated(demo):
    _, bounds, page = demo
    assert page["bounds"].cards["Trips an hour"] == f"{bounds.summary['trips'][0]:,.0f} or more"
    assert f"At most {bounds.summary['assumed']['trips'][1]:,.0f} under" in page["bounds"].text
    assert "within each link's capacity" in page["bounds"].text
    pairs = written(bounds.pairs).nlargest(3, "estimate")
    shown = [[*map(number, [row[2], *row[3].split(" to ")])] for row in page["pair-bounds"].rows]
    assert np.array(shown) == whole(pairs[["estimate", "low", "high"]])
    assert "not computed" not in page.text


def test_simulated_counts_are_labelled_even_without_the_inputs(demo):
    result, _, page = demo
    for report in (page, read(report_html(result))):
        assert "Simulated counts" in report.all("header")[0].text
        assert "SIMULATED" in report["flow-map"].text
        assert "© OpenStreetMap contributors" in report["credits"].text
    assert b"simulated counts" not in report_html(square_result()).lower()


def test_no_markup_of_our_own_shows_as_text(demo):
    assert not re.search(r"\*\*|</?\w+>|&\w+;|\bnan\b|\bNone\b(?!\.)| --\w", demo[2].text)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_reported_on_a_network_with_no_coordinates(tmp_path, method):
    inputs = paper_inputs(tmp_path, settings=EstimateSettings(method, holdout=False))
    result = made(inputs, RESULT)["result"]
    page = read(report_html(result, inputs=inputs))
    assert METHODS[result.method].partition(":")[0] in page["method"].text
    assert ("The program chose" in page["method"].text) == (method == "auto")
    assert "arXiv:1404.3263" in page["method"].text
    assert page["summary"].cards["Trips an hour"] == rounded(result.flows.sum(), result.total_range)
    assert "Not tested on uncounted roads" in page["summary"].text
    assert "Bounds were not computed" in page["bounds"].text
    assert "no map" in page["streets"].text
    assert "OpenStreetMap" not in page.text
    assert "--length-unit" not in page.text


def test_counts_that_are_held_back_excluded_or_unmatched_are_accounted_for(tmp_path):
    held = b"site_id,from_node,to_node,count\nV,4,1,70\nW,4,2,900\nLost,9,1,5\n"
    inputs = paper_inputs(
        tmp_path,
        EXAMPLE_1,
        validation_file=InputFile("held.csv", held),
        corrections=(Correction("S1-3", "", EXCLUDE),),
    )
    result = made(inputs, RESULT)["result"]
    page, fit = read(report_html(result, inputs=inputs)), summary(result)["fit"]["validation"]
    assert page["given"].facts["Counts"] == "counts.csv: 5 of 6 counts used"
    assert page["given"].facts["Validation counts"] == "held.csv: 2 of 3 counts used"
    assert page["given"].facts["Path file"] == "paths.csv"
    assert number(page["validation-figures"].cards["Counts that pass"]) == 100 * fit["pass_rate"]
    unused = {site: (status, reason) for site, _, status, reason in page["unused"].rows}
    assert unused["S1-3"][0] == "Excluded"
    assert unused["Lost"][0] == "Not in network (validation)"
    assert "9" in unused["Lost"][1]
    assert [row[0] for row in page["corrections"].rows] == ["S1-3"]


def test_the_period_and_the_unit_are_stated():
    settings = CountSettings(years=(2024,), days=("tue", "weekends"), times=(7, 9.5))
    page = read(report_html(square_result(hours=2.5), inputs=Inputs(count_settings=settings)))
    assert page["given"].facts["Period"] == "2024, Tue and weekends, 07:00 to 09:30"
    assert page["summary"].cards["Trips in 2.5 hours"] == "1,600"
    assert "average hour is tested" in page["fit"].text


def test_an_untested_result_and_another_results_bounds_are_refused(demo):
    with pytest.raises(InputError, match="not yet been tested"):
        report_html(replace(square_result(), awaits_test=True))
    result, bounds, _ = demo
    with pytest.raises(InputError, match="another estimate"):
        report_html(replace(result, flows=result.flows * 1.01), bounds=bounds)


def test_users_text_stays_text():
    file = InputFile(HOSTILE, b"")
    inputs = Inputs(
        Upload((file,)), prior_file=file, zone_edits=(ZoneEdit("add", "a", name=HOSTILE),)
    )
    result = replace(checked_result(), warnings=(warning("odd", HOSTILE),), reason=HOSTILE)
    words = f"**{HOSTILE}**"
    page = read(report_html(result, inputs=inputs, title=words, author=words, notes=words))
    assert not {"script", "img", "i"} & {element.tag for element in page.all()}
    assert page.all("h1")[0].text == page.all("title")[0].text == words
    assert page["summary"].text.count(words) == 2
    assert page["given"].text.count(HOSTILE) == 3
    for part in ("busiest-streets", "flow-map", "fit-chart", "suspects", "unused", "caveats"):
        assert HOSTILE in page[part].text
    assert ZONE in page["sector-matrix"].text
    assert read(report_html(result, title="a\udcffb")).all("h1")[0].text == "a?b"


@pytest.mark.parametrize("seed", range(6))
def test_any_flows_are_reported_with_nothing_undefined(seed):
    random = np.random.default_rng(seed)
    flows = random.random(3) * 10.0 ** random.integers(-3, 7, 3) * (seed > 0)
    lonlat = random.random((4, 2)) * 10.0 ** -random.integers(0, 5) * (seed != 1) + [24, 60]
    report = report_html(square_result(flows=flows, lonlat=lonlat, hours=random.choice([0.25, 24])))
    assert not re.search(rb"\b(nan|inf)\b", report)
    assert next(iter(read(report)["summary"].cards.values())) == rounded(flows.sum())


def test_the_map_is_to_scale_and_draws_traffic_on_its_own_side():
    drawing = read(report_html(square_result(flows=(900, 0, 400))))["flow-map"].all("svg")[0]
    *paths, bar = (path.attributes for path in drawing.all("path", fill="none"))
    lines = [line for path in paths for line in path["d"].split("M")[1:]]
    ends = np.array([line.split() for line in lines], dtype=float)
    southern = ends[np.argsort(ends[:, 1] + ends[:, 3])[-2:]]
    westward, eastward = southern
    assert (eastward[2] > eastward[0], westward[2] < westward[0]) == (True, True)
    # At 60° north, 0.02° of longitude is 1,116 m on the WGS 84 ellipsoid.
    metres = number(re.search(r"([\d.]+) m ", drawing.text)[1])
    pixels = number(re.search(r"h([\d.]+)", bar["d"])[1])
    assert (eastward[2] - eastward[0]) * metres / pixels == pytest.approx(1116, rel=0.01)


def test_a_chart_puts_each_count_where_its_axes_say():
    chart = read(report_html(square_result()))["fit-chart"].all("svg")[0]
    ticks = chart.all("text", **{"text-anchor": "end"})
    heights, values = zip(*((float(t.attributes["y"]), number(t.text)) for t in ticks), strict=True)
    (point,) = (path for path in chart.all("path") if "Observed 880" in path.text)
    y = float(re.match(r"M\S+ ([\d.]+)", point.attributes["d"])[1])
    assert np.polyval(np.polyfit(heights, values, 1), y) == pytest.approx(900, abs=2)


def test_a_report_loads_neither_streamlit_nor_a_solver():
    script = (
        "import sys; from codecore.outputs.report import report_html;"
        "from tests.figures.results import square_result; report_html(square_result());"
        "assert not {'streamlit', 'cvxpy', 'highspy'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
