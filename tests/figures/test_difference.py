import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from codecore.analysis.validation.fit import site_fit
from codecore.analysis.validation.verdict import HiddenFigures
from codecore.core.files import InputFile
from codecore.counts.matching.match import match_counts
from codecore.counts.reading.read import read_counts
from codecore.outputs.export.tables import csv_bytes, fit_table, link_table, od_table
from codecore.outputs.figures.difference.maps import difference_map
from codecore.outputs.figures.difference.matrix import difference_matrix
from codecore.outputs.figures.difference.model import Difference
from codecore.outputs.figures.difference.scores import conclusions, score_table
from codecore.outputs.figures.difference.tables import (
    left_out,
    link_changes,
    pair_changes,
    street_changes,
)
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.pipeline.result import Result
from codecore.pipeline.study import Study
from codecore.zones.automatic import default_zones
from tests.figures.results import HOSTILE, ZONE, square_result
from tests.networks import grid_network, make_network, text


def grid_result(seed, *, closed=(), hours=1, sites=12, miss=None):
    """Random flows on a grid whose links are in a random order, less the `closed` ones."""
    random, grid = np.random.default_rng(seed), grid_network(6)
    edges = list(zip(grid.links.tail.tolist(), grid.links.head.tolist(), strict=True))
    kept = random.permutation([edge for edge in edges if edge not in closed])
    network = make_network(kept, lonlat=grid.nodes.lonlat)
    zones = default_zones(network)
    paths = find_paths(network, zones, PathSettings(k=1))
    paths = paths.take(np.flatnonzero(random.random(len(paths)) < 0.8))
    rows = "".join(f"S{n},{t},{h},{500 + 40 * n}\n" for n, (t, h) in enumerate(edges[5:][:sites]))
    file = InputFile("c.csv", f"site_id,from_node,to_node,count\n{rows}".encode())
    counts = replace(match_counts(read_counts(file), network), hours=hours)
    flows = random.uniform(0, 20, len(paths))
    fit = site_fit(counts, paths, flows, role="calibration", flow_hours=hours)
    result = Result(Study(network, zones, paths, counts), paths, flows, "sparse", fit)
    if miss is None:
        return result
    hidden = HiddenFigures(sites, 5, 1, 1, 1, 1, "")
    return replace(result, fit=fit.assign(when_hidden=fit["observed"] + miss), hidden=hidden)


def exported(table):
    return pd.read_csv(io.BytesIO(csv_bytes(table)))


@pytest.mark.parametrize(("seed", "closed", "hours"), [(0, (), 1), (1, ((0, 1), (7, 6)), 24)])
def test_changes_are_the_arithmetic_of_the_exported_tables(seed, closed, hours):
    a, b = grid_result(seed), grid_result(seed + 10, closed=closed, hours=hours)
    difference = Difference(a, b)

    links = exported(link_table(a)).merge(exported(link_table(b)), on=["from_node", "to_node"])
    ours = exported(link_changes(difference))
    both = links.merge(
        ours, left_on=["link_id_x", "link_id_y"], right_on=["link_id_a", "link_id_b"]
    )
    assert len(both) == len(ours) == 120 - len(closed)
    np.testing.assert_allclose(both["b_minus_a"], both["flow_y"] / hours - both["flow_x"])
    assert ours["b_minus_a"].abs().is_monotonic_decreasing
    assert left_out(difference)[["run", "kind"]].to_numpy().tolist() == [["A", "link"]] * len(
        closed
    )

    cells = [exported(od_table(r)).set_index(["origin", "destination"])["trips"] for r in (a, b)]
    expected = (cells[1] / hours).sub(cells[0], fill_value=0)
    pairs = exported(pair_changes(difference)).set_index(["origin_a", "destination_a"])
    assert len(pairs) == len(expected) > len(cells[0])
    np.testing.assert_allclose(pairs["b_minus_a"][expected.index], expected, atol=1e-4)

    scores = score_table(difference).set_index("score")
    assert scores.loc["Trips", "b_minus_a"] == pytest.approx(expected.sum())
    fit = exported(fit_table(b))
    error = (
        100 * np.sqrt(((fit["estimated"] - fit["observed"]) ** 2).mean()) / fit["observed"].mean()
    )
    assert scores.loc["Error on counts used", "b"] == pytest.approx(error)
    assert np.isnan(scores.loc["Error on counts used", "b_minus_a"]) == (hours != 1)
    notes = " ".join(difference.notes())
    assert ("mean hour" in notes and "2 of A and 0 of B" in notes) if closed else not notes


