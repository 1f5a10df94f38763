"""Bounds in words."""

from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from codecore.analysis.bounds.model import FlowSpace
from codecore.core.arrays import Ints
from codecore.estimation.sparse.feasible import CONFIDENCE, noise_radius
from codecore.outputs.figures.charts.bounds import span_words
from codecore.outputs.figures.text import amount, period, rounded
from codecore.pipeline.bound_tables import KM_PER_MILE

WHY_OUTSIDE = (
    "An estimate can lie outside its bounds: it may use other routes than these paths, as it does "
    "from door to door, set a suspect count aside, or fit the counts less closely than their "
    "stated error."
)
_IN_A_SUM = (
    "Its traffic is counted only together with other traffic, as in a two-way total. The counts "
    "do not say how that sum divides."
)
_NO_TRIPS = 0.005


class FoundBounds(Protocol):
    """What `bounds_summary` and `pair_bounds` return, and the flows that they bound."""

    @property
    def space(self) -> FlowSpace: ...
    @property
    def summary(self) -> dict[str, Any]: ...
    @property
    def pairs(self) -> pd.DataFrame: ...


class BoundedTotal(NamedTuple):
    """A total's bounds, its estimate, and its upper limit under an assumption, if that adds one."""

    label: str
    span: str
    estimate: str
    assumed: str


def bounded_totals(found: FoundBounds) -> list[BoundedTotal]:
    """Return the bounds on trips and, where lengths have a unit, on distance."""
    summary, estimate = found.summary, found.summary["estimate"]
    figures = [("trips", "Trips", estimate["trips"])]
    if (km := estimate["vehicle_km"]) is not None:
        figures += [("vehicle_km", "Vehicle-km", km)]
        figures += [("vehicle_miles", "Vehicle-miles", km / KM_PER_MILE)]
    totals = []
    for key, name, value in figures:
        low, high = summary[key]
        outside = ", outside these bounds" if is_outside(value, low, high) else ""
        assumed = ""
        if summary["assumed"] and high is None:
            most = summary["assumed"][key][1]
            assumed = "Still no upper limit" if most is None else f"At most {amount(most)}"
        label, said = f"{name} {period(found.space.hours)}", f"about {rounded(value)}{outside}"
        totals.append(
            BoundedTotal(label, span_words(low, high), f"The estimate is {said}.", assumed)
        )
    return totals


def unlimited_words(found: FoundBounds) -> str:
    """Return why there is no upper limit, with ** for bold."""
    summary = found.summary
    return (
        f"**{summary['uncounted_paths']:,} of {summary['paths']:,} paths cross no count.** Any "
        "number of vehicles could use them unseen, so only an assumption can limit them."
    )


def zero_words(found: FoundBounds) -> str:
    """Return why lower bounds are 0, or nothing if none is."""
    if not (zeros := int((found.pairs["low"] < _NO_TRIPS).sum())):
        return ""
    return (
        f"**The lowest is 0 for {zeros:,} of the {len(found.pairs):,} pairs.** A count does not "
        "show where its vehicles come from or go to. Other pairs' trips pass the same counts, and "
        "could make them up with no trip of this pair. So 0 means that the counts alone cannot "
        "prove that there are such trips, and not that there are none."
    )


def width_words(found: FoundBounds) -> str:
    """Return why bounds are wider than the count error, or nothing if the counts are exact."""
    feasible = found.space.feasible
    if feasible.noisy_rows < 2:
        return ""
    if found.summary["settings"]["delta"] is not None:
        whole = f"all of δ, which is {amount(feasible.delta)} vehicles"
    else:
        whole = f"{feasible.delta:.1f} times its own error"
    return (
        "**The bounds are wider than the count error.** They limit the misfit of all "
        f"{feasible.noisy_rows:,} counts together, as the paper does, and not that of each. At a "
        f"bound, the other counts may be met exactly while one is out by {whole}. That is a worst "
        "case, and far from likely."
    )


def counted_words(found: FoundBounds, paths: Ints) -> str:
    """Return what a count itself says of the link that these paths use, if one is of just them."""
    feasible = found.space.feasible
    if found.summary["settings"]["delta"] is not None:
        return ""
    rows = csr_array(feasible.matrix)[: feasible.noisy_rows]
    inside = rows[:, paths].count_nonzero(axis=1)
    own = np.flatnonzero((inside == len(paths)) & (inside == rows.count_nonzero(axis=1)))
    if not len(own):
        is_in_a_sum = (inside == len(paths)).any()
        return _IN_A_SUM if is_in_a_sum else ""
    # Each row was divided by its count's standard error.
    weights = rows[own].sum(axis=1) / len(paths)
    count = feasible.values[own] @ weights / (weights @ weights)
    margin = noise_radius(1) / np.linalg.norm(weights)
    return (
        f"**Counted: {amount(count)}.** By that count alone, with its error and the chance in "
        "arrivals, the flow is "
        f"**{span_words(max(count - margin, 0), count + margin)}**, {CONFIDENCE:.0%} of the time. "
        "Quote that, rather than the bounds."
    )


def is_outside(value: float, low: float, high: float | None) -> bool:
    """Return whether an estimate misses its bounds by more than rounding."""
    slack = 1e-5 * (1 + value)
    return value < low - slack or (high is not None and value > high + slack)
