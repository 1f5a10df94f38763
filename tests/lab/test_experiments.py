import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from codecore.analysis.lab import compressible, distance, noise, rates, toys
from codecore.analysis.lab.catalogue import COMPRESSIBLE, NOISE, WORKED
from codecore.analysis.lab.examples import nguyen_dupuis
from codecore.analysis.lab.running import run_experiment
from codecore.analysis.lab.settings import LabSettings

SETTINGS = LabSettings(trials=30)


@pytest.mark.parametrize(
    ("size", "shares"),
    [(3, [0.024, 0.100, 0.242, 0.444, 0.7, 1]), (4, [0, 0.005, 0.050, 0.222, 0.6, 1])],
)
def test_the_certified_shares_are_those_found_by_another_implementation(size, shares):
    found = [rates.certified_share(toys.SUPPORTS[size], counts) for counts in rates.COUNTS]
    assert found == pytest.approx(shares, abs=5e-4)


def test_each_criterion_implies_the_weaker_ones_and_luck_exists():
    rows = pd.DataFrame(rates.batch(SETTINGS, range(15)))
    order = rows[["certified", "paths", "od_flows", "total"]].astype(int).to_numpy()
    assert (np.diff(order, axis=1) >= 0).all()
    assert (np.diff(order.sum(axis=0)) > 0).all()


def test_nguyen_dupuis_has_the_papers_sizes_and_pairs():
    example = nguyen_dupuis()
    assert example.matrix().shape == (38, 50)
    assert np.unique(example.matrix(), axis=1).shape == (38, 50)
    pairs = {"-".join(pair) for pair in example.zones.ids[example.paths.pairs]}
    assert pairs == {"1-2", "1-3", "2-1", "2-4", "3-1", "3-4", "4-2", "4-3"}


def test_on_nguyen_dupuis_other_routes_meet_every_count_where_none_is_certified():
    toy, rng = toys.nguyen_dupuis(), np.random.default_rng(0)
    for _ in range(8):
        truth = toy.demand(rng, toy.one_path_a_pair(rng))
        elsewhere = -linprog(-1.0 * (truth == 0), A_eq=toy.matrix, b_eq=toy.matrix @ truth).fun
        assert toy.is_certified(truth, np.ones(38, dtype=bool), toy.length) == (elsewhere < 1e-6)


def test_the_distance_bounds_hold_the_truth_and_close_in_on_it():
    rows = pd.DataFrame(distance.batch(SETTINGS, range(10)))
    assert (rows["lower"] <= rows["true"] + 1e-6).all()
    assert (rows["upper"] >= rows["true"] - 1e-6).all()
    assert (rows.groupby("trial")["lower"].diff().dropna() > -1e-6).all()
    every = rows[rows["counts"] == 38]
    assert every["lower"].to_numpy() == pytest.approx(every["upper"].to_numpy())
    assert np.isinf(rows["upper"]).any()


def test_the_worked_examples_tell_a_certificate_from_a_tie():
    found = run_experiment(WORKED, SETTINGS)
    first, second = found.tables.values()
    assert first["l1"].to_numpy() == pytest.approx(first["true"].to_numpy())
    assert toys.relative_error(first["l2"], first["true"]) > 0.3
    assert second["weighted_l1"].to_numpy() == pytest.approx(second["true"].to_numpy())
    tied = second.set_index("path")["l1_tied"][["p2", "p3", "p7"]]
    assert tied.tolist() == pytest.approx([second["true"][1] / 3] * 3, rel=1e-3)
    assert found.summary.count("certified") == 2


def test_l1_beats_l2_under_noise_and_until_small_flows_take_over():
    for table in run_experiment(NOISE, SETTINGS).tables.values():
        assert table["l1_error"].median() < 0.5 * table["l2_error"].median()
    table = run_experiment(COMPRESSIBLE, SETTINGS).tables["compressible"]
    assert table["l1_error"].is_monotonic_increasing
    assert table["l1_error"][0] < 1e-9 < table["l2_error"][0]
    assert table["l1_error"].iloc[-1] > table["l2_error"].iloc[-1]


@pytest.mark.parametrize("module", [rates, noise, compressible, distance])
def test_a_trial_depends_on_its_seed_and_number_alone(module):
    apart = {n: module.batch(SETTINGS, range(n, n + 1)) for n in (2, 1, 0)}
    assert module.batch(SETTINGS, range(3)) == apart[0] + apart[1] + apart[2]
    assert module.batch(LabSettings(seed=1), range(1)) != apart[0]


def test_batches_can_be_sent_elsewhere_and_progress_follows_them():
    def remote(batch, batches):
        return [pickle.loads(pickle.dumps(batch))(each) for each in batches[::-1]][::-1]

    shares = []
    sent = run_experiment(NOISE, SETTINGS, lambda share, doing: shares.append(share), remote)
    for name, table in run_experiment(NOISE, SETTINGS).tables.items():
        pd.testing.assert_frame_equal(sent.tables[name], table, check_exact=True)
    assert shares == [0, 25 / 30, 1]
