"""What a worker does before its first job: compile, or load from disk, what an estimate needs.

On a new installation, a second process compiles the searches while the worker compiles the
estimator. The worker then finds the searches on disk.
"""

import subprocess
import sys
from importlib import import_module

import numpy as np
from scipy.sparse import csr_array

from codecore.network.model import Network
from codecore.routes.alternatives import distinct_paths
from codecore.routes.compiled import awaits_caching
from codecore.routes.model import PathSet
from codecore.routes.quickest import new_best_paths
from codecore.routes.search import find_paths, link_costs
from codecore.routes.turns import turn_graph
from codecore.settings import PathSettings
from codecore.zones.model import Zones


def warm_up() -> None:
    """Make the first estimate as quick as the next."""
    if not awaits_caching(distinct_paths):
        from codecore import study

        import_module("codecore.loading")
        study.warm_up()
        return
    # No trial run follows, because by then a user is waiting for this worker.
    with subprocess.Popen([sys.executable, "-P", "-m", __name__]):
        import_module("codecore.study")
        compile_estimator()


def compile_estimator() -> None:
    """Call the estimator's kernels on one path, with the types that a real study gives them."""
    from codecore.estimation.anchored.gram import gram
    from codecore.estimation.anchored.swaps import LinkCosts, balanced

    network, zones = _demo_streets()
    cost, one, first = link_costs(network, PathSettings()), np.ones(1), np.zeros(1, np.int32)
    path = PathSet.of_sizes(first, first + 1, first + 1, first, len(cost))
    balanced(path, one, LinkCosts(cost, cost, cost, cost, cost), spread=1.0, sweeps=1)
    gram(csr_array(np.ones((1, 1))), one)
    # Last, so that the other process has compiled the trees that this needs.
    new_best_paths(turn_graph(network, zones), cost, path, np.arange(1))


def _demo_streets() -> tuple[Network, Zones]:
    from codecore.demo import demo_network
    from codecore.zones.automatic import default_zones

    network = demo_network()
    return network, default_zones(network)


if __name__ == "__main__":
    find_paths(*_demo_streets(), PathSettings())
