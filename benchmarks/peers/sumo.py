"""A peaked demand on a grid, driven by the SUMO microsimulator and counted every five minutes."""

import itertools
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from benchmarks.peers.environment import peer_python
from benchmarks.timing import timed

SIDE, LINK_M, SPEED_KMH = 5, 2000, 50
SLICE_S, SLICES = 300, 42
LEAST_LINKS = 5
"""Twelve minutes at the speed limit."""
ROUTING: dict[str, tuple[str, ...]] = {
    "habit": ("--weights.random-factor", "1.3", "--device.rerouting.adaptation-interval", "0"),
    "live": (),
}
"""Each driver has a view of their own of the free-flow times; or all follow the latest times, which
on a grid swings whole pairs from one tied route to another."""
NODES = {str(1 + n): (n % SIDE, n // SIDE) for n in range(SIDE * SIDE)}
ZONES = [node for node, (x, y) in NODES.items() if {x, y} & {0, SIDE - 1} and (x + y) % 2 == 0]


def _links_apart(a: str, b: str) -> int:
    return int(np.abs(np.subtract(NODES[a], NODES[b])).sum())


LINKS = [(a, b) for a, b in itertools.permutations(NODES, 2) if _links_apart(a, b) == 1]
PAIRS = [(a, b) for a, b in itertools.permutations(ZONES, 2) if _links_apart(a, b) >= LEAST_LINKS]


def write_gmns(folder: Path) -> None:
    """Write the grid as an analyst would have it: lengths and speed limits, and no delays."""
    nodes = pd.DataFrame({"node_id": list(NODES)})
    nodes["zone_id"] = nodes["node_id"].where(nodes["node_id"].isin(ZONES))
    nodes.to_csv(folder / "node.csv", index=False)
    links = pd.DataFrame(LINKS, columns=["from_node_id", "to_node_id"])
    links.assign(
        link_id=[f"{a}_{b}" for a, b in LINKS],
        length=LINK_M / 1000,
        free_speed=SPEED_KMH,
        lanes=2,
        capacity=900,
    ).to_csv(folder / "link.csv", index=False)
    (folder / "config.csv").write_text("long_length,speed\nkm,kph\n")
    pd.DataFrame(PAIRS, columns=["origin", "destination"]).to_csv(folder / "pairs.csv", index=False)


def simulate(
    folder: Path, rng: np.random.Generator, routing: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the departures (`origin`, `destination`, `slice`) and the counts on every link."""
    tools = peer_python("sumo", ["eclipse-sumo"]).parent
    nodes = [f'<node id="{n}" x="{x * LINK_M}" y="{y * LINK_M}"/>' for n, (x, y) in NODES.items()]
    road = f'numLanes="2" speed="{SPEED_KMH / 3.6}"'
    edges = [f'<edge id="{a}_{b}" from="{a}" to="{b}" {road}/>' for a, b in LINKS]
    trips = [
        f'<trip id="{n}" depart="{second:.1f}" fromJunction="{a}" toJunction="{b}" '
        'departLane="best" departSpeed="max"/>'
        for n, (second, a, b) in enumerate(_demand(rng))
    ]
    counter = [f'<edgeData id="all" period="{SLICE_S}" file="counted.xml"/>']
    parts = {"nodes": nodes, "edges": edges, "routes": trips, "additional": counter}
    for tag, lines in parts.items():
        (folder / f"{tag}.xml").write_text(f"<{tag}>\n" + "\n".join(lines) + f"\n</{tag}>")
    file = {name: folder / f"{name}.xml" for name in (*parts, "net", "trips", "counted")}
    quiet = ["--xml-validation", "never", "--no-warnings"]
    timed(
        [tools / "netconvert", "-n", file["nodes"], "-e", file["edges"], "-o", file["net"], *quiet]
    )
    given: list[str | Path] = ["-n", file["net"], "-r", file["routes"], "-a", file["additional"]]
    asked = ["--junction-taz", f"--tripinfo-output={file['trips']}", "--seed=1", *ROUTING[routing]]
    timed([tools / "sumo", *given, *asked, *quiet])
    departures = [
        (
            trip.attrib["departLane"].split("_")[0],
            trip.attrib["arrivalLane"].split("_")[1],
            float(trip.attrib["depart"]) // SLICE_S,
            float(trip.attrib["duration"]) / 60,
        )
        for trip in ElementTree.parse(file["trips"]).iter("tripinfo")
    ]
    counts = [
        (edge.attrib["id"], step, int(edge.attrib["entered"]) + int(edge.attrib["departed"]))
        for step, interval in enumerate(ElementTree.parse(file["counted"]).iter("interval"))
        for edge in interval.iter("edge")
    ]
    return (
        pd.DataFrame(departures, columns=["origin", "destination", "slice", "minutes"]),
        pd.DataFrame(counts, columns=["link_id", "slice", "count"]),
    )


def _demand(rng: np.random.Generator) -> list[tuple[float, str, str]]:
    """Return Poisson departures. Each origin has a peak of its own, over a low base."""
    peak = dict(zip(ZONES, rng.normal(SLICES / 2, 2, len(ZONES)), strict=True))
    trips = []
    for origin, destination in PAIRS:
        profile = 0.25 + np.exp(-0.5 * ((np.arange(SLICES) - peak[origin]) / 3.5) ** 2)
        steps = np.repeat(np.arange(SLICES), rng.poisson(rng.lognormal(2.5, 0.5) * profile))
        trips += [(SLICE_S * (step + rng.random()), origin, destination) for step in steps]
    return sorted(trips)
