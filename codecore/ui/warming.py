"""What a worker does before its first job: compile, or load from disk, what an estimate needs.

On a new installation, a second process compiles the searches while the worker compiles the
estimator. The worker then finds the searches on disk.
"""

import subprocess
import sys
from contextlib import nullcontext

import numpy as np
from scipy.sparse import csr_array

from codecore.routes.alternatives import distinct_paths
from codecore.routes.compiled import awaits_caching
from codecore.routes.model import PathSet


def warm_up() -> None:
    """Estimate the demo's flows, and throw them away."""
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command) if awaits_caching(distinct_paths) else nullcontext():
        from codecore import study

        compile_estimator()
    study.warm_up()


def compile_estimator() -> None:
    """Call the estimator's kernels on one path, with the types that a real study gives them."""
    from codecore.estimation.anchored.gram import gram
    from codecore.estimation.anchored.swaps import LinkCosts, balanced

    one, first = np.ones(1), np.zeros(1, np.int32)
    path = PathSet.of_sizes(first, first + 1, first + 1, first, 1)
    balanced(path, one, LinkCosts(one, one, one, one, one), spread=1.0, sweeps=1)
    gram(csr_array(np.ones((1, 1))), one)


def _compile_searches() -> None:
    from codecore.demo import demo_network
    from codecore.routes.search import find_paths
    from codecore.settings import PathSettings
    from codecore.zones.automatic import default_zones

    network = demo_network()
    find_paths(network, default_zones(network), PathSettings())


if __name__ == "__main__":
    _compile_searches()
