from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from codecore.estimation.observations.places import SAME_PLACE_M, folds, site_places
from tests.networks import make_network
from tests.towns import counts_on

STREET = make_network([(0, 1), (1, 0), (1, 2), (2, 1), (2, 3), (3, 4)])


def groups(links, turns=(), **columns):
    counts = counts_on(STREET, links, [100] * len(links))
    on_links, turns = counts.on_links.toarray(), np.array(turns, dtype=np.int64).reshape(-1, 3)
    on_links[turns[:, 0]] = 0
    sites = counts.sites.assign(**{"lat": np.nan, "lon": np.nan} | columns)
    counts = replace(counts, sites=sites, on_links=csr_array(on_links), on_turns=turns)
    places = site_places(counts, STREET)
    return sorted(np.flatnonzero(places == place).tolist() for place in set(places))


def test_both_directions_and_repeats_of_a_street_are_one_place():
    assert groups([0, 2, 1, 4, 5, 4]) == [[0, 2], [1], [3, 5], [4]]


def test_a_shared_id_joins_places_in_a_chain():
    assert groups([0, 1, 4, 5], site_id=["A", "B", "B", "C"]) == [[0, 1, 2], [3]]


def test_the_turns_of_one_junction_are_one_place():
    assert groups([0, 3, 2], turns=[(0, 0, 2), (1, 3, 1), (2, 2, 4)]) == [[0, 1], [2]]


def test_nearness_is_in_metres_even_far_north():
    metres = SAME_PLACE_M * np.array([0, 0.9, 2, np.nan])
    assert groups([0, 2, 4, 5], lat=60.0, lon=24 + metres / 55_700) == [[0, 1], [2], [3]]


@pytest.mark.parametrize(("seed", "count"), [(0, 3), (1, 12), (2, 40)])
def test_folds_deal_whole_places_evenly(seed, count):
    places = 7 * np.random.default_rng(seed).integers(count, size=60)
    parts = folds(places, 5, seed)
    assert sorted(np.concatenate(parts)) == list(range(60))
    sizes = [len(set(places[part])) for part in parts]
    assert sum(sizes) == len(set(places))
    assert len(parts) == min(5, count)
    assert max(sizes) - min(sizes) <= 1
    assert folds(places, 5, seed)[0].tolist() == parts[0].tolist()
