"""Rows of one site and time that an unread column tells apart, and what that column means."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints
from codecore.counts import vocabulary as names
from codecore.counts.cleaning.combine import group_numbers
from codecore.counts.cleaning.repeats import Apart
from codecore.counts.directions import BOTH, bearing_of, standard_directions
from codecore.counts.reading.columns import LOCATIONS
from codecore.counts.reading.sample import CLOCK_TIME, NUMBER, STRICT_DATE, YEAR
from codecore.counts.reading.values import Values
from codecore.counts.remarks import Remarks, listed
from codecore.counts.settings import CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.counts.worded_ways import heading_in
from codecore.tables.model import Table

_MOST_COLUMNS, _MOST_ROWS, _MOST_KINDS = 100, 20_000, 32
_DESCRIBING = ("error", "estimated", "road_class", "split")
_OF_TIME = ("time", "minute", "end", "hours", "minutes", "duration")
_UNLIKE, _CHANCE = 1.25, 20
_UNLIKE_DAYS = 1.7


@dataclass(frozen=True, eq=False)
class Settled:
    """A table less the rows that its totals repeat, and the roles that its rows showed."""

    table: Table
    roles: dict[str, str]
    apart: Apart | None = None
    are_repeats: bool = False
    """Whether rows of one site and time differ only in when they were counted."""


def settle_rows(
    table: Table,
    roles: Mapping[str, str],
    values: Values,
    settings: CountSettings,
    remarks: Remarks,
) -> Settled:
    """Give a meaning to each column that tells rows apart, as far as its values show one."""
    found, given = Settled(table, dict(roles)), dict(settings.columns)
    counted = {each.column for each in values.columns}
    repeating, with_totals = list[str](), set[str]()
    while counted:
        table, roles = found.table, found.roles
        if (fewer := _without_two_way_totals(table, roles, values, remarks)) is not table:
            found = replace(found, table=fewer)
            continue
        parts = [roles.get("lane"), None if settings.has_classes else roles.get("vehicle_class")]
        if part := next((it for it in parts if it and it not in with_totals), None):
            with_totals.add(part)
            alike = group_numbers(table.cells, [it for it in _identity(roles) if it != part])
            total = _total_in(cells := table.cells[part], alike, _sizes(table, values))
            # With no total of all, there may be one of each direction.
            totals = [total] if total else [*filter(names.may_be_total, cells.unique())]
            # A total that is named as one keeps its parts, with a status of their own.
            if (total or len(totals) > 1) and not any(map(names.is_total, totals)):
                found = replace(found, table=_only_totals(table, part, totals, roles, remarks))
            if not total and len(found.table) < len(table):
                with_totals.remove(part)
            continue
        own = [*_identity(roles), *repeating]
        own += [c for c, it in table.headings.items() if it in given.get("site_id", ())]
        key = group_numbers(table.cells, own)
        if key.max() + 1 == len(key):
            return replace(found, are_repeats=bool(repeating))
        size = _sizes(table, values)
        taken = {*roles.values(), *counted, *own}
        tellers = _tellers(table, key, size, [c for c in table.columns if c not in taken])
        if not tellers:
            return replace(found, are_repeats=bool(repeating) and not _clashing(key, size).any())
        for column in tellers:
            heading, cells = table.headings[column], table.cells[column]
            role = "lane" if column in with_totals else _role_of(cells, roles)
            if role and role not in roles and role not in given:
                found = replace(found, roles=roles | {role: column})
                break
            others = [other for other in tellers if other != column]
            alike = group_numbers(table.cells, own + others)
            if _is_time(heading, cells) and not _are_unlike(alike, size, _UNLIKE_DAYS):
                repeating.append(column)
                fact = f"Rows that differ in {heading!r} are repeats, and are averaged."
                remarks.state(Topic.ROW, Basis.ASSUMED, fact)
                break
            if column not in with_totals and (total := _total_in(cells, alike, size)) is not None:
                with_totals.add(column)
                found = replace(found, table=_only_totals(table, column, [total], roles, remarks))
                break
        else:
            return replace(found, apart=_apart(table, tellers, key, size))
    return found


def _only_totals(
    table: Table, column: str, totals: list[str], roles: Mapping[str, str], remarks: Remarks
) -> Table:
    """Keep a site's totals alone, so that a time with only some of its parts is no repeat."""
    place = {role: it for role, it in roles.items() if role not in _OF_TIME and it != column}
    key = group_numbers(table.cells, _identity(place))
    is_total, labels = table.cells[column].isin(totals), listed(map(repr, totals))
    fact = f"Rows with {labels} in {table.headings[column]!r} are totals, and are used alone."
    if not (kept := is_total | ~is_total.groupby(key).transform("any")).all():
        remarks.state(Topic.ROW, Basis.READ, fact)
    return table.only(kept.to_numpy())


