import subprocess
import sys

import numpy as np
import pytest

from codecore.core.settings import declared
from codecore.estimation.estimators import ESTIMATORS, Estimator
from codecore.estimation.settings import EstimateSettings
from codecore.estimation.solution import Solution
from tests.days import planned, solved
from tests.towns import gravity_town

TOWN = gravity_town()


def flat_solution(problem, sites, *, final, progress=None):
    """The same flow on every path, scaled to the counts."""
    seen = problem.incidence(problem.paths).sum(axis=0)[sites].sum()
    flows = np.full(len(problem.paths), problem.values[sites].sum() / seen)
    return Solution("flat", problem.paths, flows)


@pytest.fixture
def flat(monkeypatch):
    entry = Estimator("flat", "Flat: all paths alike", f"{__name__}:flat_solution", ("Flat.",))
    monkeypatch.setitem(ESTIMATORS, entry.name, entry)
    # The setting took its choices from the list when it was declared.
    monkeypatch.setitem(declared(EstimateSettings)["method"].choices, entry.name, entry.label)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_each_estimator_answers_under_its_name_and_is_as_sparse_as_it_says(name):
    result = TOWN.run(method=name)
    assert result.method == name
    is_sparse = np.count_nonzero(result.flows) <= len(TOWN.counted)
    assert is_sparse == ESTIMATORS[name].is_sparse


@pytest.mark.usefixtures("flat")
def test_one_entry_gives_a_new_estimator_its_hold_out_and_ranges():
    result = TOWN.run(method="flat", holdout=True)
    assert (result.method, np.ptp(result.flows)) == ("flat", 0)
    assert result.fit["when_hidden"].notna().all()
    assert np.all(result.link_ranges[1] > result.link_flows)


@pytest.mark.usefixtures("flat")
def test_one_entry_runs_a_new_estimator_through_the_day():
    study = TOWN.study()
    departures = np.outer([1, 2, 3], np.ones(len(study.paths)))
    counts = departures @ study.paths.incidence
    day = solved(planned(study, counts, 60, method="flat", lags="off"))
    assert day.departures.sum(axis=1) == pytest.approx(departures.sum(axis=1), rel=0.02)


def test_the_list_of_methods_loads_no_solver():
    code = "import sys, codecore.estimation.estimators; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"numba", "cvxpy", "scipy", "pandas"} & set(run.stdout.split())
