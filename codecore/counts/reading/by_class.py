"""Each vehicle class's share of every count, and the counts that are only a total.

A count is the sum of the chosen classes, and is cleaned and matched as any other. Its shares ride
along in the columns that `share_column` names, and are NaN where the file has only a total.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats
from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.counts.headings import ValueColumn
from codecore.counts.model import NO_COUNT, NO_LOCATION, OTHER_CLASS, USED, share_column
from codecore.counts.reading.unfold import observations
from codecore.counts.reading.values import Values, no_such_class
from codecore.counts.remarks import Remarks, in_use, listed, set_aside
from codecore.counts.settings import COUNT_ERROR, CountSettings
from codecore.counts.vocabulary import EQUIVALENTS, is_total, is_unmotorised, key_of, plain_name
from codecore.tables.model import Table

ROUNDING = 0.01
"""Classes whose sum is within this share of the totals are all the vehicles."""
MOST = 0.5
"""Where the classes make up more than this, a busy road with none of them was not classified."""
FEWEST_FOR_A_SCATTER, USUAL_SCATTER = 5, 0.2


def with_class_columns(
    found: pd.DataFrame, table: Table, values: Values, remarks: Remarks
) -> pd.DataFrame:
    """Return the observations with their shares, and with the total where a class is blank."""

    def counted(columns: tuple[ValueColumn, ...]) -> Floats:
        part = replace(values, columns=columns)
        return observations(table, {}, part, Remarks(table.name))["count"].to_numpy(dtype=float)

    parts = {name: counted(columns) for name, columns in values.classes.items()}
    for name in (name for name, part in parts.items() if not (part > 0).any()):
        raise _no_counts(table.name, name)
    named = found["count"].to_numpy(dtype=float)
    total = counted(values.total) if values.total else np.full(len(found), np.nan)
    ratio, error = _coverage(named, total)
    is_blank = np.isnan(named) & (found["written"] == "").to_numpy()
    is_bare = (is_blank & (total >= 0)) | ((named == 0) & (total > 0) & (ratio > MOST))
    if is_blank.any() and not values.total:
        remarks.advise(
            "no_total_column",
            "some rows lack a class, and no column is sure to be their total.",
            "If there is one, name it" + about("column", "count=HEADING") + ".",
        )
    _describe(ratio, remarks, has_bare=bool(is_bare.any()))
    shares = {
        share_column(name): np.where(is_bare, np.nan, part / np.where(named > 0, named, np.inf))
        for name, part in parts.items()
    }
    count = np.where(is_bare, ratio * total, named)
    return found.assign(count=count, error=np.where(is_bare, error, np.nan), **shares)


def choose_class_rows(rows: pd.DataFrame, settings: CountSettings, remarks: Remarks) -> None:
    """In a file with a column of classes, keep the chosen ones, or else a site's total."""
    kinds = rows["vehicle_class"]
    present = [name for name in kinds.unique() if name]
    members = {
        name: kinds.isin([it for heading in them for it in _like(heading, present, remarks.source)])
        for name, them in settings.by_class
    }
    is_named = np.any([*members.values()], axis=0)
    is_whole = kinds.isin([it for it in kinds.unique() if not it or is_total(it)]) & ~is_named
    idle = [it for it in present if is_unmotorised(it) or EQUIVALENTS.search(plain_name(it))]
    is_part, site = is_named | ~(is_whole | kinds.isin(idle)), rows["site"].to_numpy()
    count = rows["count"].where(rows["status"].isin([USED, NO_LOCATION]))

    def by_site(chosen: Bools) -> Floats:
        return count.where(chosen).groupby(site).sum(min_count=1).to_numpy(dtype=float)

    named, parts, total = by_site(is_named), by_site(is_part), by_site(is_whole.to_numpy())
    ratio, error = _coverage(named, np.where(np.isnan(total), parts, total))
    has_only_total = (np.isnan(named) & ~np.isnan(total))[site]
    is_bare = has_only_total & is_whole.to_numpy()
    set_aside(rows, ~is_named & ~is_bare, OTHER_CLASS, "The class {!r} was not chosen.", kinds)
    rows.loc[has_only_total & ~is_bare & (rows["status"] == NO_COUNT), "status"] = OTHER_CLASS
    rows.loc[is_bare, "count"] *= ratio
    rows["error"] = np.fmax(rows["error"], np.where(is_bare, error, np.nan))
    for name, is_member in members.items():
        rows[share_column(name)] = np.where(is_bare, np.nan, is_member)
    _describe(ratio, remarks, has_bare=bool(is_bare.any()))


def check_classes_counted(rows: pd.DataFrame, settings: CountSettings, remarks: Remarks) -> None:
    """Refuse a class of which no usable row has a vehicle, and list the sites with only a total."""
    used = rows[in_use(rows)]
    for name, _ in settings.by_class:
        if not (used["count"] * used[share_column(name)] > 0).any():
            raise _no_counts(remarks.source, name)
    is_bare = used[share_column(name)].isna().groupby(used["site"]).transform("all")
    if is_bare.any():
        sites = listed(used["site_id"][is_bare])
        fact = f"sites with only a total are used, and their classes are estimated: {sites}."
        remarks.note("only_totals", fact)


def class_words(classes: Mapping[str, tuple[str, ...]]) -> str:
    """Return the classes and what each adds up, for the lines on how the file was read."""
    each = (f"{name} ({listed(map(repr, headings))})" for name, headings in classes.items())
    return "By class: " + "; ".join(each)


def _like(heading: str, present: list[str], source: str) -> list[str]:
    if not (found := [it for it in present if key_of(it) == key_of(heading)]):
        raise no_such_class(source, heading, "by_class", present[:40])
    return found


def _coverage(named: Floats, total: Floats) -> tuple[float, float]:
    """Return the classes' share of all vehicles, and the error of a total that is cut to it."""
    has_both = (named >= 0) & (total > 0)
    if named[has_both].sum() > MOST * total[has_both & (named > 0)].sum():
        has_both &= named > 0
    if not named[has_both].any():
        return 1.0, np.nan
    if abs((ratio := named[has_both].sum() / total[has_both].sum()) - 1) <= ROUNDING:
        return 1.0, np.nan
    scatter = np.std(named[has_both] / total[has_both]) / ratio
    scatter = scatter if has_both.sum() >= FEWEST_FOR_A_SCATTER else USUAL_SCATTER
    return float(ratio), round(min(float(np.hypot(COUNT_ERROR, scatter)), 1.0), 3)


def _describe(ratio: float, remarks: Remarks, *, has_bare: bool) -> None:
    if ratio > 1:
        remarks.warn(
            "classes_exceed_total",
            f"the classes add up to {ratio:.0%} of its totals, so vehicles may be counted twice.",
            "Check that none of their columns is a sum of others" + about("by_class") + ".",
        )
    elif ratio < 1:
        remarks.note(
            "classes_are_a_part",
            f"the classes make up {ratio:.0%} of the counted vehicles. The others are left out of "
            "every flow and total." + " A count with only a total is cut to that share." * has_bare,
        )


def _no_counts(source: str, name: str) -> InputError:
    return InputError(
        f"{source} has no count of the vehicle class {name!r}: its counts are all blank, zero or "
        "outside the period. Give it other columns, or leave it out" + about("by_class") + "."
    )
