from dataclasses import replace

import numpy as np
import pytest

from codecore.analysis.validation.coverage import borne_on
from codecore.paths.model import PathSet
from tests.networks import make_network
from tests.towns import counts_on

NETWORK = make_network([(0, 1), (1, 2), (0, 2), (2, 3), (3, 0)])
PATHS = PathSet.of_sizes(
    np.array([0, 0, 2]), np.array([2, 2, 3]), np.array([2, 1, 1]), np.arange(4), 5
)
"""0 → 2 by links 0 and 1 or by link 2, and 2 → 3 by link 3. No path takes link 4."""


@pytest.mark.parametrize(
    ("counted", "flows", "links", "pairs"),
    [
        (0, [5, 5, 5], [0, 1], [0]),
        (0, [0, 5, 5], [0, 1], []),
        (0, [0, 0, 5], [0, 1], [0]),
        (3, [5, 5, 5], [3], [1]),
        (4, [5, 5, 5], [4], []),
    ],
)
def test_a_count_bears_on_the_traffic_that_passes_it(counted, flows, links, pairs):
    found = borne_on(counts_on(NETWORK, [counted], [5]), PATHS, np.array(flows, dtype=float))
    assert [np.flatnonzero(marks).tolist() for marks in found] == [links, pairs]


def test_a_count_that_is_not_used_bears_on_nothing():
    counts = counts_on(NETWORK, [0, 3], [5, 5])
    counts = replace(counts, sites=counts.sites.assign(status=["invalid", "used"]))
    links, pairs = borne_on(counts, PATHS, np.ones(3))
    assert (np.flatnonzero(links).tolist(), pairs.tolist()) == ([3], [False, True])
