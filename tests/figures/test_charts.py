from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from codecore.analysis.validation.criteria import geh
from codecore.analysis.validation.fit import site_fit
from codecore.core.files import InputFile
from codecore.core.units import flow_unit
from codecore.estimation.observations.prior_data import PriorData
from codecore.outputs.answers.charts import sector_heatmap, zone_heatmap
from codecore.outputs.figures import charts
from codecore.outputs.figures.text import amount, amounts
from codecore.pipeline.answers import Answers
from codecore.tables.demand import read_prior
from tests.figures.results import checked_result, square_result

OF_A_RESULT = [
    charts.observed_vs_estimated,
    charts.pass_chart,
    charts.residual_chart,
    charts.hidden_chart,
    lambda result: sector_heatmap(Answers(result)),
    lambda result: zone_heatmap(Answers(result)),
    charts.sorted_path_flows,
    charts.trip_lengths,
]


def points(figure):
    return {t.name: [*zip(t.x, t.y, strict=True)] for t in figure.data if t.mode == "markers"}


def finding(figure):
    return figure.layout.title.subtitle.text


def test_units_and_amounts():
    units = [flow_unit(hours) for hours in (1, 24, 0.25, 12)]
    assert units == ["veh/h", "veh/day", "veh/15 min", "veh/12 h"]
    values = (12345.6, 9.996, 0.123, -1e-9, np.nan)
    assert [amount(value) for value in values] == ["12,346", "10", "0.12", "0", "–"]
    assert amounts(np.array(values)) == [*map(amount, values)]


def test_sites_are_plotted_by_verdict_and_unused_ones_left_out():
    result = square_result()
    assert points(charts.observed_vs_estimated(result)) == {
        "Passes": [(880, 900)],
        "Estimate too high": [(100, 400)],
        "Estimate too low": [(800, 300)],
    }
    assert points(charts.residual_chart(result))["Estimate too low"] == [(800, -500)]
    assert finding(charts.pass_chart(result)).startswith("33.3% of calibration counts pass")


def test_a_suspect_is_plotted_apart_with_its_evidence():
    figure = charts.observed_vs_estimated(checked_result())
    assert points(figure) == {"Suspect count": [(880, 900)]}
    assert figure.data[-1].text[0].endswith("Other counts imply 280 ± 50 veh/h")


def test_a_hidden_count_is_plotted_against_both_predictions():
    shown = points(charts.hidden_chart(checked_result()))
    assert shown == {"Estimate": [(880, 310)], "Guess from road class": [(880, 640)]}


def test_each_pair_is_plotted_against_its_prior():
    result = square_result()
    prior = read_prior(InputFile("od.csv", b"origin,destination,trips\nb,a,70\na,c,1000\n"), None)
    result = replace(result, study=replace(result.study, prior_data=PriorData(prior=prior)))
    assert points(charts.prior_vs_estimated(result)) == {None: [(1000, 1200), (70, 400)]}


def test_validation_counts_are_apart_and_in_the_unit_of_the_flows():
    result = square_result()
    counts = result.study.counts
    longer = replace(counts, hours=2, sites=counts.sites.assign(count=[1700.0, 800, 600, 1]))
    fit = site_fit(longer, result.paths, result.flows, role="validation", flow_hours=1)
    study = replace(result.study, validation=longer)
    result = replace(result, study=study, fit=pd.concat([result.fit, fit], ignore_index=True))
    shown = points(charts.observed_vs_estimated(result))
    assert shown["Passes, validation"] == [(850, 900), (400, 400), (300, 300)]
    assert "100.0% of validation counts pass" in finding(charts.pass_chart(result))


@pytest.mark.parametrize("hours", [0.25, 1, 3])
def test_the_band_is_where_hourly_geh_is_five(hours):
    band = charts.observed_vs_estimated(square_result(hours=hours)).data[0]
    edge = band.y > 0
    assert geh(band.y[edge] / hours, band.x[edge] / hours) == pytest.approx(5)


@pytest.mark.parametrize("seed", range(5))
def test_trip_lengths_and_path_flows_keep_every_trip(seed):
    flows = np.random.default_rng(seed).uniform(1, 1000, 3)
    result = square_result(flows=flows)
    lengths = charts.trip_lengths(result)
    assert lengths.data[0].y.sum() == pytest.approx(flows.sum())
    assert lengths.layout.shapes[0].x0 == pytest.approx(flows @ [1.8, 2, 1.1] / flows.sum())
    assert list(charts.sorted_path_flows(result).data[0].y) == sorted(flows, reverse=True)


def test_trip_lengths_are_times_while_the_length_unit_is_unknown():
    assert finding(charts.trip_lengths(square_result(km_per_unit=None))).startswith("Mean 3.1 min")


@pytest.mark.parametrize("draw", OF_A_RESULT)
@pytest.mark.parametrize("flows", [(900, 300, 400), (0, 0, 0)])
def test_charts_need_no_coordinates_length_unit_or_flow(draw, flows):
    figure = draw(square_result(lonlat=None, km_per_unit=None, flows=flows, hours=24))
    assert "veh\\u002fday" in figure.to_json().replace("/", "\\u002f")
    assert "nan" not in finding(figure)


def test_l1_beside_l2_counts_the_paths_of_each():
    figure = charts.l1_beside_l2(square_result(flows=(900, 1e-9, 0)), square_result())
    assert [len(trace.y) for trace in figure.data] == [1, 3]


@pytest.mark.parametrize(("size", "kind"), [(14, "bar"), (200, "scatter")])
def test_true_against_recovered(size, kind):
    true = np.arange(1.0, size + 1)
    figure = charts.true_vs_recovered(true, 1.1 * true, range(size), what="paths", unit="veh/h")
    assert figure.data[-1].type == kind
    assert figure.data[-1].y == pytest.approx(1.1 * true)
    assert "10.0%" in finding(figure)
