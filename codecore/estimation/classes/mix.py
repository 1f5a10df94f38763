"""The mix of vehicles on every link, predicted from the classified counts.

For each class, the logarithm of its ratio to the commonest class is a Gaussian process. Its
variances are those that make the counts most likely, near to the usual ones where counts are few.
"""

from dataclasses import dataclass

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.estimation.classes.likeness import Likeness
from codecore.estimation.link_regression.process import inverse

LEVEL_SD, TRIP_SD = 5.0, 0.25
"""Of the area's own ratio, and of the slope of each term of a trip."""
USUAL_SD, USUAL_COUNTS = 0.2, 1.0
"""The size of each kind of departure before any count, and how many counts that is worth."""
LORRY_SLOPES = (0.3, 0.2)
"""Before any count, lorries' share grows by this power of a trip's time, and so with each gate."""
HALF_A_VEHICLE = 0.5
FEW_VEHICLES = 5.0
"""Where a class has about this many at a site, its count and its prediction weigh the same."""
TUNINGS, MOST_TUNED = 10, 300
DEGREES = 4
"""A site's own departure is Student's t, since a depot or a bus station is like nowhere else."""


@dataclass(frozen=True, eq=False)
class Mix:
    """Each array has a column for each class, of logarithms of shares but for a constant."""

    links: Floats
    trips: Floats
    """From each path's own terms alone."""
    left_out: Floats
    """For each classified site, from the sites at other places."""


def predicted_mix(
    likeness: Likeness, rows: Ints, counts: Floats, places: Ints, are_lorries: list[bool]
) -> Mix:
    """Return the mix, given the counts by class at some of the likeness's sites."""
    common, whole = int(counts.sum(axis=0).argmax()), counts.sum(axis=1)
    # A site with next to no traffic then has the area's mix, and little weight.
    padded = counts + HALF_A_VEHICLE * counts.shape[1] * np.sqrt(_overall(counts))
    quietness = np.sqrt(whole.mean() / (whole + 0.01 * whole.mean() + 1e-9))
    parts = [it.among[np.ix_(rows, rows)] for it in likeness.kernels]
    parts += [np.eye(len(rows)), np.diag(quietness)]
    terms = likeness.trips_at_sites[rows]
    steady = LEVEL_SD**2 + TRIP_SD**2 * terms @ terms.T

    pulls, left_out = np.zeros((len(likeness.trips_at_sites), len(are_lorries))), 0 * counts
    variances = np.zeros((len(parts), len(are_lorries)))
    slopes = np.outer(LORRY_SLOPES, np.subtract(are_lorries, are_lorries[common], dtype=float))
    level = np.zeros(len(are_lorries))
    for each in np.delete(np.arange(len(are_lorries)), common):
        ratio = np.log(padded[:, each] / padded[:, common])
        departure = ratio - terms @ slopes[:, each]
        middle, chance = np.median(departure), 1 / padded[:, each] + 1 / padded[:, common]
        variances[:, each] = _tuned(parts, steady + np.diag(chance), departure - middle)
        covariance = steady + np.diag(chance) + np.tensordot(variances[:, each], parts, 1)
        precision = _robust(covariance, departure - middle)
        pull = pulls[rows, each] = precision @ (departure - middle)
        level[each] = middle + LEVEL_SD**2 * pull.sum()
        slopes[:, each] += TRIP_SD**2 * terms.T @ pull
        left_out[:, each] = ratio - _missed(precision, pull, places)
    links = level + likeness.trips_on_links @ slopes
    for kernel, variance in zip(likeness.kernels, variances, strict=False):
        links += variance * kernel.to_links(pulls)
    # Logarithms give small counts too little weight, and above all zeros, so the sums are matched.
    predicted = whole[:, None] * shares_of(likeness.on_links[rows] @ links)
    short = np.log(_overall(counts) / _overall(predicted))
    return Mix(links + short, level + short + likeness.of_trips @ slopes, left_out + short)


def shares_of(logarithms: Floats) -> Floats:
    """Return rows that add up to one."""
    shares = np.exp(logarithms - logarithms.max(axis=1, keepdims=True))
    return shares / shares.sum(axis=1, keepdims=True)


def steadied(counts: Floats, expected: Floats) -> Floats:
    """Return counted shares, moved towards the expected ones where a class has few vehicles."""
    due = expected * counts.sum(axis=1, keepdims=True)
    likely = due * (counts + FEW_VEHICLES) / (due + FEW_VEHICLES)
    return likely / likely.sum(axis=1, keepdims=True)


def _overall(counts: Floats) -> Floats:
    return (counts.sum(axis=0) + HALF_A_VEHICLE) / (counts.sum() + HALF_A_VEHICLE)


def _tuned(parts: list[Floats], fixed: Floats, values: Floats) -> Floats:
    """Return the variance of each part, by MacKay's updates of the marginal likelihood."""
    some = np.linspace(0, len(values) - 1, min(len(values), MOST_TUNED)).astype(np.int64)
    among, values = np.ix_(some, some), values[some]
    stack, fixed = np.array([part[among] for part in parts]), fixed[among]
    variances = np.full(len(parts), USUAL_SD**2)
    for _ in range(TUNINGS):
        precision = _robust(fixed + np.tensordot(variances, stack, 1), values)
        pull = precision @ values
        explained = variances**2 * (stack @ pull @ pull)
        freedom = variances * np.tensordot(stack, precision, 2)
        variances = (explained + USUAL_COUNTS * USUAL_SD**2) / (freedom + USUAL_COUNTS)
    return variances


def _robust(covariance: Floats, values: Floats) -> Floats:
    """Return the precision, with more variance for each site that fits the others badly."""
    precision = inverse(covariance)
    variance = 1 / precision.diagonal()
    missed = precision @ values * variance
    return inverse(covariance + np.diag(np.maximum(missed**2 - variance, 0) / (DEGREES + 1)))


def _missed(precision: Floats, pull: Floats, places: Ints) -> Floats:
    """Return by how much each site is missed with its place left out."""
    missed = pull / precision.diagonal()
    for place in np.flatnonzero(np.bincount(places) > 1):
        group = np.flatnonzero(places == place)
        missed[group] = np.linalg.solve(precision[np.ix_(group, group)], pull[group])
    return missed
