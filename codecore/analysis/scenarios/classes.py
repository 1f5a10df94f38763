"""Each vehicle class's part of a forecast: it moves as the trips that it is a part of."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from codecore.analysis.scenarios.pivot import Pivot, Rerouted
from codecore.assignment.access import pass_through
from codecore.core.lists import first_few
from codecore.core.notices import Notice, warning

FEWEST_VEHICLES = 0.5


def by_class(pivot: Pivot, found: Rerouted) -> dict[str, tuple[Pivot, Rerouted]]:
    """Return today's flows and the scenario's routes, each with the vehicles of one class."""
    base, who, routes, parts = pivot.base, found.travellers, found.routes, {}
    for name, of_paths in base.shares.items():
        flows = of_paths * base.flows
        # A development's trips have the mix of all today's.
        share = np.where(who.path >= 0, of_paths[who.path], flows.sum() / base.flows.sum())
        own = Pivot(replace(base, flows=flows, load=base.paths.load(flows)), pivot.altered)
        moved = replace(routes, flows=routes.flows * share[routes.group])
        parts[name] = own, Rerouted(replace(who, trips=who.trips * share), moved)
    return parts


def lorry_cautions(name: str, pivot: Pivot, found: Rerouted) -> Iterator[Notice]:
    """Warn if more of a class now drive through roads that are closed to it."""
    base, who, routes = pivot.base, found.travellers, found.routes
    links = pivot.altered.streets.links
    if links.weight_limit is None or not (closed := links.weight_limit < base.tonnes[name]).any():
        return
    passes = pass_through(routes, closed, who.at_home(routes.group, base.zones))
    did_pass = base.paths.total(1.0 * closed[: len(base.load)]) > 0
    path = who.path[routes.group]
    flows = routes.flows * (passes & ~(did_pass[path] & (path >= 0)))
    if flows.sum() >= FEWEST_VEHICLES:
        load = routes.load(len(links), flows) * closed
        worst = np.argsort(-load)[: np.count_nonzero(load)]
        streets = dict.fromkeys(it or "an unnamed road" for it in links.streets[worst])
        yield warning(
            "lorries_diverted_onto_closed_road",
            f"{flows.sum():,.0f} trips of the class {name} divert with the other traffic onto "
            f"roads that are closed to it, and need another way: {first_few([*streets], most=4)}.",
        )
