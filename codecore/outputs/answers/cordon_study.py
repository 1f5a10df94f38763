"""A cordon as a result of its own, so that it can be exported as any result is."""

from dataclasses import fields, replace

import numpy as np

from codecore.analysis.answers.cordons import Cordon
from codecore.core.arrays import Ints
from codecore.core.errors import InputError
from codecore.core.notices import warning
from codecore.counts.model import no_counts
from codecore.network.model import Network, Nodes
from codecore.pipeline.answers import Answers
from codecore.pipeline.result import Result


def cordon_result(cordon: Cordon, answers: Answers) -> Result:
    """Return the links inside a cordon and across it, with the passages as their trips."""
    if not len(cordon.flows):
        raise InputError(f"The estimate has no traffic inside {cordon.area.name!r} to export.")
    result, inside = answers.result, cordon.area.holds
    whole = result.study.network
    links = np.flatnonzero(inside[whole.links.tail] | inside[whole.links.head])
    nodes = np.union1d(whole.links.tail[links], whole.links.head[links])
    link_at, node_at = _places(links, len(whole.links)), _places(nodes, len(whole.nodes))
    zones = replace(
        cordon.zones,
        nodes=tuple(node_at[own] for own in cordon.zones.nodes),
        territory=cordon.zones.territory[nodes],
    )
    paths = replace(cordon.paths, links=link_at[cordon.paths.links], link_count=len(links))
    counts = result.study.counts
    study = replace(
        result.study,
        network=_part_of(whole, links, nodes, link_at, node_at),
        zones=zones,
        paths=paths,
        counts=replace(no_counts(len(links)), source=counts.source, hours=counts.hours),
        validation=None,
    )
    fact = f"These are the trips inside the cordon {cordon.area.name}, cut where they cross it."
    return replace(
        result,
        study=study,
        paths=paths,
        flows=cordon.flows,
        class_flows={name: it[cordon.passages.path] for name, it in answers.class_flows.items()},
        class_findings={},
        link_ranges=None,
        total_range=None,
        warnings=(warning("cordon_only", fact), *cordon.notes, *result.notices),
    )


def _places(kept: Ints, count: int) -> Ints:
    places = np.full(count, -1, dtype=np.int32)
    places[kept] = np.arange(len(kept))
    return places


def _part_of(whole: Network, links: Ints, nodes: Ints, link_at: Ints, node_at: Ints) -> Network:
    own, banned = whole.links.take(links), link_at[whole.banned_turns]
    columns = {each.name: getattr(whole.nodes, each.name) for each in fields(Nodes)}
    routes = (link_at[list(route)] for route in whole.banned_routes)
    return replace(
        whole,
        nodes=replace(whole.nodes, **{n: it[nodes] for n, it in columns.items() if it is not None}),
        links=replace(own, tail=node_at[own.tail], head=node_at[own.head]),
        banned_turns=banned[(banned >= 0).all(axis=1)],
        banned_routes=tuple(tuple(route.tolist()) for route in routes if route.min() >= 0),
        gaps=(),
    )
