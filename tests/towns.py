"""Simulated towns, whose trips are known and whose roads are loaded without the estimator."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pandas as pd

from codecore.core.files import InputFile
from codecore.counts.matching.match import match_counts
from codecore.counts.reading.read import read_counts
from codecore.estimation.observations.prior_data import PriorData
from codecore.estimation.settings import EstimateSettings
from codecore.network.model import Network
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.pipeline.estimating import run_study
from codecore.pipeline.study import Study
from codecore.zones.automatic import default_zones
from tests.networks import grid_network


def csv_file(**columns):
    return InputFile("given.csv", pd.DataFrame(columns).to_csv(index=False).encode())


def counts_on(network, links, values, hours=None):
    names = {"site_id": [f"S{at}" for at in range(len(links))], "link_id": network.links.ids[links]}
    return match_counts(read_counts(csv_file(**names, count=values), hours=hours), network)


def study_of(network, counts, *, path_settings=None, prior_data=None, pairs=None, **settings):
    """Return a study between the network's own zones, without the hold-out unless asked."""
    zones, path_settings = default_zones(network), path_settings or PathSettings()
    paths = find_paths(network, zones, path_settings, pairs=pairs)
    settings = EstimateSettings(**{"holdout": False} | settings)
    return Study(
        network, zones, paths, counts, None, prior_data or PriorData(), path_settings, settings
    )


def loaded_grid(seed):
    network = grid_network(3, seed=seed)
    paths = find_paths(network, default_zones(network), PathSettings(max_detour=1))
    return network, paths, np.random.default_rng(seed).lognormal(4, 1, len(paths))


def street_graph(network, cost):
    graph, links = nx.DiGraph(), network.links
    for link, ends in enumerate(zip(links.tail.tolist(), links.head.tolist(), strict=True)):
        graph.add_edge(*ends, weight=cost[link], link=link)
    return graph


def trips_of(result):
    """Return the estimated trips by (origin node, destination node)."""
    ends = result.study.zones.ids[result.paths.pairs].astype(int).tolist()
    return pd.Series(result.od_flows, pd.MultiIndex.from_tuples(map(tuple, ends))).sort_index()


@dataclass(frozen=True, eq=False)
class Town:
    network: Network
    trips: pd.Series
    """By (origin node, destination node). All take their quickest route at free flow."""
    counted: np.ndarray

    @property
    def load(self):
        graph = street_graph(self.network, self.network.links.minutes)
        load = np.zeros(len(self.network.links))
        for ends, trips in self.trips.items():
            for step in pairwise(nx.dijkstra_path(graph, *ends)):
                load[graph.edges[step]["link"]] += trips
        return load

    def study(self, values=None, **options):
        values = self.load[self.counted] if values is None else values
        return study_of(self.network, counts_on(self.network, self.counted, values), **options)

    def run(self, values=None, **options):
        return run_study(self.study(values, **options))

    def uncounted_error(self, result):
        """Return the %RMSE of the links that were not counted."""
        true, found = (np.delete(flow, self.counted) for flow in (self.load, result.link_flows))
        return 100 * np.sqrt(np.mean((found - true) ** 2)) / true.mean()

    def with_links(self, **columns):
        size, links = len(self.network.links), self.network.links
        columns = {
            name: np.broadcast_to(each, size).astype(float) for name, each in columns.items()
        }
        return replace(self, network=replace(self.network, links=replace(links, **columns)))


@cache
def gravity_town(side=5, seed=0, counted=0.6, zones=None, total=8000):
    """Return an uncongested grid whose trips follow a gravity model, give or take 15%."""
    chance = np.random.default_rng(seed)
    size = 4 * side * (side - 1)
    network = grid_network(side, seed=seed, zones=zones, capacity=np.full(size, 1e5))
    minutes = dict(nx.all_pairs_dijkstra_path_length(street_graph(network, network.links.minutes)))
    mass = chance.lognormal(0, 0.5, side * side)
    trips = pd.Series(
        {
            (a, b): mass[a] * mass[b] * np.exp(-0.1 * minutes[a][b]) * chance.lognormal(0, 0.15)
            for a, b in permutations(zones or range(side * side), 2)
        }
    ).sort_index()
    links = np.sort(chance.permutation(size)[: round(counted * size)])
    return Town(network, trips * total / trips.sum(), links)
