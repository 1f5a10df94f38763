"""How far an estimate moved from its prior, by the measures of UK TAG unit M3.1."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Floats, Ints


@dataclass(frozen=True)
class PriorChange:
    """Lines fitted to the estimate against the prior, and changes as shares of the prior's figure.

    None is a figure that does not exist, such as the slope against a flat prior.
    """

    cells_slope: float | None
    cells_r2: float | None
    origins_slope: float | None
    origins_r2: float | None
    destinations_slope: float | None
    destinations_r2: float | None
    length_mean_change: float | None
    length_sd_change: float | None
    total_change: float | None


class Criterion(NamedTuple):
    """A row to show. `met` is None where there is no criterion, or no figure."""

    measure: str
    value: str
    criterion: str
    met: bool | None


def prior_change(pairs: Ints, prior: Floats, estimate: Floats, trip_length: Floats) -> PriorChange:
    """Return the change, from trips and a length for each (origin, destination) in `pairs`."""
    origins, destinations = (
        _line(*(np.bincount(zone, weights=trips).astype(float) for trips in (prior, estimate)))
        for zone in (np.unique(end, return_inverse=True)[1] for end in pairs.T)
    )
    before, after = _lengths(trip_length, prior), _lengths(trip_length, estimate)
    return PriorChange(
        *_line(prior, estimate),
        *origins,
        *destinations,
        _change(before[0], after[0]),
        _change(before[1], after[1]),
        _change(prior.sum(), estimate.sum()),
    )


def change_criteria(change: PriorChange) -> list[Criterion]:
    """Return each figure beside what TAG asks of it."""
    lines = [
        ("Cells", change.cells_slope, change.cells_r2, 0.98, 1.02, 0.95),
        ("Origin trip ends", change.origins_slope, change.origins_r2, 0.99, 1.01, 0.98),
        (
            "Destination trip ends",
            change.destinations_slope,
            change.destinations_r2,
            0.99,
            1.01,
            0.98,
        ),
    ]
    rows = []
    for name, slope, r2, low, high, least in lines:
        rows += [
            _row(f"{name}: slope", slope, ".3f", f"{low} to {high}", (low, high)),
            _row(f"{name}: R²", r2, ".3f", f"above {least}", (np.nextafter(least, 1), np.inf)),
        ]
    return [
        *rows,
        _row("Trip length: mean", change.length_mean_change, "+.1%", "within 5%", (-0.05, 0.05)),
        _row("Trip length: SD", change.length_sd_change, "+.1%", "within 5%", (-0.05, 0.05)),
        _row("Total trips", change.total_change, "+.1%", "", None),
    ]


def _row(
    measure: str, value: float | None, form: str, words: str, allowed: tuple[float, float] | None
) -> Criterion:
    if value is None:
        return Criterion(measure, "not defined", words, None)
    met = None if allowed is None else bool(allowed[0] <= value <= allowed[1])
    return Criterion(measure, format(value, form), words, met)


def _line(x: Floats, y: Floats) -> tuple[float | None, float | None]:
    """Return the slope and R² of the least-squares line, with an intercept."""
    if _is_flat(x):
        return None, None
    if _is_flat(y):
        return 0.0, None
    (xx, xy), (_, yy) = np.cov(x, y)
    return float(xy / xx), float(xy**2 / (xx * yy))


def _lengths(length: Floats, trips: Floats) -> tuple[float, float]:
    """Return the mean and standard deviation of the trips' lengths."""
    length, trips = length[trips > 0], trips[trips > 0]
    if not len(trips):
        return np.nan, np.nan
    mean = float(np.average(length, weights=trips))
    spread = 0.0 if _is_flat(length) else np.average((length - mean) ** 2, weights=trips)
    return mean, float(np.sqrt(spread))


def _is_flat(values: Floats) -> bool:
    return bool(np.ptp(values) <= 1e-9 * np.abs(values).max())


def _change(before: float, after: float) -> float | None:
    return float(after / before - 1) if before > 0 and np.isfinite(after) else None
