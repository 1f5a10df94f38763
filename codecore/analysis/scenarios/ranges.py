"""How much a forecast depends on which of the matrices that fit the counts is the true one.

Each other matrix is the estimate shaken at random, and then adjusted back to the counts, which are
shaken by their own error. That is known as randomised maximum likelihood.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.special import ndtri

from codecore.analysis.scenarios.altered import altered_by
from codecore.analysis.scenarios.classes import by_class
from codecore.analysis.scenarios.forecast import flows_after, link_minutes, rerouted, totals
from codecore.analysis.scenarios.model import Forecast, Ranges, Totals
from codecore.analysis.scenarios.pivot import Base, Pivot, Rerouted
from codecore.core.arrays import Floats, Ints
from codecore.core.progress import Progress, silent
from codecore.estimation.adjustment.entropy import entropy_adjusted
from codecore.estimation.adjustment.ranges import NORMAL_WIDTH

MATRICES = 9
"""A tenth one like them would lie between the least and the most of these eight times in ten."""
MOST_STREETS = 12
"""Of the changed links, the busiest are also moved across their own ranges."""


@dataclass(frozen=True)
class Doubt:
    """Standard deviations, of the logarithm of trips."""

    zone: float
    pair: float
    length: float
    """For a trip of twice the mean time."""


WITHOUT_PRIOR, WITH_PRIOR = Doubt(0.4, 0.7, 0.25), Doubt(0.15, 0.4, 0.08)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What holds every matrix in place."""

    incidence: csr_array
    """The base's paths by the sound counts."""
    sigma: Floats
    link_ranges: tuple[Floats, Floats] | None
    doubt: Doubt


class _Outcome(NamedTuple):
    """Of one matrix."""

    change: Floats
    before: Totals
    after: Totals


def with_ranges(
    found: Forecast, base: Base, evidence: Evidence, progress: Progress = silent
) -> Forecast:
    """Return the forecast with the least and the most of each change, over several matrices."""
    altered = altered_by(found.changes, base.network, base.zones)
    touched = np.unique([link for each in found.applied for link in each.links]).astype(np.int64)
    touched = touched[touched < len(base.load)]
    touched = touched[np.argsort(-base.load[touched])[:MOST_STREETS]]
    first = {name: found.of_class(name) for name in (None, *found.classes)}
    outcomes = {name: [_Outcome(it.change, it.before, it.after)] for name, it in first.items()}
    for draw in range(1, MATRICES + 1):
        progress((draw - 1) / MATRICES, "Forecasting from other matrices that fit the counts")
        flows = other_flows(base, evidence, touched[base.load[touched] > 0], draw)
        pivot = Pivot(replace(base, flows=flows, load=base.paths.load(flows)), altered)
        routed = rerouted(pivot, silent, draw)
        minutes, parts = link_minutes(pivot, flows_after(pivot, routed)), by_class(pivot, routed)
        for name, each in outcomes.items():
            each.append(_outcome(*(parts[name] if name else (pivot, routed)), *minutes))
    classes = {it: replace(own, ranges=_ranges(outcomes[it])) for it, own in found.classes.items()}
    return replace(found, ranges=_ranges(outcomes[None]), classes=classes)


def _outcome(pivot: Pivot, found: Rerouted, before: Floats, after: Floats) -> _Outcome:
    streets, flows = pivot.altered.streets, flows_after(pivot, found)
    states = totals(streets, pivot.load, before), totals(streets, flows, after)
    return _Outcome(flows - pivot.load, *states)


def _ranges(outcomes: list[_Outcome]) -> Ranges:
    changes = [it.change for it in outcomes]
    km = [(it.after.vehicle_km or 0) - (it.before.vehicle_km or 0) for it in outcomes]
    hours = [it.after.vehicle_hours - it.before.vehicle_hours for it in outcomes]
    return Ranges(
        np.min(changes, axis=0),
        np.max(changes, axis=0),
        None if outcomes[0].before.vehicle_km is None else (min(km), max(km)),
        (min(hours), max(hours)),
        MATRICES,
    )


def other_flows(base: Base, evidence: Evidence, streets: Ints, draw: int) -> Floats:
    """Return other flows on the same paths, which fit the counts about as well."""
    paths, doubt, chance = base.paths, evidence.doubt, np.random.default_rng(draw)
    minutes = paths.total(base.network.links.minutes)
    longer = minutes / max(float(np.average(minutes, weights=base.flows)), 1e-9) - 1
    leaving, arriving = chance.normal(0, doubt.zone, (2, len(base.zones)))
    shake = leaving[paths.origin] + arriving[paths.destination]
    shake += chance.normal(0, doubt.pair, len(paths.pairs))[paths.pair]
    shake += chance.normal(0, doubt.length) * np.minimum(longer, 3)
    seed = base.flows * np.exp(shake - doubt.zone**2 - doubt.pair**2 / 2)

    incidence, sigma = evidence.incidence, evidence.sigma
    fitted = incidence.T @ base.flows
    values = np.maximum(fitted + sigma * chance.normal(size=len(sigma)), 0.2 * fitted)
    if evidence.link_ranges is not None and len(streets):
        # Shaking the trips alone leaves an uncounted street far surer than its own range says.
        (low, high), load = evidence.link_ranges, base.load[streets]
        place = ndtri(draw / (MATRICES + 1)) / NORMAL_WIDTH
        aim = load + abs(place) * ((low if place < 0 else high)[streets] - load)
        incidence = csr_array(hstack([incidence, paths.through(streets)], format="csr"))
        values, sigma = np.append(values, aim), np.append(sigma, 0.05 * load)
    variance = np.maximum(sigma, 1e-3 * values.mean()) ** 2 if len(values) else sigma
    flows = entropy_adjusted(seed, np.full(len(seed), _give(values)), incidence, values, variance)
    return np.maximum(flows, 1e-9 * base.flows)


def _give(values: Floats) -> float:
    """A flow's variance over its mean: as if about ten pairs made up each count."""
    return 0.1 * float(values.mean()) + 1e-9 if len(values) else 1.0