def _identity(roles: Mapping[str, str]) -> list[str]:
    """Return the columns that say which count a row is."""
    has_place = roles.keys() & (LOCATIONS | {"site_id"}) - {"to_street", "between"}
    idle = (*_DESCRIBING, *("street", "from_street", "to_street", "between") * bool(has_place))
    return [column for role, column in roles.items() if role not in idle]


def _sizes(table: Table, values: Values) -> Floats:
    sizes = np.zeros(len(table))
    for each in values.columns:
        sizes += np.nan_to_num(table.numbers(each.column, lenient=True))
    return sizes


def _without_two_way_totals(
    table: Table, roles: Mapping[str, str], values: Values, remarks: Remarks
) -> Table:
    """Leave out a two-way total that only adds up the two directions beside it."""
    if (column := roles.get("direction")) is None:
        return table
    cells = table.cells[column]
    meanings = standard_directions(cells.unique(), bearings=False)
    is_total = cells.isin([it for it, way in meanings.items() if way == BOTH or names.is_total(it)])
    if not is_total.any():
        return table
    key = group_numbers(table.cells, [it for it in _identity(roles) if it != column])
    size = pd.Series(_sizes(table, values))
    total, parts = (size.where(it).groupby(key).transform("sum") for it in (is_total, ~is_total))
    ways = cells.where(~is_total).groupby(key).transform("nunique")
    idle = (is_total & (ways == 2) & ((total - parts).abs() <= 0.02 * total + 1)).to_numpy()
    if not idle.any():
        return table
    fact = f"Rows that only add up a site's two directions are left out ({idle.sum():,})."
    remarks.state(Topic.ROW, Basis.READ, fact)
    return table.only(~idle)


def _clashing(key: Ints, size: Floats) -> Bools:
    by_key = pd.Series(size).groupby(key)
    return (by_key.transform("max") > by_key.transform("min")).to_numpy()


def _tellers(table: Table, key: Ints, size: Floats, free: list[str]) -> list[str]:
    """Return the columns of labels that separate rows with one key and different counts."""
    rows = np.flatnonzero(_clashing(key, size))
    rows = rows[np.argsort(key[rows], kind="stable")[:_MOST_ROWS]]
    cells = table.cells[free[:_MOST_COLUMNS]].take(rows).reset_index(drop=True)
    groups, found = key[rows], list[str]()
    labels = [it for it in free[:_MOST_COLUMNS] if len(rows) and _are_labels(cells[it], key[rows])]
    # Few values come before many, which may be rows' ids, and a name before its code.
    order = {it: (cells[it].nunique(), cells[it].str.fullmatch(NUMBER).all()) for it in labels}
    for column in sorted(labels, key=order.__getitem__):
        finer = group_numbers(cells.assign(**{" ": groups}), [" ", column])
        if finer.max() + 1 > len(np.unique(groups)):
            found.append(column)
            groups = finer
    return found


def _are_labels(cells: "pd.Series[str]", key: Ints) -> bool:
    """Return whether a column varies within most keys, and is no measure and no row's number."""
    if (cells.groupby(key).nunique() > 1).mean() < 0.3:
        return False
    distinct = pd.Series(cells[cells != ""].unique(), dtype="str")
    if distinct.str.fullmatch(f"{YEAR}|{CLOCK_TIME}|{STRICT_DATE}").all():
        return True
    if not distinct.str.fullmatch(NUMBER).mean() > 0.5:
        return not (len(distinct) == len(cells) > _MOST_KINDS)
    if len(distinct) > _MOST_KINDS or not distinct.str.fullmatch(r"\d{1,3}").all():
        return False
    # A code has the same few values at each site, which a count of cyclists has not.
    sets = cells.groupby(key).agg(frozenset).value_counts()
    numbers = sorted(map(int, distinct))
    is_numbered = numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1
    return bool(sets.iloc[0] >= sets.sum() / 2 and (sets.iloc[0] > 2 or is_numbered))


