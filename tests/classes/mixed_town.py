"""The small street map with lorries that make long trips, loaded without the estimator."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np

from codecore.counts.matching.match import match_counts
from codecore.counts.reading.read import read_counts
from codecore.pipeline.estimating import first_estimate
from tests.street_town import GATES, counted_links, street_map, street_study, true_traffic
from tests.towns import csv_file, street_graph, study_of

CLASSES = (("car", ("Cars",)), ("hgv", ("Lorries",)))


@cache
def true_flows():
    """Return the link flows of cars, and of lorries, which mostly drive between distant gates."""
    network, chance = street_map(), np.random.default_rng(3)
    graph, lorries = street_graph(network, network.links.minutes), np.zeros(len(network.links))
    size = np.ones(len(network.nodes))
    size[GATES] = 60 * chance.lognormal(0, 0.6, len(GATES))
    for origin, routes in nx.all_pairs_dijkstra_path(graph):
        for destination, nodes in routes.items():
            links = [graph.edges[step]["link"] for step in pairwise(nodes)]
            lorries[links] += size[origin] * size[destination] * len(links) ** 3
    cars = true_traffic()[0]
    return cars, lorries * 0.08 * cars.sum() / lorries.sum()


def classified(network, links, hours=24, by_class=CLASSES, **columns):
    file = csv_file(site_id=[f"S{at}" for at in links], link_id=network.links.ids[links], **columns)
    return match_counts(read_counts(file, hours=hours, by_class=by_class), network)


def mixed_study(links=None, **columns):
    links = counted_links() if links is None else links
    cars, lorries = (it[links].round() for it in true_flows())
    counts = classified(street_map(), links, **{"Cars": cars, "Lorries": lorries} | columns)
    return replace(street_study(), counts=counts)


@cache
def mixed_result():
    return first_estimate(mixed_study())


def with_limit(closed, links, tonnes=7.5, **columns):
    """Return the result of counts on some links, where others have a weight limit."""
    streets = street_map().links
    limit = np.where(np.isin(np.arange(len(streets)), closed), tonnes, np.inf)
    network = replace(street_map(), links=replace(streets, weight_limit=limit))
    return first_estimate(study_of(network, mixed_study(links, **columns).counts))
