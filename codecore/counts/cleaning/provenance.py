"""Figures that are less than a recent count: the publisher's estimates, and old counts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools
from codecore.core.errors import InputError
from codecore.core.notices import about, named
from codecore.counts.model import ESTIMATED
from codecore.counts.remarks import Remarks, in_use, listed, set_aside
from codecore.counts.settings import COUNT_ERROR, CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.counts.vocabulary import ESTIMATE
from codecore.tables.model import Table

ESTIMATE_ERROR = 0.2
DRIFT_A_YEAR = 0.02
RECENT_YEARS = 5
_MOST_ERROR = 0.6
_YES = ("y", "yes", "true", "t", "1", "ja", "oui", "si", "x", "e")


def estimated_rows(table: Table, roles: Mapping[str, str]) -> Bools:
    """Return which of the table's rows the publisher marks as not counted."""
    if (column := roles.get("estimated")) is None:
        return np.zeros(len(table), dtype=bool)
    cells = table.cells[column]
    marks = [it for it in cells.unique() if ESTIMATE.search(it) or it.lower() in _YES]
    return cells.isin(marks).to_numpy()


def leave_out_estimates(rows: pd.DataFrame, settings: CountSettings, remarks: Remarks) -> None:
    """Set the estimates aside if the user asks, so that a site's last true count is its latest."""
    if not settings.counted_only:
        return
    estimated = rows["is_estimate"].to_numpy()
    if estimated[in_use(rows)].all() and estimated.any():
        what = f"{remarks.source} has only estimates. Turn off "
        raise InputError(what + named("counted_only") + ".")
    set_aside(rows, estimated, ESTIMATED, "It is the publisher's estimate, and not a count.")
    fact = f"The publisher's estimates are left out ({estimated.sum():,})."
    remarks.state(Topic.YEARS, Basis.CHOSEN, fact)


def widen_errors(rows: pd.DataFrame, remarks: Remarks) -> None:
    """Give estimates and old counts a larger error, unless the file states their own."""
    used = in_use(rows)
    estimated, year = used & rows["is_estimate"].to_numpy(), rows["year"].where(used)
    # One count that is newer than the rest does not make them all old.
    newest = year.groupby(rows["site"]).max().quantile(0.9, interpolation="higher")
    age = (newest - year).where(lambda it: it > RECENT_YEARS).fillna(0).to_numpy()
    error = np.hypot(np.where(estimated, ESTIMATE_ERROR, COUNT_ERROR), DRIFT_A_YEAR * age)
    is_widened = (estimated | (age > 0)) & rows["error"].isna()
    rows["error"] = rows["error"].mask(is_widened, np.minimum(error, _MOST_ERROR).round(3))
    if len(sites := rows["site_id"][estimated].unique()):
        fact = f"The figures of {len(sites):,} sites are the publisher's estimates."
        remarks.state(Topic.YEARS, Basis.READ, fact.replace(" 1 sites", " 1 site"))
        remarks.warn(
            "estimates_used",
            f"the figures at {listed(sites)} are the publisher's estimates, and not counts. They "
            f"are used with an error of {ESTIMATE_ERROR:.0%} or more.",
            "To use only what was counted, turn on " + named("counted_only") + ".",
        )
    if len(sites := rows["site_id"][age > 0].unique()):
        remarks.warn(
            "years_apart",
            f"counts from {year.min():.0f} to {year.max():.0f} are used together. Those from "
            f"before {newest - RECENT_YEARS:.0f}, at {listed(sites)}, are not grown, and their "
            f"error rises by {DRIFT_A_YEAR:.0%} for each year of their age.",
            "To leave them out, give the earliest year"
            + about("since", f"{newest - RECENT_YEARS:.0f}")
            + ".",
        )
