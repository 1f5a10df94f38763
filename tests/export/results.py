"""Results to export, and what they hold, added up without the exporters."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np

from codecore.core.notices import warning
from codecore.outputs.export.folder import write_files
from codecore.outputs.export.formats import FORMATS
from codecore.pipeline.estimating import first_estimate
from tests.networks import grid_network, make_network, text
from tests.studies import demo_study
from tests.towns import counts_on, study_of

CREDIT = "© OpenStreetMap contributors"
AWKWARD = (
    "=1+1",
    '<b a="1">&amp; --> ]]>',
    'O\'Neil, "the" road; a|b',
    "Straße 東京 🚲",
    "<r><t>x</t></r>",
    "@SUM(A1)",
    "two\nlines",
    "bell\x07",
)
ZONE_IDS = ("12", "007", "=A1", "Süd <1>", "7", "a b", "a_b")


def written(key, result, folder):
    write_files(folder, FORMATS[key].files(result))
    return folder


def with_any_flows(network, *, seed=0, mean=2.0, hours=None):
    """Return a result with random flows, many of them under half a vehicle."""
    counts = counts_on(network, [0, 1], [10, 20], hours=hours)
    result = first_estimate(study_of(network, counts, method="l2"))
    flows = np.random.default_rng(seed).exponential(mean, len(result.paths))
    return replace(result, flows=flows)


def in_classes(result, names=("car", "hgv")):
    """Return the result in two classes, of which the second keeps off some routes."""
    share = np.random.default_rng(0).uniform(-0.2, 0.6, len(result.flows)).clip(0)
    parts = result.flows * (1 - share), result.flows * share
    return replace(result, class_flows=dict(zip(names, parts, strict=True)))


@cache
def demo():
    return first_estimate(demo_study())


@cache
def awkward():
    """A town whose every name and id is one that some format would misread."""
    network = grid_network(4, zones=(0, 3, 5, 6, 10, 12, 15), banned=[(0, 1)])
    result = with_any_flows(network)
    links, nodes, zones = network.links, network.nodes, result.study.zones

    def names(size):
        return text(np.resize(np.array(AWKWARD, dtype=object), size))

    def ids(size):
        return text(f"{AWKWARD[at % 4]}{at // 4}" for at in range(size))

    study = replace(
        result.study,
        network=replace(
            network,
            name=AWKWARD[0],
            from_osm=True,
            is_street_map=True,
            links=replace(links, ids=ids(len(links)), names=names(len(links))),
            nodes=replace(nodes, ids=ids(len(nodes))),
        ),
        zones=replace(zones, ids=text(ZONE_IDS), names=names(len(zones))),
    )
    fit = result.fit.assign(site_id=AWKWARD[:2], street=AWKWARD[2:4])
    return replace(
        result, study=study, fit=fit, warnings=tuple(warning("odd", it) for it in AWKWARD)
    )


@cache
def unplaced():
    """No coordinates, a loop, parallel links, and a centroid (0) that would be a short cut."""
    pairs = [(0, 1), (0, 3), (1, 2), (2, 3), (3, 4), (1, 5)]
    edges = [*pairs, *[(b, a) for a, b in pairs], (1, 2), (2, 2)]
    minutes = [0.1, 0.1, 1, 1, 1, 1] * 2 + [1.1, 1]
    network = make_network(edges, minutes=minutes, zones=(0, 4, 5), centroids=(0,))
    return with_any_flows(network, mean=20, hours=0.25)


def trips_by_pair(result):
    ids, trips = result.study.zones.ids, Counter()
    for path in np.flatnonzero(result.flows):
        ends = ids[result.paths.origin[path]], ids[result.paths.destination[path]]
        trips[ends] += result.flows[path]
    return dict(trips)
