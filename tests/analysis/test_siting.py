from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import codecore
from benchmarks.cases import load_case
from benchmarks.commands.siting import trial
from codecore.analysis.siting.belief import before_counts
from codecore.analysis.siting.greedy import Belief, best_rows
from codecore.analysis.siting.settings import SitingSettings
from codecore.analysis.siting.suggest import suggest_links
from codecore.assignment.logit import logit_shares
from codecore.cli import main
from codecore.core.resources import project_file
from codecore.estimation.gravity.demand import WITHOUT_PRIOR
from codecore.estimation.gravity.model import gravity_model
from codecore.estimation.gravity.routing import Routing
from tests.towns import gravity_town


def loss_after(prior, rows, noise, weights):
    seen = rows @ prior
    left = prior - seen.T @ np.linalg.solve(seen @ rows.T + np.diag(noise), seen)
    return weights @ left.diagonal()


@pytest.mark.parametrize("seed", range(5))
def test_each_choice_is_the_best_by_conditioning_from_scratch(seed):
    rng = np.random.default_rng(seed)
    root, rows = rng.normal(size=(15, 15)), rng.normal(size=(12, 15))
    prior, noise, weights = root @ root.T, rng.uniform(1, 9, 12), rng.uniform(0, 1, 15)
    reach = (rows @ prior * weights) @ prior @ rows.T
    belief = Belief(rows @ prior @ rows.T, (reach,), np.array([weights @ prior.diagonal()]))
    belief, have = belief.after(np.arange(3), noise[:3]), [0, 1, 2]
    start = loss_after(prior, rows[have], noise[have], weights)
    assert belief.losses[0] == pytest.approx(start)
    for row, left in zip(*best_rows(belief, noise, np.arange(12) >= 3, 6), strict=True):
        losses = {
            other: loss_after(prior, rows[[*have, other]], noise[[*have, other]], weights)
            for other in set(range(12)) - set(have)
        }
        assert row == min(losses, key=losses.get)
        assert left[0] == pytest.approx(losses[row] / start)
        have.append(row)


def test_the_belief_is_that_of_the_model_written_out_in_full():
    study, v = gravity_town(3).study(), WITHOUT_PRIOR
    paths = study.paths
    cost = paths.total(study.network.links.minutes)
    model = gravity_model(study.network, study.zones, paths.pairs, paths.pair_least(cost), None)
    shares, trips = logit_shares(paths, cost, 1.0), 50 * np.exp(model.start)
    belief = before_counts(model, v, Routing(paths, paths.incidence, shares), trips)

    own = np.eye(len(study.zones))
    size, tilt = (
        own[model.origin] + own[model.destination],
        own[model.origin] - own[model.destination],
    )
    of_logs = model.trends @ model.trends.T
    of_logs += size @ (v.size * own + v.shared_size * model.nearness) @ size.T
    of_logs += tilt @ (v.tilt * own + v.shared_tilt * model.nearness) @ tilt.T
    of_trips = of_logs * np.outer(trips, trips) + np.diag(trips * v.variance_to_mean(trips))
    split, incidence = paths.by_pair.toarray() * shares, paths.incidence.toarray()
    of_routes = np.diag(shares * trips[paths.pair] ** 2) - (split.T * trips**2) @ split
    of_paths = split.T @ of_trips @ split + v.route * of_routes
    with_links = of_trips @ split @ incidence
    assert belief.covariance == pytest.approx(incidence.T @ of_paths @ incidence)
    assert belief.reaches[0] == pytest.approx((with_links.T / trips) @ with_links)
    assert belief.losses[0] == pytest.approx((of_trips.diagonal() / trips).sum())


def test_on_anaheim_suggested_counts_beat_random_ones_and_the_busiest(shared):
    case = load_case(shared / "cases", "anaheim")
    rows = pd.DataFrame(trial(case, 40, 2, np.random.default_rng(0)))
    errors = rows.groupby("Added")["OD error %"].mean()
    assert errors["N suggested"] < errors[["N random", "N busiest", "Nothing"]].min()


def test_a_budget_beyond_the_links_left_is_met_with_a_warning():
    town = gravity_town(3)
    problem = replace(town, counted=np.arange(20)).study().problem()
    found = suggest_links(problem, SitingSettings(50))
    assert sorted(found.links) == [20, 21, 22, 23]
    assert "Only 4" in found.warnings[0]
    with pytest.raises(codecore.InputError, match="No link is left"):
        suggest_links(problem, SitingSettings(1, tuple(town.network.links.ids[20:])))


def test_the_command_works_with_no_counts_and_keeps_off_streets_that_are_ruled_out(
    tmp_path, capsys
):
    words = ["suggest-counts", "--network", str(project_file("data") / "helsinki.osm.pbf")]
    words += ["--number", "6", "--inner-zones", "5", "--out", str(tmp_path)]
    assert main(words) == 0
    first = pd.read_csv(tmp_path / "suggested_counts.csv")
    assert list(first.columns[:4]) == ["rank", "link_id", "from_node", "to_node"]
    assert first["rank"].tolist() == [1, 2, 3, 4, 5, 6]
    assert first["flow"].isna().all()
    street = first["street"].dropna().iloc[0]
    assert main([*words, "--rule-out", street.upper()]) == 0
    assert street not in set(pd.read_csv(tmp_path / "suggested_counts.csv")["street"])
    assert main([*words, "--rule-out", "Nowhere Lane"]) == 2
    assert "Nowhere Lane" in capsys.readouterr().err
