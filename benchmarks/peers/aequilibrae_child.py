"""Run by AequilibraE's own Python: QUESTION.npz ANSWER.npz."""

import sys
import time
from typing import Any

import numpy as np
import pandas as pd
from aequilibrae.matrix import from_dict
from aequilibrae.routing import Network
from aequilibrae.traffic import TrafficAssignment, TrafficClass
from aequilibrae.traffic.vdf import bpr


def main(question: str, answer: str) -> None:
    """Assign the matrix once for each link in `closed`, where -1 closes none."""
    given = dict(np.load(question))
    rows = [_assigned(given, int(link)) for link in given["closed"]]
    columns: dict[str, Any] = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    np.savez(answer, **columns)


def _assigned(given: dict[str, Any], closed: int) -> dict[str, Any]:
    names = ("a_node", "b_node", "minutes", "cost", "capacity", "alpha", "beta")
    links = pd.DataFrame({name: given[name] for name in names})
    links["link_id"], links["direction"], links["modes"] = links.index + 1, 1, "c"
    centroids = given["centroids"]
    cars = TrafficClass(
        mode="c",
        cost="cost",
        demand=from_dict({"cars": given["trips"]}, centroids),
        graph_options={"block_centroid_flows": bool(given["are_blocked"])},
    )
    assignment = TrafficAssignment(
        network=Network(links[links.index != closed], centroids=centroids),
        classes=[cars],
        time_field="minutes",
        capacity_field="capacity",
        vdf=bpr,
        name_mapping={"alpha": "alpha", "beta": "beta"},
        algorithm="bfw",
    )
    began = time.perf_counter()
    found = assignment.execute(
        max_iterations=20_000, rgap=float(given["gap"]), cores=int(given["cores"])
    )
    seconds, solver = time.perf_counter() - began, assignment.assignment
    flows = found["PCE_tot"].reindex(links["link_id"]).fillna(0).to_numpy()
    return {"flows": flows, "seconds": seconds, "gap": solver.rgap, "iterations": solver.iter}


if __name__ == "__main__":
    main(*sys.argv[1:])
