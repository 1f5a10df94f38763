"""OD estimation by Path4GMNS: equilibrium by column generation, then its ODME."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.peers.environment import peer_folder, peer_python
from benchmarks.peers.gmns import demand_file, measurement_file, network_files
from benchmarks.timing import Cost, timed
from codecore.core.arrays import Floats, Ints
from codecore.network.model import Network

NAME = "Path4GMNS 0.10"
EQUILIBRIUM_ITERATIONS = 20
"""Of column generation, and at most as many again of column updates."""
ODME_ITERATIONS = 200

# It imports requests without declaring it.
_REQUIREMENTS = ["path4gmns==0.10.0", "requests"]
_CHILD = Path(__file__).with_name("path4gmns_child.py")


@dataclass(frozen=True, eq=False)
class PeerEstimate:
    """What one run of Path4GMNS gave."""

    link_flows: Floats
    trips: pd.DataFrame
    cost: Cost
    """As measured when the result was first computed."""
    cpu_seconds: float
    """It uses one core, so this is close to its clock time, and less swayed by other work."""


def peer_estimate(
    network: Network,
    counted: Ints,
    counts: Floats,
    prior: pd.DataFrame | None,
    *,
    scale: float = 1,
    fresh: bool = False,
) -> PeerEstimate:
    """Fit counts on the links `counted`, from the prior or else from a flat seed.

    Its ODME keeps at least one trip on every path, which swamps a matrix of small cells.
    It is handed flows and capacities times `scale`, which lowers that floor and changes no
    travel time. A result is read from the cache unless `fresh`.
    """
    seed = _flat_seed(network, counted, counts) if prior is None else prior
    links = replace(network.links, capacity=network.links.capacity * scale)
    files = network_files(replace(network, links=links))
    files |= demand_file(seed.assign(trips=seed["trips"] * scale))
    files |= measurement_file(network, counted, counts * scale)
    found = _run(files, len(links), (EQUILIBRIUM_ITERATIONS, ODME_ITERATIONS), fresh=fresh)
    trips = found.trips.assign(trips=found.trips["trips"] / scale)
    return replace(found, link_flows=found.link_flows / scale, trips=trips)


def _flat_seed(network: Network, counted: Ints, counts: Floats) -> pd.DataFrame:
    """Return equal trips for all pairs, which on their quickest paths add up to the counts."""
    zones = [zone for zone in network.nodes.zone_ids if zone]
    pairs = pd.DataFrame(permutations(zones, 2), columns=["origin", "destination"])
    files = network_files(network) | demand_file(pairs.assign(trips=1.0))
    of_one_trip = _run(files, len(network.links), (1, 0), fresh=False).link_flows
    return pairs.assign(trips=counts.sum() / of_one_trip[counted].sum())


def _run(
    files: dict[str, str], link_count: int, iterations: tuple[int, int], *, fresh: bool
) -> PeerEstimate:
    inputs = json.dumps([files, iterations, _REQUIREMENTS, _CHILD.read_text()])
    kept = peer_folder("path4gmns") / f"{hashlib.sha256(inputs.encode()).hexdigest()}.json"
    if fresh or not kept.exists():
        python = peer_python("path4gmns", _REQUIREMENTS)
        with TemporaryDirectory(dir=kept.parent) as folder:
            for name, text in files.items():
                Path(folder, name).write_text(text, newline="")
            cost = timed([python, "-I", _CHILD, folder, *map(str, iterations)])
            output = Path(folder, "flows.json")
            output.write_text(json.dumps(json.loads(output.read_text()) | {"cost": asdict(cost)}))
            output.replace(kept)
    found = json.loads(kept.read_text())
    loaded, flows = zip(*found["links"], strict=True)
    return PeerEstimate(
        np.bincount(loaded, flows, link_count).astype(float),
        pd.DataFrame(found["trips"], columns=["origin", "destination", "trips"]),
        Cost(**found["cost"]),
        found["cpu_seconds"],
    )