def _role_of(cells: "pd.Series[str]", roles: Mapping[str, str]) -> str | None:
    distinct = pd.Series(cells[cells != ""].unique()[:_MOST_ROWS], dtype="str")
    is_dated = roles.keys() & {"start", "date", "day"}
    if distinct.str.fullmatch(YEAR).all() and not is_dated:
        return "year"
    if distinct.str.fullmatch(CLOCK_TIME).all():
        return "time"
    if distinct.str.fullmatch(STRICT_DATE).all():
        if distinct.str.contains(r"\d:\d\d").all() and distinct.str[:10].nunique() < len(distinct):
            return None if "time" in roles else "start"
        return None if is_dated else "date"
    if distinct.str.fullmatch(NUMBER).any():
        return None
    ways = [
        way or heading_in(it) for it, way in standard_directions(distinct, bearings=False).items()
    ]
    if sum(not np.isnan(bearing_of(way)) for way in ways) > len(ways) / 2:
        return None if "approach" in roles else "direction"
    is_class = [names.is_motor_class(it) or names.is_unmotorised(it) for it in distinct]
    is_measure = distinct.map(lambda it: names.is_no_count(it) or names.is_daily_name(it)).any()
    return "vehicle_class" if np.mean(is_class) > 0.5 and not is_measure else None


def _is_time(heading: str, cells: "pd.Series[str]") -> bool:
    distinct = pd.Series(cells.unique(), dtype="str")
    is_numbered = distinct.str.fullmatch(r"\d+").all() and names.key_of(heading) in names.CALENDAR
    return bool(
        is_numbered
        or distinct.str.fullmatch(f"{YEAR}|{STRICT_DATE}").all()
        or all(names.DAY_OR_MONTH.fullmatch(names.plain_name(it)) for it in distinct)
    )


def _are_unlike(key: Ints, size: Floats, times: float) -> bool:
    """Return whether the largest count of most keys is so many times their median."""
    by_key = pd.Series(size).groupby(key)
    low = by_key.quantile(0.5, interpolation="lower")
    return bool((by_key.max() > times * low + _CHANCE)[by_key.size() > 1].mean() > 0.5)


def _total_in(cells: "pd.Series[str]", key: Ints, size: Floats) -> str | None:
    """Return the label of the rows that hold the others: by its name, or else by its sums."""
    by_key = pd.Series(size).groupby(key)
    rows, largest = by_key.transform("size").to_numpy(), by_key.transform("max").to_numpy()
    is_sum = np.abs(2 * size - by_key.transform("sum").to_numpy()) <= 0.01 * size + 1
    sizes = cells.value_counts()[:_MOST_KINDS]
    if any("%" in label for label in sizes.index):
        return None
    is_one = sum(map(names.may_be_total, sizes.index)) == 1
    for label in sorted(sizes.index, key=lambda it: names.key_of(it) not in names.MOTOR_TOTALS):
        own = (cells == label).to_numpy() & (rows > 1)
        is_named = (
            (names.is_total(label) or (is_one and names.may_be_total(label)))
            and own.any()
            and (size >= largest)[own].mean() > 0.9
        )
        # Lane 3 may be the sum of the others by chance.
        if re.fullmatch(r"\D*[1-8]", label) and not is_named:
            continue
        if is_named or ((own := own & (rows > 2)).sum() > 1 and is_sum[own].mean() > 0.9):
            return str(label)
    return None


def _apart(table: Table, tellers: list[str], key: Ints, size: Floats) -> Apart:
    clashing = _clashing(key, size)
    cells, size, key = table.cells.loc[clashing, tellers], size[clashing], key[clashing]
    by_key = pd.Series(size).groupby(key)
    is_unlike = (by_key.max() > _UNLIKE * by_key.min()).mean() > 0.5 and clashing.mean() > 0.5
    kinds = {table.headings[it]: tuple(cells[it].unique()[:_MOST_KINDS]) for it in tellers}
    words = " and ".join(f"{name!r} ({listed(map(repr, its))})" for name, its in kinds.items())
    return Apart(words, *next(iter(kinds.items())), bool(is_unlike))
