from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from codecore.analysis.validation.fit import percent_rmse
from codecore.core.errors import InputError
from codecore.estimation.observations.prior_data import PriorData
from codecore.estimation.settings import EstimateSettings
from codecore.pipeline.estimating import first_estimate, run_study, with_hold_out
from tests.classes.mixed_town import classified, mixed_result, mixed_study, true_flows
from tests.networks import make_network
from tests.street_town import counted_links, estimated, street_study
from tests.towns import gravity_town, study_of


def test_the_classes_add_up_to_the_link_flows_and_the_trips():
    whole = mixed_result()
    cars, lorries = map(whole.of_class, ("car", "hgv"))
    assert min(cars.flows.min(), lorries.flows.min()) >= 0
    assert cars.link_flows + lorries.link_flows == pytest.approx(whole.link_flows)
    assert cars.od_flows + lorries.od_flows == pytest.approx(whole.od_flows)
    assert whole.pcu_flows == pytest.approx(cars.flows + 2 * lorries.flows)
    assert lorries.pcu_flows == pytest.approx(2 * lorries.flows)
    assert whole.of_class("hgv") is lorries
    with pytest.raises(InputError, match=r"no vehicle class 'bus'.*Choose from car, hgv"):
        whole.of_class("bus")


def test_each_class_meets_its_own_counts_and_has_its_own_ranges():
    for name, true in zip(("car", "hgv"), true_flows(), strict=True):
        part = mixed_result().of_class(name)
        assert part.fit["observed"].tolist() == true[counted_links()].round().tolist()
        assert percent_rmse(*part.fit[["estimated", "observed"]].to_numpy().T) < 10
        low, high = part.link_ranges
        assert ((low <= part.link_flows) & (part.link_flows <= high)).all()
        assert part.total_range[0] < part.flows.sum() < part.total_range[1]


def test_uncounted_lorries_are_nearer_the_truth_than_alone_or_as_one_share():
    links, (cars, true), whole = counted_links(), true_flows(), mixed_result()

    def error(flows):
        return percent_rmse(np.delete(flows, links), np.delete(true, links))

    together = error(whole.of_class("hgv").link_flows)
    assert together < error(estimated(street_study(true[links].round())).link_flows)
    assert together < error(whole.link_flows * true[links].sum() / (cars + true)[links].sum())


def test_lorries_make_longer_trips_and_the_counts_alone_show_some_of_that():
    def longer(whole):
        cars, lorries = (
            whole.of_class(it).vehicle_km / flows.sum() for it, flows in whole.class_flows.items()
        )
        return lorries / cars

    unnamed = estimated(mixed_study(by_class=(("a", ("Cars",)), ("b", ("Lorries",)))))
    assert 1 < longer(unnamed) < longer(mixed_result())


def test_a_site_with_only_a_total_still_counts():
    links = counted_links()
    cars, lorries = (it[links].round() for it in true_flows())
    site = cars.argmax()
    total, is_bare = cars + lorries, np.arange(len(links)) == site
    total[site] *= 1.3
    columns = {
        "Cars": np.where(is_bare, np.nan, cars),
        "Lorries": np.where(is_bare, np.nan, lorries),
    }
    whole = estimated(mixed_study(count=total, **columns))
    assert whole.link_flows[links[site]] == pytest.approx(total[site], rel=0.1)
    row = whole.of_class("hgv").fit.iloc[site]
    assert (row["status"], row["estimated"] > 0) == ("no count", True)


def test_a_suspect_count_is_set_aside_for_every_class():
    cars, lorries = (it[counted_links()].round() for it in true_flows())
    site, true = cars.argmax(), lorries[cars.argmax()]
    cars[site], lorries[site] = 20, 1
    whole = estimated(mixed_study(Cars=cars, Lorries=lorries))
    for part in (whole, *map(whole.of_class, whole.class_flows)):
        assert np.flatnonzero(part.fit["suspect"]).tolist() == [site]
    assert whole.of_class("hgv").fit["estimated"][site] > true / 3


