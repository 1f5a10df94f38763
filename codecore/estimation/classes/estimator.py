"""From the estimate of all vehicles to one of each class, on the same trips."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array, hstack

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.lists import first_few
from codecore.core.notices import Notice, note, warning
from codecore.counts.vehicle_classes import lorry_tonnes
from codecore.estimation.adjustment.entropy import entropy_adjusted
from codecore.estimation.adjustment.finish import exact_variance
from codecore.estimation.adjustment.targets import Targets, targets_of
from codecore.estimation.classes.likeness import likeness_of
from codecore.estimation.classes.lorries import closed_links
from codecore.estimation.classes.mix import predicted_mix
from codecore.estimation.classes.ranges import class_ranges, class_total_range, mix_width
from codecore.estimation.classes.split import Fleet, shares_of, trip_shares
from codecore.estimation.observations.counts import count_sigma
from codecore.estimation.problem import Problem
from codecore.estimation.solution import ClassSolution, CrossCheck, Solution
from codecore.paths.model import PathSet, first_copies

BARRED = -60.0
"""The logarithm of lorries' share of a trip that they may not make."""
HEEDED = 0.5
"""A limit is taken not to hold where lorries have over this much of their median share."""
GIVE = 0.03
"""In the last adjustment, a flow's variance over its mean, as a share of the class's mean count."""
FULL_WEIGHT_MINUTES = 0.2
"""A link that takes less time than this has less say in a trip's mix."""


def with_classes(problem: Problem, sites: Ints, whole: Solution) -> Solution:
    """Return the solution with each class's flows, and with their sum as its own."""
    assert whole.check is not None
    names, targets = [*problem.counts.by_class], targets_of(problem, sites)
    counts = np.column_stack([*problem.counts.by_class.values()])[sites]
    is_sound = ~whole.check.suspect
    rows = np.flatnonzero(is_sound & (counts.sum(axis=1) > 0))
    if not len(rows) or not whole.flows.any():
        return _evenly(whole, names)
    used = np.flatnonzero(whole.flows > 0)
    paths, flows = whole.paths.take(used), whole.flows[used]
    tonnes = [lorry_tonnes(name, factor) for name, factor in problem.pcu.items()]

    at_sites = targets.incidence(paths)[:, : len(sites)]
    likeness, places = likeness_of(targets, paths, flows, at_sites), problem.places[sites[rows]]
    mix = predicted_mix(likeness, rows, counts[rows], places, [it > 0 for it in tonnes])
    seen = counts[rows] / counts[rows].sum(axis=1, keepdims=True)

    closed, ignored = np.zeros((2, paths.link_count, len(names)), dtype=bool)
    for each in np.flatnonzero(tonnes).tolist():
        is_usual = seen[:, each] > HEEDED * np.median(seen[:, each])
        has_lorries = problem.counts.on_links[sites[rows[is_usual]]].sum(axis=0) > 0
        closed[:, each], ignored[:, each] = closed_links(problem.network, tonnes[each], has_lorries)
    fleet = _fleet(problem, paths, flows, mix.trips, closed)
    incidence = targets.incidence(fleet.paths)
    weight = np.minimum(problem.network.links.minutes / FULL_WEIGHT_MINUTES + 0.2, 1)
    shares = trip_shares(
        fleet, shares_of(mix.links), weight[:, None] * ~closed, incidence[:, rows], seen
    )
    by_class = _adjusted(targets, fleet, shares, incidence, rows, seen)

    every, by_class = _on_all_paths(whole.paths, used, fleet.paths, by_class)
    load, expected = every.load(by_class), shares_of(likeness.on_links @ mix.links)
    expected[rows] = shares_of(mix.left_out)
    before, classes = whole.paths.load(whole.flows), {}
    for each, name in enumerate(names):
        width = mix_width(counts[rows, each], expected[rows, each] * counts[rows].sum(axis=1))
        own = _class_targets(targets, counts[:, each])
        is_held = is_sound & np.isfinite(counts[:, each])
        classes[name] = ClassSolution(
            by_class[:, each],
            _class_check(whole.check, expected[:, each], width),
            partial(class_ranges, whole, before, load[:, each], width, own, is_held),
            class_total_range(whole, by_class[:, each].sum(), width, len(rows)),
        )
    notices = _limit_notices(problem, names, closed, ignored)
    return replace(
        whole,
        paths=every,
        flows=by_class.sum(axis=1),
        classes=classes,
        ranges=partial(_holding, whole, load.sum(axis=1)),
        warnings=(*whole.warnings, *notices),
    )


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
    targets: Targets, fleet: Fleet, shares: Floats, incidence: csr_array, rows: Ints, seen: Floats
) -> Floats:
    """Return paths by classes: flows that give each class its counted share of every count.

    All else that the trips of all vehicles met is kept too, though lorries have made detours.
    """
    problem, flows = targets.problem, fleet.on_paths(shares)
    is_exact = targets.is_count & problem.settings.is_strict
    error = np.sqrt(targets.variance) / np.maximum(targets.values, 1)
    if (fixed := problem.fixed(fleet.paths)) is not None:
        incidence = csr_array(hstack([incidence, fixed.matrix.T], format="csr"))
        more = (0, len(fixed.values))
        is_exact, error = np.pad(is_exact, more, constant_values=True), np.pad(error, more)
    own = incidence[: len(shares)].T @ (shares * fleet.flows[:, None])
    aims = own.copy()
    aims[rows] = seen * own[rows].sum(axis=1, keepdims=True)
    exact = exact_variance(targets)
    for each, aim in enumerate(aims.T):
        variance = np.where(is_exact, exact, (count_sigma(aim, np.minimum(error, 0.05)) / 2) ** 2)
        give = np.full(len(flows), GIVE * aim[: len(targets.sites)].mean() + 1e-9)
        flows[:, each] = entropy_adjusted(flows[:, each], give, incidence, aim, variance)
    if not is_exact.any():
        return flows
    # The counts of one class may contradict each other where those of all vehicles do not.
    total, held = flows.sum(axis=1), incidence[:, np.flatnonzero(is_exact)]
    aim = own.sum(axis=1)[is_exact]
    kept = entropy_adjusted(total, give, held, aim, np.full(len(aim), exact))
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


def _class_targets(targets: Targets, counts: Floats) -> Targets:
    problem, values = targets.problem, np.nan_to_num(counts)
    error = problem.counts.sites["error"].fillna(problem.settings.noise).to_numpy(dtype=float)
    variance = count_sigma(values, error[targets.sites]) ** 2
    return Targets(problem, targets.sites, values, variance, targets.link[: len(values)])


def _class_check(whole: CrossCheck, share: Floats, width: float) -> CrossCheck:
    sd = share * np.hypot(whole.sd, whole.expected * width / 1.2816)
    return CrossCheck(share * whole.expected, sd, whole.suspect, share * whole.from_elsewhere)


def _holding(whole: Solution, load: Floats, links: Ints) -> tuple[Floats, Floats]:
    """Return the ranges of all vehicles, widened to hold the sum of the classes."""
    assert whole.ranges is not None
    low, high = whole.ranges(links)
    return np.minimum(low, load[links]), np.maximum(high, load[links])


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
