"""Read a table of counts, keeping every row and saying why any cannot be used."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from codecore.arrays import Bools, Strings
from codecore.counts.columns import SYNONYMS, column_roles
from codecore.counts.directions import standard_direction
from codecore.counts.model import INVALID, NO_COUNT, NO_LOCATION, PLACE_COLUMNS, USED, Counts
from codecore.counts.periods import count_hours, start_times
from codecore.counts.positions import site_positions
from codecore.counts.settings import CountSettings
from codecore.errors import InputError
from codecore.files import InputFile
from codecore.tables.model import Table, name_key
from codecore.tables.read import listed_lines, read_table
from codecore.tables.totals import relative_errors

# Some six motorway lanes at capacity.
_MOST_IN_AN_HOUR = 14_000
_MOST_IN_A_COUNT = 1e12


def read_counts(file: InputFile, settings: CountSettings | None = None, **changes: Any) -> Counts:
    """Return every observation in the file.

    `hours` is the time that one count covers where the file does not say, and `crs` is the
    coordinate system of projected coordinates.
    """
    settings = replace(settings or CountSettings(), **changes)
    hours, crs = settings.hours, settings.crs
    table = read_table(file, expected=[name for names in SYNONYMS.values() for name in names])
    roles = column_roles(table)
    if not len(table):
        raise InputError(f"{file.name} has column names but no rows. Add the counts below them.")

    lon, lat = site_positions(table, roles, crs)
    rows = pd.DataFrame(
        {
            "row": table.lines,
            "site_id": table.text(roles.get("site_id")),
            "street": table.text(roles.get("street")),
            "lat": lat,
            "lon": lon,
            "direction": table.text(roles.get("direction")),
            **{role: table.text(roles.get(role)) for role in (*PLACE_COLUMNS, "road_class")},
            "start": start_times(table, roles),
        }
    )
    rows["site_id"] = _site_ids(rows)
    rows["hours"], period_notes = count_hours(
        table, roles, rows["site_id"].to_numpy(), rows["start"], hours=hours
    )
    rows["count"] = table.numbers(roles["count"], lenient=True)
    rows["error"] = relative_errors(table, roles.get("error"))
    rows["direction"], unknown = _directions(table, roles.get("direction"), ~_has_ids(rows))
    rows["status"], rows["reason"] = _verdicts(table, roles, rows, unknown)
    if not (rows["status"] == USED).any():
        raise InputError(
            f"{file.name} has no row that can be used. Line {table.lines[0]}, for one: "
            f"{rows['reason'].iloc[0]}"
        )
    return Counts(file.name, rows, table.notes + period_notes + _notes(table, roles, rows))


def _has_ids(rows: pd.DataFrame) -> Bools:
    return (
        (rows["link_id"] != "")
        | (rows["junction"] != "")
        | (rows["to_street"] != "")
        | ((rows["from_node"] != "") & (rows["to_node"] != ""))
    ).to_numpy()


def _site_ids(rows: pd.DataFrame) -> "pd.Series[str]":
    """Return the ids, with a site that has none named after its location."""
    bare = rows[rows["site_id"] == ""]
    if bare.empty:
        return rows["site_id"]
    names = bare["lat"].round(6).astype("str") + " " + bare["lon"].round(6).astype("str")
    names = names.fillna("line " + bare["row"].astype("str"))
    names = names.mask(_has_ids(bare), bare["from_node"] + " → " + bare["to_node"])
    names = names.mask(bare["link_id"] != "", bare["link_id"])
    return rows["site_id"].mask(rows["site_id"] == "", names)


def _directions(table: Table, column: str | None, needed: Bools) -> tuple[Strings, Bools]:
    """Return standard directions, and which rows need one and have one that is not known."""
    if column is None:
        return table.text(None), np.zeros(len(table), dtype=bool)
    codes, written = pd.factorize(np.where(table.missing(column), "", table.text(column)))
    standard = np.array([standard_direction(text) for text in written], dtype=object)
    numbered = np.array([text.isdecimal() for text in written])
    if 0 < max(map(float, written[numbered]), default=0) < 10 and name_key(column) != "bearing":
        table.refuse(
            numbered[codes] & needed,
            column,
            "looks like an agency's code, not a bearing. Replace the codes with compass "
            "directions such as N or SW.",
        )
        standard[numbered] = None
    unknown = pd.isna(standard)
    return np.where(unknown, written, standard)[codes], unknown[codes] & needed


def _verdicts(
    table: Table, roles: Mapping[str, str], rows: pd.DataFrame, unknown_direction: Bools
) -> tuple[Strings, Strings]:
    """Return each row's status and reason, from the first of its faults."""
    count = rows["count"].to_numpy()
    faults = (
        (
            table.missing(roles["count"]),
            NO_COUNT,
            "count",
            "The count is empty, which is not a zero.",
        ),
        (np.isnan(count), INVALID, "count", "The count {!r} is not a number. Correct it."),
        (count < 0, INVALID, "count", "The count {!r} is negative. Correct it."),
        (count > _MOST_IN_A_COUNT, INVALID, "count", "The count {!r} is too large. Correct it."),
        (
            rows["lat"].isna().to_numpy() & ~_has_ids(rows),
            NO_LOCATION,
            "count",
            "The row has no valid position, node pair or link id. Give it one.",
        ),
        (
            unknown_direction,
            INVALID,
            "direction",
            "The direction {!r} is not known. Write N, NB, Northbound or a bearing, or leave it "
            "empty for a two-way total.",
        ),
    )
    status, reason = np.full(len(rows), USED, dtype=object), np.full(len(rows), "", dtype=object)
    for faulty, verdict, role, words in reversed(faults):
        if faulty.any():
            status[faulty] = verdict
            reason[faulty] = [words.format(cell[:60]) for cell in table.text(roles[role])[faulty]]
    return status, reason


def _notes(table: Table, roles: Mapping[str, str], rows: pd.DataFrame) -> tuple[str, ...]:
    notes = []
    if roles["count"] != "count":
        notes.append(
            f"{table.name}: counts are from the column {table.headings[roles['count']]!r}."
        )
    used = rows[rows["status"] == USED]
    for _, unused in rows[rows["status"] != USED].groupby("status"):
        lines = unused["row"].to_numpy()
        first = f" Line {lines[0]}:" if len(lines) > 1 else ""
        notes.append(
            f"{table.name}: {listed_lines(lines)} not used.{first} {unused['reason'].iloc[0]}"
        )
    if len(two_way := used["row"][(used["direction"] == "") & ~_has_ids(used)]):
        notes.append(
            f"{table.name}: a count with no direction is taken as the total of both directions "
            f"({listed_lines(two_way.to_numpy())})."
        )
    if (highest := (used["count"] / used["hours"]).max()) > _MOST_IN_AN_HOUR:
        notes.append(
            f"{table.name}: counts reach {highest:,.0f} vehicles an hour, which is more than a "
            "road carries. If they are daily flows, set the hours that a count covers to 24 "
            "(--hours 24)."
        )
    return tuple(notes)
