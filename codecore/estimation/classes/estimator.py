"""From the estimate of all vehicles to one of each class, on the same trips."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.lists import first_few
from codecore.core.notices import Notice, note, warning
from codecore.counts.settings import COUNT_ERROR
from codecore.counts.vehicle_classes import lorry_tonnes
from codecore.estimation.adjustment.entropy import entropy_adjusted
from codecore.estimation.adjustment.finish import exact_variance
from codecore.estimation.adjustment.targets import Targets, targets_of
from codecore.estimation.classes.likeness import likeness_of
from codecore.estimation.classes.lorries import closed_links
from codecore.estimation.classes.mix import predicted_mix, shares_of, steadied
from codecore.estimation.classes.ranges import Doubts
from codecore.estimation.classes.split import Fleet, trip_shares
from codecore.estimation.observations.counts import count_sigma
from codecore.estimation.problem import Problem
from codecore.estimation.solution import ClassSolution, Solution
from codecore.paths.model import PathSet, first_copies

BARRED = -60.0
"""The logarithm of lorries' share of a trip that they may not make."""
HEEDED, FEWEST_LORRIES = 0.5, 10
"""A limit gives way to a count with this much of lorries' median share, and this many."""
GIVE = 0.03
"""In the last adjustment, a flow's variance over its mean, as a share of the class's mean count."""
SHARE_ERROR, SUM_ERROR = 0.5, 0.05
"""In a count's errors: how far a class may be from its share, and their sum from all vehicles."""
FULL_WEIGHT_MINUTES = 0.2
"""A link that takes less time than this has less say in a trip's mix."""


class _Classified(NamedTuple):
    """The sound counts that tell the classes apart."""

    rows: Ints
    """Among the targets."""
    counts: Floats
    """Those rows by classes."""

    @property
    def shares(self) -> Floats:
        return self.counts / self.counts.sum(axis=1, keepdims=True)


def with_classes(problem: Problem, sites: Ints, whole: Solution) -> Solution:
    """Return the solution with each class's flows, and with their sum as its own."""
    assert whole.check is not None
    names, targets = [*problem.counts.by_class], targets_of(problem, sites)
    counts = np.column_stack([*problem.counts.by_class.values()])[sites]
    rows = np.flatnonzero(~whole.check.suspect & (counts.sum(axis=1) > 0))
    if not len(rows) or not whole.flows.any():
        return _evenly(whole, names)
    seen, used = _Classified(rows, counts[rows]), np.flatnonzero(whole.flows > 0)
    paths, flows = whole.paths.take(used), whole.flows[used]
    tonnes = [lorry_tonnes(name, factor) for name, factor in problem.pcu.items()]

    likeness = likeness_of(targets, paths, flows)
    mix = predicted_mix(likeness, *seen, problem.places[sites[rows]], [it > 0 for it in tonnes])
    closed, ignored = _limits(targets, seen, tonnes)
    fleet = _fleet(problem, paths, flows, mix.trips, closed)
    incidence = targets.incidence(fleet.paths)
    weight = np.minimum(problem.network.links.minutes / FULL_WEIGHT_MINUTES + 0.2, 1)[:, None]
    expected = shares_of(likeness.on_links @ mix.links)
    at_sites = steadied(seen.counts, expected[rows])
    aims = shares_of(mix.links), weight * ~closed, incidence[:, rows], at_sites
    by_class = _adjusted(targets, fleet, trip_shares(fleet, *aims), incidence, seen)

    paths, by_class = _on_all_paths(whole.paths, used, fleet.paths, by_class)
    expected[rows] = shares_of(mix.left_out)
    doubts = Doubts(whole, targets, likeness.on_links, rows)
    classes = {
        name: doubts.around(paths, by_class[:, each], counts[:, each], expected[:, each])
        for each, name in enumerate(names)
    }
    return replace(
        whole,
        paths=paths,
        flows=by_class.sum(axis=1),
        classes=classes,
        ranges=partial(doubts.holding, paths.load(by_class.sum(axis=1))),
        warnings=(*whole.warnings, *_limit_notices(problem, names, closed, ignored)),
    )


def _limits(targets: Targets, seen: _Classified, tonnes: list[float]) -> tuple[Bools, Bools]:
    """Return both arrays of `closed_links`, with a column for each class."""
    problem, shares = targets.problem, seen.shares
    closed, ignored = np.zeros((2, len(problem.network.links), len(tonnes)), dtype=bool)
    for each in np.flatnonzero(tonnes):
        is_usual = shares[:, each] > HEEDED * np.median(shares[:, each])
        is_usual &= seen.counts[:, each] >= FEWEST_LORRIES
        has_lorries = problem.counts.on_links[targets.sites[seen.rows[is_usual]]].sum(axis=0) > 0
        closed[:, each], ignored[:, each] = closed_links(problem.network, tonnes[each], has_lorries)
    return closed, ignored


