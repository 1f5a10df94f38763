"""Results to forecast from, and what every forecast must keep to."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from codecore.analysis.scenarios.changes import Change
from codecore.analysis.validation.fit import site_fit
from codecore.assignment.equilibrium import assign
from codecore.pipeline.result import Result
from tests.street_town import estimated, street_map, street_study
from tests.towns import counts_on, study_of


def at_equilibrium(network, trips, method="anchored"):
    """Return a result whose paths and flows are a known matrix's equilibrium."""
    study = study_of(network, counts_on(network, np.array([0]), [1]))
    found = assign(network, study.zones, trips, gap=1e-10)
    counted = np.flatnonzero(found.link_flows)[::3]
    study = replace(study, counts=counts_on(network, counted, found.link_flows[counted]))
    fit = site_fit(study.counts, found.paths, found.flows, role="calibration", flow_hours=1)
    return Result(study, found.paths, found.flows, method, fit)


@cache
def town():
    """A grid of 9 by 9 junctions, numbered by rows. Rows and columns 2 and 6 are main roads."""
    return estimated(street_study())


def link(tail, head):
    return street_map().links.between[tail, head][0]


def on(action, *nodes, **more):
    return Change(action, nodes=tuple(map(str, nodes)), **more)


def surplus(network, flows):
    """Return each node's flow in less its flow out."""
    links, size = network.links, len(network.nodes)
    return np.bincount(links.head, flows, size) - np.bincount(links.tail, flows, size)


def assert_sound(found):
    """The same trips begin and end at every node, and no flow is negative or on a closed link."""
    assert found.flows.min() >= 0
    assert not found.flows[found.closed].any()
    assert surplus(found.network, found.change) == pytest.approx(0, abs=1e-6)
    assert found.after.trips == found.before.trips
