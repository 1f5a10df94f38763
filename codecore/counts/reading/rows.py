"""Each observation of a table, with the place and the time that its row and heading give."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.counts.cleaning.provenance import estimated_rows
from codecore.counts.model import (
    INVALID,
    NO_COUNT,
    NO_LOCATION,
    ON_ARM,
    USED,
    share_column,
)
from codecore.counts.periods import (
    RowTimes,
    at_minute,
    first_of_january,
    row_times,
)
from codecore.counts.reading.by_class import with_class_columns
from codecore.counts.reading.layout import Layout
from codecore.counts.reading.locations import with_locations
from codecore.counts.reading.places import has_cross_streets, has_place, row_places, site_names
from codecore.counts.reading.unfold import observations
from codecore.counts.reading.values import Values
from codecore.counts.remarks import Remarks, set_aside
from codecore.counts.settings import END, START, VEHICLE, CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.tables.model import Table
from codecore.tables.totals import relative_errors

_MOST_IN_A_COUNT = 1e12


def observed_rows(
    table: Table, layout: Layout, settings: CountSettings, remarks: Remarks
) -> tuple[pd.DataFrame, RowTimes]:
    """Return each observation with what its row and its heading say."""
    roles, values = layout.roles, layout.values
    places = row_places(table, roles, settings, remarks)
    if layout.sites:
        places = with_locations(places, layout.sites, settings, remarks)
    found = observations(table, roles, values, remarks)
    if values.classes:
        found = with_class_columns(found, table, values, remarks)
    times = _row_times(table, layout, settings, remarks)
    rows = places.assign(
        site_id=site_names(places),
        error=relative_errors(table, roles.get("error")),
        is_estimate=estimated_rows(table, roles),
        year=times.year,
        start=times.start,
        hours=times.hours,
    )
    if len(found) != len(rows) or (found["source"] != rows.index).any():
        rows = rows.take(found["source"].to_numpy()).reset_index(drop=True)
    for name in ("direction", "movement", "lane"):
        if (stated := found[name] != "").any():
            rows[name] = rows[name].mask(stated, found[name])
    if found["is_arm"].any():
        rows["arm"] = rows["arm"].mask(found["is_arm"], ON_ARM)
    if found["year"].notna().all() and not times.has_times:
        rows["year"], rows["start"] = found["year"], first_of_january(found["year"].to_numpy())
        times = replace(times, has_dates=False)
    if found["minute"].notna().any():
        rows["start"] = at_minute(
            rows["start"], found["minute"].to_numpy(), has_dates=times.has_dates
        )
        rows["hours"] = found["minutes"] / 60
        times = replace(times, has_times=True, are_ends=_headings_end(values, settings, remarks))
    elif not times.has_times:
        # An unread column may hold one all the same.
        is_sure = not any(re.search(r"\d:\d\d(?<!00:00)", cell) for cell in table.cells.iloc[0])
        remarks.state(
            Topic.STAMPS, Basis.READ if is_sure else Basis.ASSUMED, "Counts have no time of day."
        )
    rows = rows.rename(columns={"lane": "part"})
    rows = rows.assign(count=found["count"], status=USED, reason="", is_inferred=False)
    if values.classes:
        rows["error"] = np.fmax(rows["error"], found["error"])
        rows = rows.join(found[[*map(share_column, values.classes)]])
    _check_cells(rows, found["written"])
    return rows, times


def _row_times(table: Table, layout: Layout, settings: CountSettings, remarks: Remarks) -> RowTimes:
    if any(each.minute is not None for each in layout.values.columns):
        # The headings give the times, so that nothing is to be said of the rows' own.
        return row_times(table, layout.roles, settings, Remarks(table.name, remarks.notes))
    if not layout.values.are_vehicles:
        return row_times(table, layout.roles, settings, remarks)
    plain = replace(settings, stamps=START, each_row=VEHICLE, hours=1.0)
    times = row_times(table, layout.roles, plain, Remarks(table.name, remarks.notes))
    if not times.has_times:
        raise InputError(
            f"{table.name} has a row for each vehicle, but no time of day. Name its column"
            + about("column", "time=HEADING")
            + "."
        )
    remarks.state(Topic.STAMPS, Basis.READ, "A time is when a vehicle passed.")
    return times


def _headings_end(values: Values, settings: CountSettings, remarks: Remarks) -> bool:
    """Return whether the times in the headings are the ends of their counts."""
    if not values.columns[0].is_moment:
        remarks.state(
            Topic.STAMPS, Basis.READ, "The headings show when each count starts and ends."
        )
        return False
    fact = f"The time in a heading marks the {settings.stamps or START} of its count."
    remarks.state(Topic.STAMPS, Basis.CHOSEN if settings.stamps else Basis.ASSUMED, fact)
    return settings.stamps == END


def _check_cells(rows: pd.DataFrame, written: "pd.Series[str]") -> None:
    count = rows["count"].to_numpy()
    reason = "The count {!r} is not a number."
    set_aside(rows, (written != "").to_numpy(), INVALID, reason, written)
    set_aside(rows, np.isnan(count), NO_COUNT, "The cell has no count, which is not a zero.")
    set_aside(rows, count < 0, INVALID, "The count is negative.")
    set_aside(rows, count > _MOST_IN_A_COUNT, INVALID, "The count is too large.")
    # A screenline's total lies where its members do.
    is_placed = has_place(rows) | has_cross_streets(rows) | (rows["screenline"] != "")
    reason = "The row has no valid position, node pair, link id or cross streets."
    set_aside(rows, ~is_placed.to_numpy(), NO_LOCATION, reason)
