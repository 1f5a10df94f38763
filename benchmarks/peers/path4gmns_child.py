"""Run by Path4GMNS's own Python: FOLDER EQUILIBRIUM_ITERATIONS ODME_ITERATIONS."""

import json
import sys
import time
from collections import defaultdict
from pathlib import Path

import path4gmns


def main(folder: str, equilibrium_iterations: int, odme_iterations: int) -> None:
    """Read the GMNS files in `folder`, and write `flows.json` there."""
    model = path4gmns.read_network(input_dir=folder)
    path4gmns.read_demand(model, input_dir=folder)
    path4gmns.find_ue(model, equilibrium_iterations, equilibrium_iterations)
    if odme_iterations:
        path4gmns.read_measurements(model, input_dir=folder)
        path4gmns.conduct_odme(model, odme_iterations)

    # From the paths, because its link volumes lag them by one iteration.
    assignment = model._base_assignment
    link_flows: dict[int, float] = defaultdict(float)
    trips = []
    for (_, _, origin, destination), pair in assignment.get_column_pool().items():
        trips.append((origin, destination, sum(path.get_volume() for path in pair.get_columns())))
        for path in pair.get_columns():
            for link in path.links:
                link_flows[link] += path.get_volume()
    flows = {"links": list(link_flows.items()), "trips": trips, "cpu_seconds": time.process_time()}
    Path(folder, "flows.json").write_text(json.dumps(flows))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
