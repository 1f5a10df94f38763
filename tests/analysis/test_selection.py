from collections import Counter

import numpy as np
import pytest

from codecore.analysis.select_link import at_zone, on_links
from codecore.outputs.export.selection import end_table, pair_table
from codecore.paths.model import PathSet
from tests.figures.results import ZONE, checked_result, square_result

LINKS, ZONES = 9, 4


def any_trips(seed):
    """Return paths that may repeat a link or stay in a zone, and flows of which some are none."""
    chance = np.random.default_rng(seed)
    sizes = chance.integers(1, 7, 40)
    ends = chance.integers(ZONES, size=(2, 40))
    paths = PathSet.of_sizes(*ends, sizes, chance.integers(LINKS - 1, size=sizes.sum()), LINKS)
    flows = chance.uniform(1, 50, 40) * (chance.random(40) < 0.8)
    routes = [paths.links_of(path).tolist() for path in range(40)]
    return paths, flows, list(zip(*ends.tolist(), routes, flows, strict=True))


def assert_is(selection, walked):
    """Compare with rows of a pair, its trips, its flow, and its links in the two parts."""
    pairs, coming, going = Counter(), np.zeros(LINKS), np.zeros(LINKS)
    for pair, trips, flow, before, after in walked:
        pairs[pair] += trips
        np.add.at(coming, before, flow)
        np.add.at(going, after, flow)
    totals = selection.paths.pair_totals(selection.trips)
    found = dict(zip(map(tuple, selection.paths.pairs.tolist()), totals, strict=True))
    assert found == pytest.approx(+pairs)
    assert selection.coming == pytest.approx(coming)
    assert selection.going == pytest.approx(going)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("chosen", [[0], [3, 5], [LINKS - 1]])
def test_the_trips_on_links_are_those_found_by_walking_every_path(seed, chosen):
    paths, flows, rows = any_trips(seed)
    walked = []
    for origin, destination, route, flow in rows:
        if at := [place for place, link in enumerate(route) if link in chosen]:
            parts = route[: at[0]], route[at[0] :]
            walked.append(((origin, destination), flow * len(at), flow, *parts))
    selection = on_links(paths, flows, chosen)
    assert_is(selection, walked)
    assert selection.total == pytest.approx(paths.load(flows)[chosen].sum())


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("out", "into"), [(True, True), (True, False), (False, True)])
def test_the_trips_at_a_zone_are_those_found_by_walking_every_path(seed, out, into):
    paths, flows, rows = any_trips(seed)
    walked = []
    for origin, destination, route, flow in rows:
        if out and origin == 2:
            walked.append(((origin, destination), flow, flow, [], route))
        elif into and destination == 2:
            walked.append(((origin, destination), flow, flow, route, []))
    assert_is(at_zone(paths, flows, 2, out=out, into=into), walked)


def test_tables_give_shares_of_the_link_and_of_the_pair():
    result = square_result(flows=(100, 300, 400))
    both_ways = on_links(result.paths, result.flows, [0, 1])
    pairs = pair_table(result, both_ways)
    columns = ["origin_name", "destination", "trips", "share_of_total", "share"]
    assert pairs[columns].to_numpy().tolist() == [
        ["Harbour", "a", 400, 0.8, 1],
        [ZONE, "c", 100, 0.2, 0.25],
    ]
    for end, ids in (("origin", ["b", "a"]), ("destination", ["a", "c"])):
        table = end_table(result, both_ways, end)
        assert (table[end].tolist(), table["trips"].tolist()) == (ids, [400, 100])


def test_only_used_counts_see_trips():
    result = checked_result()
    leaving = at_zone(result.paths, result.flows, 0, out=True, into=False)
    assert leaving.counted_share(result.study.counts) == 900 / 1200
