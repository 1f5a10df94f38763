from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from codecore.analysis.validation import holdout, verdict
from codecore.estimation import auto
from codecore.pipeline.estimating import run_study
from tests.towns import gravity_town

TOWN = gravity_town(3, counted=0.9)
VALUES = TOWN.load[TOWN.counted]


@cache
def with_holdout(method):
    return TOWN.run(method=method, holdout=True)


@pytest.mark.parametrize("method", ["anchored", "sparse"])
def test_a_hidden_street_has_no_say_in_either_of_its_own_predictions(method):
    back = TOWN.network.links.reverse[TOWN.counted]
    site = np.flatnonzero(np.isin(back, TOWN.counted))[0]
    both = np.isin(TOWN.counted, [TOWN.counted[site], back[site]])
    before = with_holdout(method).fit[["when_hidden", "by_regression"]]
    after = TOWN.run(VALUES * (1 + 0.4 * both), method=method, holdout=True).fit[before.columns]
    assert both.sum() == 2
    assert after[both].equals(before[both])
    assert (after != before).any().all()


def test_a_prediction_is_that_of_a_study_without_its_fold():
    study = TOWN.study(method="anchored")
    fold = holdout.folds(study.problem().places, holdout.FOLDS, holdout.SEED)[0]
    alone = replace(TOWN, counted=np.delete(TOWN.counted, fold)).run(method="anchored")
    said = with_holdout("anchored").fit["when_hidden"][fold]
    assert said.tolist() == pytest.approx(alone.link_flows[TOWN.counted[fold]], rel=1e-6)
    assert holdout.SEED != auto.SEED


@pytest.mark.parametrize("method", ["anchored", "sparse"])
def test_the_figures_are_those_of_the_listed_predictions(method):
    result = with_holdout(method)
    figures, (low, high) = result.hidden, result.link_ranges
    errors = result.fit[["when_hidden", "by_regression"]].sub(VALUES, axis=0)
    expected = 100 * (errors**2).mean() ** 0.5 / VALUES.mean()
    assert [figures.percent_rmse, figures.regression_percent_rmse] == pytest.approx(list(expected))
    assert figures.sites == len(VALUES)
    assert figures.in_range > 0.6
    assert np.all((low >= 0) & (low <= result.link_flows) & (result.link_flows <= high))


def test_the_report_does_not_change_the_estimate():
    assert with_holdout("anchored").flows.tolist() == TOWN.run(method="anchored").flows.tolist()


def test_too_few_places_give_a_warning_and_no_figure():
    town = replace(TOWN, counted=TOWN.counted[: verdict.FEWEST_PLACES - 1])
    result = run_study(town.study(method="anchored", holdout=True))
    assert result.hidden is None
    assert "cannot be measured" in result.warnings[0]


@pytest.mark.parametrize(
    ("error", "yardstick", "words"),
    [
        (verdict.GOOD, 99, "predicts uncounted roads well"),
        (verdict.FAIR, 99, "comparing corridors"),
        (verdict.FAIR + 1, 99, "broad pattern only"),
        (1, 1, "no better than a guess"),
        (np.nan, np.nan, "nothing to test"),
    ],
)
def test_the_verdict_follows_the_error_and_its_yardstick(error, yardstick, words):
    assert words in verdict.verdict(error, yardstick)


def test_with_counts_to_spare_only_some_folds_are_hidden(monkeypatch):
    every = with_holdout("anchored").fit["when_hidden"]
    monkeypatch.setattr(holdout, "ENOUGH", 0.55 * len(VALUES))
    result = TOWN.run(method="anchored", holdout=True)
    said = result.fit["when_hidden"].dropna()
    assert (result.hidden.folds, result.hidden.sites) == (3, len(said))
    assert said.equals(every[said.index])
    missed = said - VALUES[said.index]
    expected = 100 * (missed**2).mean() ** 0.5 / VALUES[said.index].mean()
    assert result.hidden.percent_rmse == pytest.approx(expected)
