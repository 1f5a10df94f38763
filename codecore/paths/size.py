"""Refuse a search whose paths would not fit in the memory that it may use."""

import os
from collections.abc import Callable

import numpy as np
import psutil

from codecore.core.arrays import Bools
from codecore.core.config import JOB_BYTES_VARIABLE, machine_bytes
from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.paths.model import PathSet

BYTES_A_STEP = 32
"""For each link of each path: 4 in the path, and its share of the copies that a fit makes."""
BYTES_A_PATH = 100
BYTES_A_TREE_LINK = 20
SAMPLED_ZONES = 12


def free_bytes() -> int:
    """Return the memory that this process can still take."""
    most = min(machine_bytes(), float(os.environ.get(JOB_BYTES_VARIABLE, "inf")))
    free = min(psutil.virtual_memory().available, most - psutil.Process().memory_info().rss)
    return max(int(free), 0)


def check_size(wanted: Bools, k: int, link_count: int, search: Callable[[Bools], PathSet]) -> None:
    """Raise `InputError` if the wanted pairs are too many, to judge by a search for a few."""
    pairs, free = int(wanted.sum()), free_bytes()
    trees = int(wanted.any(axis=1).sum()) * link_count * BYTES_A_TREE_LINK
    if trees + pairs * k * (link_count * BYTES_A_STEP + BYTES_A_PATH) <= free or not pairs:
        return
    sample = _sample(wanted)
    found, scale = search(sample), pairs / int(sample.sum())
    needed = trees + scale * (len(found.links) * BYTES_A_STEP + len(found) * BYTES_A_PATH)
    if needed > free:
        fewer_paths = "lower the number of paths a pair" + about("k") + f" from {k}, "
        raise InputError(
            f"{pairs:,} pairs of {len(wanted):,} zones would have about "
            f"{int(float(f'{scale * len(found):.2g}')):,} paths and need {needed / 1e9:,.1f} GB of "
            f"memory, but {free / 1e9:,.1f} GB is free for it. To make them fit, "
            + (fewer_paths if k > 1 else "")
            + "use fewer zones"
            + about("inner_zones")
            + " or your own"
            + about("zones")
            + ", or choose the pairs that matter"
            + about("pairs")
            + "."
        )


def _sample(wanted: Bools) -> Bools:
    """Return a few of the pairs, with few ends, because each end costs a tree."""
    rng, sample = np.random.default_rng(0), np.zeros(wanted.shape, dtype=bool)
    origins = rng.permutation(np.flatnonzero(wanted.any(axis=1)))[:SAMPLED_ZONES]
    destinations = rng.permutation(np.flatnonzero(wanted[origins].any(axis=0)))[:SAMPLED_ZONES]
    block = np.ix_(origins, destinations)
    sample[block] = wanted[block]
    return sample