def test_each_class_is_tested_on_its_own_hidden_counts():
    study = replace(mixed_study(), settings=EstimateSettings())
    whole = with_hold_out(estimated(study))
    parts = [whole.of_class(name) for name in whole.class_flows]
    assert sum(it.fit["when_hidden"] for it in parts).tolist() == pytest.approx(
        whole.fit["when_hidden"].tolist()
    )
    for part in parts:
        hidden, observed = part.fit[["when_hidden", "observed"]].to_numpy().T
        assert part.hidden.percent_rmse == pytest.approx(percent_rmse(hidden, observed))
        assert part.hidden.percent_rmse > percent_rmse(part.fit["estimated"].to_numpy(), observed)


def planning_study(**options):
    """Return a grid whose lorries are a fifth of the trips from its first row, and their flows."""
    town = gravity_town()
    lorries = replace(
        town, trips=town.trips * 0.2 * (town.trips.index.get_level_values(0) < 5)
    ).load
    columns = {"Cars": (town.load - lorries)[town.counted], "Lorries": lorries[town.counted]}
    counts = classified(town.network, town.counted, hours=1, **columns)
    return study_of(town.network, counts, **options), lorries


def test_a_planning_model_finds_where_its_lorries_start():
    study, true = planning_study()
    lorries = run_study(study).of_class("hgv")
    assert np.corrcoef(lorries.link_flows, true)[0, 1] > 0.9
    # The first row has a fifth of the zones.
    assert lorries.flows[lorries.paths.origin < 5].sum() > 0.5 * lorries.flows.sum()


def test_exact_counts_and_known_flows_are_kept():
    known = pd.DataFrame({"origin": ["0"], "destination": ["7"], "trips": [25.0], "file": "a.csv"})
    whole = run_study(planning_study(noise=0, prior_data=PriorData(known_flows=known))[0])
    assert whole.flows[whole.paths.between(0, 7)].sum() == pytest.approx(25, abs=0.01)
    for part in (whole, whole.of_class("hgv")):
        assert part.fit["estimated"].tolist() == pytest.approx(
            part.fit["observed"].tolist(), abs=0.5
        )


def test_lorries_fill_a_road_by_their_pcu_factor():
    """A count before the fork cannot say how many take the long way: only congestion does."""
    edges = [(0, 1), (1, 2), (1, 3), (3, 2), (2, 4)]
    network = make_network(
        edges,
        minutes=np.array([1, 5, 3, 3, 1.0]),
        capacity=np.array([1e5, 1000, 1e5, 1e5, 1e5]),
        zones=(0, 4),
    )
    counts = classified(network, np.array([0]), hours=1, Cars=[500], Lorries=[500])

    def direct(factor):
        return first_estimate(study_of(network, counts, pcu=(("hgv", factor),))).link_flows[1]

    # Both ways take six minutes when the short one has this many units.
    full = 1000 * (0.2 / 0.15) ** 0.25
    assert direct(3) == pytest.approx(full / 2, rel=0.1)
    assert direct(1) > 900


def test_the_papers_methods_refuse_classes():
    with pytest.raises(InputError, match=r"Only the anchored method.*--by-class"):
        run_study(planning_study(method="sparse")[0])


def test_a_class_that_is_mostly_counted_as_zero_is_not_inflated():
    cars, lorries = true_flows()
    true = lorries + 0.02 * cars
    true *= 0.3 / true[counted_links()].mean()
    counted = np.random.default_rng(0).poisson(true[counted_links()])
    found = estimated(mixed_study(Lorries=counted)).of_class("hgv").link_flows
    sampled = counted.sum() / true[counted_links()].sum()
    assert found.sum() == pytest.approx(sampled * true.sum(), rel=0.3)


def test_the_sum_meets_the_counts_as_all_vehicles_do_without_classes():
    together, as_one = mixed_result(), estimated(mixed_study().without_classes())
    assert not as_one.class_flows
    sums = together.fit["estimated"].tolist()
    assert sums == pytest.approx(as_one.fit["estimated"].tolist(), rel=0.002, abs=0.5)