@pytest.mark.parametrize("seed", range(3))
def test_a_run_against_itself_is_zero_and_swapping_negates(seed):
    a, b = grid_result(seed), grid_result(seed + 10, closed=((0, 1),), hours=2)
    for table in (link_changes, pair_changes, score_table):
        assert (table(Difference(b, b))["b_minus_a"] == 0).all()
        there, back = (table(Difference(*two))["b_minus_a"] for two in ((a, b), (b, a)))
        assert there.abs().max() > 0
        np.testing.assert_allclose(np.sort(there), np.sort(-back))
    assert street_changes(link_changes(Difference(a, a))).empty
    assert "No pair changed" in difference_matrix(Difference(a, a)).layout.title.subtitle.text


def test_an_id_that_has_moved_is_left_out_and_a_renumbered_zone_is_not():
    a = square_result()
    zones = replace(a.study.zones, ids=text("zba"), nodes=tuple(np.array([[0], [3], [2]])))
    b = square_result(flows=(1000, 300, 50))
    difference = Difference(a, replace(b, study=replace(b.study, zones=zones)))
    (pair,) = pair_changes(difference).itertuples()
    assert (pair.origin_a, pair.origin_b, pair.destination_b, pair.b_minus_a) == (
        "a",
        "z",
        "a",
        100,
    )
    assert left_out(difference)["id"].tolist() == ["b", "b"]
    assert "75% of A's trips and 96% of B's" in difference.notes()[0]


def test_the_scores_are_judged_on_the_counts_that_both_hid():
    def said(a, b):
        return " ".join(conclusions(Difference(a, b)))

    good, bad = grid_result(0, miss=30), grid_result(1, miss=300)
    assert said(good, bad).startswith("**A is better on the 12 hidden counts.** A misses by 4.2%")
    assert said(bad, good).startswith("**B is better")
    unsure = grid_result(1, miss=np.r_[400, np.zeros(11)])
    assert "cannot be told from chance" in said(good, unsure)
    assert "too small to mean anything" in said(good, grid_result(1, miss=31))
    fewer = said(good, grid_result(1, sites=9, miss=300))
    assert "not comparable" in fewer
    assert "A is better on the 9 hidden counts they share" in fewer
    assert "B has no test" in said(good, grid_result(1))


def test_the_matrix_shows_the_zones_that_changed_most_or_all():
    difference = Difference(grid_result(0), grid_result(1))
    pairs = pair_changes(difference).set_index(["origin_name", "destination_name"])["b_minus_a"]
    for whole, size in ((False, 25), (True, 36)):
        (cells,) = difference_matrix(difference, whole).data
        drawn = pd.DataFrame(cells.z, index=cells.y, columns=cells.x).stack().dropna()
        most = pairs.abs().groupby("origin_name").sum().nlargest(size)
        assert set(cells.y) == set(most.index)
        np.testing.assert_allclose(drawn, pairs[drawn.index], atol=1e-4)
        assert cells.zmin == -cells.zmax


def test_names_stay_text_and_a_street_is_listed_once():
    difference = Difference(square_result(), square_result(flows=(800, 300, 900)))
    assert street_changes(link_changes(difference))[["street", "b_minus_a"]].values.tolist() == [
        [HOSTILE, 500],
        ["East Street", -100],
    ]
    page = difference_map(difference).get_root().render()
    assert '"+500 veh/h"' in page
    assert "<img src=x" not in page
    (cells,) = difference_matrix(difference).data
    assert ZONE not in cells.x
    assert cells.x[0].startswith("&lt;i&gt;")


def test_estimates_on_different_networks_are_said_to_be_no_forecast():
    a = square_result()
    links = a.study.network.links
    slower = replace(a.study.network, links=replace(links, minutes=2 * links.minutes))
    b = replace(a, study=replace(a.study, network=slower))
    said = [" ".join(Difference(a, other).notes()) for other in (a, b)]
    assert ["not a forecast" in words for words in said] == [False, True]
