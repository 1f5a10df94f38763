import json
from dataclasses import asdict
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from codecore.analysis.validation.prior_change import change_criteria, prior_change

PAIRS = np.array(list(permutations([0, 2, 3, 7, 9], 2)))


@pytest.mark.parametrize("seed", range(5))
def test_figures_agree_with_scipy_and_with_a_list_of_every_trip(seed):
    rng = np.random.default_rng(seed)
    prior, estimate = rng.integers(0, 50, (2, len(PAIRS)))
    length = rng.uniform(1, 20, len(PAIRS))
    cells = pd.DataFrame({"x": prior, "y": estimate})
    expected = []
    for table in (cells, cells.groupby(PAIRS[:, 0]).sum(), cells.groupby(PAIRS[:, 1]).sum()):
        line = linregress(table["x"], table["y"])
        expected += [line.slope, line.rvalue**2]
    before, after = np.repeat(length, prior), np.repeat(length, estimate)
    expected += [figure(after) / figure(before) - 1 for figure in (np.mean, np.std, len)]
    change = prior_change(PAIRS, prior.astype(float), estimate.astype(float), length)
    assert list(asdict(change).values()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("factor", "missed"),
    [
        (1, []),
        (1.015, ["Origin trip ends: slope", "Destination trip ends: slope"]),
        (0.97, ["Cells: slope", "Origin trip ends: slope", "Destination trip ends: slope"]),
    ],
)
def test_a_scaled_prior_misses_only_the_slopes_that_are_too_tight(factor, missed):
    prior = np.arange(1.0, 21)
    rows = change_criteria(prior_change(PAIRS, prior, factor * prior, prior[::-1]))
    assert [row.measure for row in rows if row.met is False] == missed
    assert rows[-1] == ("Total trips", f"{factor - 1:+.1%}", "", None)


def test_figures_that_do_not_exist_are_null_and_not_judged():
    flat = np.full(len(PAIRS), 0.1)
    change = prior_change(PAIRS, flat, np.arange(20.0), flat)
    written = json.loads(json.dumps(asdict(change), allow_nan=False))
    assert [name for name, value in written.items() if value is not None] == [
        "length_mean_change",
        "total_change",
    ]
    assert change_criteria(change)[0][1:] == ("not defined", "0.98 to 1.02", None)
