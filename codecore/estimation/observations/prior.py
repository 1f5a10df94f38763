"""A prior matrix, placed on the pairs that have paths."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, about, warning
from codecore.estimation.observations.prior_data import PriorData
from codecore.paths.model import PathSet
from codecore.zones.model import Zones

MOST_UNKNOWN = 0.05
"""With a larger share of its trips at unknown zones, a table is for other zones than these."""
UNLISTED = 1e-3
"""The share of a prior's trips that the pairs it leaves empty start with."""
_FLOAT = re.compile(r"[0-9]+\.(?:0+|[0-9]+e\+[0-9]+)")


@dataclass(frozen=True, eq=False)
class PriorTrips:
    """A table's trips for each row of `paths.pairs`, and what could not be placed."""

    trips: Floats
    warnings: tuple[Notice, ...]


def prior_trips(prior_data: PriorData, paths: PathSet, zones: Zones) -> PriorTrips | None:
    """Return the prior, unscaled. A pair that it does not list has no trips."""
    if (table := prior_data.prior) is None:
        return None
    trips, warnings = on_pairs(table, "trips", paths, zones)
    name = table["file"].iloc[0]
    if repeats := int(table.duplicated(["origin", "destination"]).sum()):
        fact = f"{name}: rows for the same pair were added up ({repeats:,} repeats)."
        warnings.append(warning("repeated_pairs", fact, to=Audience.ANALYST))
    if len(absent := np.setdiff1d(paths.pairs, paths.pairs[trips > 0])):
        fact = f"{name} has no trips to or from these zones: {first_few(zones.ids[absent])}."
        warnings.append(warning("zones_not_in_prior", fact))
    return PriorTrips(trips, tuple(warnings))


def on_pairs(
    table: pd.DataFrame, column: str, paths: PathSet, zones: Zones
) -> tuple[Floats, list[Notice]]:
    """Return the sum of `column` for each row of `paths.pairs`, and warnings of what is not."""
    rows, warnings = placed_rows(table, column, paths, zones)
    values = table[column].to_numpy(dtype=float)[rows >= 0]
    sums = np.bincount(rows[rows >= 0], weights=values, minlength=len(paths.pairs))
    return sums.astype(float), warnings


def placed_rows(
    table: pd.DataFrame, column: str, paths: PathSet, zones: Zones
) -> tuple[Ints, list[Notice]]:
    """Return each row's place in `paths.pairs` or -1, and warnings of the trips left out."""
    name, trips = table["file"].iloc[0], table[column].to_numpy(dtype=float)
    ends, warnings = zones_of_rows(table, column, zones)
    unknown = (ends < 0).any(axis=1)
    rows = np.where(unknown, -1, paths.pair_rows(ends.astype(np.int64)))
    within = ~unknown & (rows < 0) & (ends[:, 0] == ends[:, 1])
    pathless = ~unknown & ~within & (rows < 0) & (trips > 0)
    warnings += within_zone_warnings(name, trips, within)
    if pathless.any():
        origin, destination = table[["origin", "destination"]].iloc[
            int(np.argmax(trips * pathless))
        ]
        fact = (
            f"{name}: {_amount(trips, pathless)} are between zones that no path joins, such as "
            f"{origin} → {destination}, and are left out."
        )
        warnings.append(warning("trips_without_paths", fact))
    if not trips[rows >= 0].any():
        raise InputError(
            f"{name} has no trips between two zones that a path joins. Check its zones and its "
            "numbers, or leave the file out."
        )
    return rows, warnings


def zones_of_rows(table: pd.DataFrame, column: str, zones: Zones) -> tuple[Ints, list[Notice]]:
    """Return rows of (origin, destination), with -1 and a warning for an id that is no zone's."""
    name, trips = table["file"].iloc[0], table[column].to_numpy(dtype=float)
    coded = [pd.factorize(table[end]) for end in ("origin", "destination")]
    known = {label: _zone_of(label, zones) for _, labels in coded for label in labels}
    ends = np.column_stack(
        [np.array([known[it] for it in labels], np.int32)[codes] for codes, labels in coded]
    )
    unknown = (ends[:, 0] < 0) | (ends[:, 1] < 0)
    if not trips[unknown].any():
        return ends, []
    used = (it for codes, labels in coded for it in labels[pd.unique(codes[trips > 0])])
    strangers = first_few([it for it in dict.fromkeys(used) if known[it] < 0])
    problem = f"{name}: {_amount(trips, unknown)} begin or end at ids that are not zones"
    if trips[unknown].sum() > MOST_UNKNOWN * trips.sum():
        raise InputError(
            f"{problem}: {strangers}. Use the zones' ids, such as {', '.join(zones.ids[:3])}, "
            "or give the zone file that it was made for" + about("zones") + "." + zones.why_others
        )
    return ends, [warning("unknown_zones", f"{problem}, and are left out: {strangers}.")]


def within_zone_warnings(name: str, trips: Floats, within: Bools) -> list[Notice]:
    """Warn that these rows of a file are left out, if they have trips."""
    fact = f"{name}: {_amount(trips, within)} stay within one zone, and are left out."
    return [warning("intrazonal_trips", fact)] if trips[within].any() else []


def _amount(trips: Floats, chosen: Bools) -> str:
    lost = trips[chosen].sum()
    number = f"{lost:,.0f}" if lost >= 10 else f"{lost:.2g}"
    return f"{number} of its {trips.sum():,.0f} trips ({lost / (trips.sum() or 1):.1%})"


def _zone_of(label: str, zones: Zones) -> int:
    """Scripts that keep a matrix in one array of floats write zone 7 as 7.0 or 7.000e+00."""
    if label not in zones.by_label and _FLOAT.fullmatch(label) and float(label).is_integer():
        label = str(int(float(label)))
    return zones.by_label.get(label, -1)
