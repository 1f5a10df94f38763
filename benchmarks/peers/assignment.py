"""User equilibrium by AequilibraE, with its quickest method: bi-conjugate Frank-Wolfe."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.peers.environment import peer_folder, peer_python
from benchmarks.timing import timed
from codecore.core.arrays import Floats, Ints
from codecore.network.model import Network
from codecore.paths.costs import link_costs
from codecore.paths.settings import PathSettings
from codecore.zones.model import Zones

NAME = "AequilibraE 2.0"
NONE_CLOSED = -1
_CHILD = Path(__file__).with_name("aequilibrae_child.py")
_LEAST_MINUTES = 1e-8
"""It refuses a link that takes no time."""


@dataclass(frozen=True, eq=False)
class PeerAssignments:
    """A row for each assignment."""

    flows: Floats
    seconds: Floats
    """Of the assignment alone, with the network and the matrix in memory."""
    gap: Floats
    iterations: Ints


def peer_assignments(
    network: Network,
    zones: Zones,
    trips: Floats,
    gap: float,
    closed: Sequence[int],
    *,
    fresh: bool = False,
) -> PeerAssignments:
    """Assign a matrix with each of some links closed in turn. It is cached unless `fresh`."""
    links = network.links
    question: dict[str, Any] = {
        "a_node": links.tail + 1,
        "b_node": links.head + 1,
        "minutes": np.maximum(links.minutes, _LEAST_MINUTES),
        "cost": np.maximum(link_costs(network, PathSettings()), _LEAST_MINUTES),
        "capacity": links.capacity,
        "alpha": links.bpr_b,
        "beta": np.maximum(links.bpr_power, 1),
        "centroids": np.concatenate(zones.nodes) + 1,
        "are_blocked": np.array(not network.nodes.through.all()),
        "trips": trips,
        "gap": np.array(gap),
        "closed": np.array(closed),
        "cores": np.array(os.cpu_count()),
    }
    digest = hashlib.sha256(b"".join(each.tobytes() for each in question.values())).hexdigest()
    answer = peer_folder("aequilibrae") / f"{digest[:16]}.npz"
    if fresh or not answer.exists():
        python = peer_python("aequilibrae", ["aequilibrae==2.0.0"])
        with TemporaryDirectory() as folder:
            np.savez(file := Path(folder, "question.npz"), **question)
            timed([python, _CHILD, file, answer])
    return PeerAssignments(**np.load(answer))
