"""The files that netconvert builds and sumo drives."""

from collections.abc import Iterator

import numpy as np

from codecore.core.arrays import Ints
from codecore.counts.periods import length_words
from codecore.outputs.export.about import provenance, readme
from codecore.outputs.export.sumo.markup import document, element, sumo_ids
from codecore.outputs.export.sumo.roads import Roads, turns_made
from codecore.outputs.export.sumo.vehicles import first_departures, sumo_class, whole_vehicles
from codecore.paths.model import PathSet
from codecore.pipeline.result import Result

_NODES, _EDGES, _CONNECTIONS = "sumo.nod.xml", "sumo.edg.xml", "sumo.con.xml"
_NET, _ROUTES, _COUNTED = "sumo.net.xml", "sumo.rou.xml", "sumo.edgedata.xml"
_BUILD, _RUN = "sumo.netccfg", "sumo.sumocfg"


def sumo_files(result: Result) -> dict[str, bytes]:
    """Return the plain network, the flows, a configuration for each program and a read-me."""
    classes = [*result.class_flows.values()] or [result.flows]
    by_class = np.column_stack([whole_vehicles(result.paths, flows) for flows in classes])
    used, kinds = np.nonzero(by_class)
    paths, vehicles = result.paths.take(used), by_class[used, kinds]
    roads = Roads(result.study.network)
    build = {
        "node-files": _NODES,
        "edge-files": _EDGES,
        "connection-files": _CONNECTIONS,
        "output-file": _NET,
        "output.street-names": "true",
        # Otherwise a hairpin bend is taken for a U-turn in the middle of a road, and dropped.
        "no-turnarounds.geometry": "false",
        # A link's length runs from the middle of one junction to the middle of the next.
        "no-internal-links": "true",
    }
    run = {"net-file": _NET, "route-files": _ROUTES, "edgedata-output": _COUNTED}
    contents = {
        _NODES: ("nodes", roads.nodes()),
        _EDGES: ("edges", roads.edges()),
        _CONNECTIONS: ("connections", roads.connections(result.study.zones, paths)),
        _ROUTES: ("routes", _flows(result, roads, paths, vehicles, kinds)),
        _BUILD: ("configuration", _options(build)),
        _RUN: ("configuration", _options(run)),
    }
    files = {name: document(*content, provenance(result)) for name, content in contents.items()}
    guidance = _guidance(result, paths, vehicles)
    return files | {"README_sumo.txt": readme(result, "SUMO scenario", guidance)}


def _options(values: dict[str, str]) -> list[str]:
    return [element(name, {"value": value}) for name, value in values.items()]


def _flows(
    result: Result, roads: Roads, paths: PathSet, vehicles: Ints, kinds: Ints
) -> Iterator[str]:
    """Yield the vehicle types, and then the flows in order of time, as SUMO needs them."""
    types = sumo_ids([*result.pcu_factors])
    for id_, (name, pcu) in zip(types, result.pcu_factors.items(), strict=True):
        yield element("vType", {"id": id_, "vClass": sumo_class(name, pcu)})
    seconds = result.study.counts.hours * 3600
    begin = np.floor(first_departures(paths, vehicles, seconds) * 100) / 100
    zones = sumo_ids(result.study.zones.ids.tolist())
    for number, path in enumerate(np.argsort(begin, kind="stable").tolist(), start=1):
        attributes = {
            "id": f"{zones[paths.origin[path]]}_to_{zones[paths.destination[path]]}_{number}",
            "type": types[kinds[path]] if len(types) else "",
            # SUMO sends the first vehicle at `begin`, and the last a headway before `end`.
            "begin": f"{begin[path]:.2f}",
            "end": f"{begin[path] + seconds:.2f}",
            "number": vehicles[path],
            "departLane": "best",
            "departSpeed": "max",
        }
        route = element("route", {"edges": roads.route(paths.links_of(path))})
        yield element("flow", attributes, route)


def _guidance(result: Result, paths: PathSet, vehicles: Ints) -> list[str]:
    network, hours = result.study.network, result.study.counts.hours
    lines = [
        "In the folder of these files, build the network and then drive it. Where traffic keeps "
        "left, add --lefthand to the first command.",
        f"    netconvert -c {_BUILD}\n    sumo -c {_RUN} --mesosim",
        "--mesosim treats each street as a queue, which is quick. Leave it out to simulate each "
        "vehicle's driving, and use sumo-gui to watch.",
        f"{result.flows.sum():,.1f} trips became {vehicles.sum():,} vehicles on {len(paths):,} "
        "routes. Each origin, pair of zones and route is within one vehicle of its estimate. "
        f"They leave evenly over {length_words(hours)}, with no peak, onto empty roads.",
        f"sumo writes {_COUNTED}, where an edge's flow is 'entered' plus 'departed'. An edge has "
        "its link's id, or else a parameter link_id that gives it.",
        "This is a starting point, not a calibrated simulation. It has no traffic signals, and "
        "lanes that the network does not give are guessed from capacity. "
        + (
            "Without --mesosim the smaller road gives way at each junction, so a busy area jams "
            "until you add its signals in netedit."
            if network.is_street_map
            else "Nobody gives way at a junction."
        ),
    ]
    if result.pcu_factors:
        lines.append(
            f"Each vehicle class is a vType in {_ROUTES}, with SUMO's usual size and driving for "
            "the vClass that its name suggests. Each class is rounded by itself, and its routes "
            "are counted apart."
        )
    if network.nodes.lonlat is None:
        lines.append(
            "The network has no longitude and latitude, so the drawing is a sketch made from its "
            "lengths. The lengths that vehicles drive are the network's own."
        )
    if network.banned_routes:
        lines.append(
            f"The network lacks the restrictions via ways ({len(network.banned_routes):,}). The "
            "routes given here keep them, but a vehicle that you reroute may not."
        )
    if opened := turns_made(paths) & set(map(tuple, network.banned_turns.tolist())):
        lines.append(f"Banned turns left open because your own routes make them: {len(opened):,}.")
    return lines