def _evenly(whole: Solution, names: list[str]) -> Solution:
    """Return equal classes, for want of any sound count that tells them apart."""
    share = 1 / len(names)
    fact = "No sound count has any vehicle of a known class, so the classes are taken as equal."
    classes = {name: ClassSolution(share * whole.flows) for name in names}
    notice = warning("classes_unknown", fact, "Check the suspect counts.")
    return replace(whole, classes=classes, warnings=(*whole.warnings, notice))


def _fleet(problem: Problem, paths: PathSet, flows: Floats, seed: Floats, closed: Bools) -> Fleet:
    route, parts = np.tile(np.arange(len(paths))[:, None], closed.shape[1]), [paths]
    is_barred = np.zeros(seed.shape, dtype=bool)
    for each in np.flatnonzero(closed.any(axis=0)):
        found = problem.lorry_routes.detours(paths, closed[:, each])
        route[found.trips, each] = sum(map(len, parts)) + np.arange(len(found.trips))
        is_barred[:, each] = found.is_barred
        parts.append(found.paths)
    return Fleet(PathSet.joined(parts, paths.link_count), flows, route, seed + BARRED * is_barred)


def _adjusted(
    targets: Targets, fleet: Fleet, shares: Floats, incidence: csr_array, seen: _Classified
) -> Floats:
    """Return paths by classes: flows that give each class its counted share of every count.

    All else that the trips of all vehicles met is kept too, though lorries have made detours.
    """
    problem, flows = targets.problem, fleet.on_paths(shares)
    is_exact = targets.is_count & problem.settings.is_strict
    error = np.minimum(np.sqrt(targets.variance) / np.maximum(targets.values, 1), COUNT_ERROR)
    if (fixed := problem.fixed(fleet.paths)) is not None:
        incidence = csr_array(hstack([incidence, fixed.matrix.T], format="csr"))
        more = (0, len(fixed.values))
        is_exact, error = np.pad(is_exact, more, constant_values=True), np.pad(error, more)
    own = incidence[: len(shares)].T @ (shares * fleet.flows[:, None])
    aims = own.copy()
    aims[seen.rows] = seen.shares * own[seen.rows].sum(axis=1, keepdims=True)

    def meeting(seed: Floats, aim: Floats, part: float) -> Floats:
        variance = np.where(
            is_exact, exact_variance(targets), (part * count_sigma(aim, error)) ** 2
        )
        give = np.full(len(seed), GIVE * aim[: len(targets.sites)].mean() + 1e-9)
        return entropy_adjusted(seed, give, incidence, aim, variance)

    for each, aim in enumerate(aims.T):
        flows[:, each] = meeting(flows[:, each], aim, SHARE_ERROR)
    # What one class could not meet, the others make up.
    total = flows.sum(axis=1)
    kept = meeting(total, own.sum(axis=1), SUM_ERROR)
    return flows * (kept / np.maximum(total, 1e-300))[:, None]


def _on_all_paths(
    paths: PathSet, used: Ints, fleet: PathSet, flows: Floats
) -> tuple[PathSet, Floats]:
    """Return the solution's paths and then the detours that are new, with the flows on them."""
    detoured = np.arange(len(used), len(fleet))
    every = np.zeros((len(paths) + len(detoured), flows.shape[1]))
    every[np.append(used, len(paths) + np.arange(len(detoured)))] = flows
    if not len(detoured):
        return paths, every
    joined = PathSet.joined([paths, fleet.take(detoured)], paths.link_count)
    kept, copy_of = np.unique(first_copies(joined), return_inverse=True)
    return joined.take(kept), np.column_stack([np.bincount(copy_of, it) for it in every.T])


def _limit_notices(
    problem: Problem, names: list[str], closed: Bools, ignored: Bools
) -> Iterator[Notice]:
    streets = problem.network.links.streets

    def listed(chosen: Bools) -> str:
        return first_few(sorted({name or "an unnamed road" for name in streets[chosen]}))

    for name, shut, signed in zip(names, closed.T, ignored.T, strict=True):
        if shut.any():
            fact = f"The class {name} takes these roads only for access, as the map says: "
            yield note("closed_to_lorries", fact + f"{listed(shut)}.")
        if signed.any():
            yield warning(
                "lorries_counted_on_closed_road",
                f"The map closes these roads to the class {name}, but it was counted there in "
                f"its usual numbers, so they are taken as open: {listed(signed)}.",
                "Check the counts' places, and the signs.",
            )
