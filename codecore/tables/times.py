"""Dates and times, with the order of day and month settled from the whole column."""

import pandas as pd

from codecore.core.arrays import Bools

_OFFSET = r"(:\d\d(?:\.\d+)?)\s*(?:Z|UTC|[+-]\d\d(?::?\d\d)?)$"
_YEAR_LAST = r"^(\d{1,2})([./-])(\d{1,2})[./-](\d{4}|\d\d)\b,?(.*)$"
# Days since 1899-12-30, from 1982 to 2064, which a date becomes when its cell loses its format.
_EXCEL_DAY = r"[345][0-9]{4}(?:[.,][0-9]+)?"
# Milliseconds since 1970, which is how ArcGIS writes a date in GeoJSON.
_EPOCH_MS = r"(?:[12][0-9]|[3-9])[0-9]{8}000"
_HAS_YEAR = r"\d{4}|\d[ -][A-Za-z]{3,}[ -]\d\d"


def parsed_times(
    cells: "pd.Series[str]", order: str | None = None
) -> "tuple[pd.Series[pd.Timestamp], Bools]":
    """Return the wall-clock times, NaT where there is none, and which have two readings.

    `order` is `dmy` or `mdy`, and applies where the cells themselves do not settle it.
    """
    day_first, month_first, could_differ = _readings(cells)
    order = _better_order(day_first, month_first) or order
    unsettled = could_differ & (day_first != month_first) & (order is None)
    unsettled &= day_first.notna() | month_first.notna()
    return month_first if order == "mdy" else day_first, unsettled.to_numpy(dtype=bool)


def proven_order(cells: "pd.Series[str]") -> str | None:
    """Return the order of day and month under which more cells are dates, if there is one."""
    return _better_order(*_readings(cells[cells.str.match(_YEAR_LAST)])[:2])


def _better_order(
    day_first: "pd.Series[pd.Timestamp]", month_first: "pd.Series[pd.Timestamp]"
) -> str | None:
    lead = day_first.count() - month_first.count()
    return None if lead == 0 else "dmy" if lead > 0 else "mdy"


def _readings(
    cells: "pd.Series[str]",
) -> "tuple[pd.Series[pd.Timestamp], pd.Series[pd.Timestamp], pd.Series[bool]]":
    cells = cells.str.replace(_OFFSET, r"\1", regex=True)
    if (serial := cells.str.fullmatch(_EXCEL_DAY)).any():
        days = pd.to_timedelta(cells[serial].str.replace(",", ".").astype(float), unit="D")
        cells[serial] = (days.dt.round("s") + pd.Timestamp(1899, 12, 30)).astype("str")
    if (stamped := cells.str.fullmatch(_EPOCH_MS)).any():
        cells[stamped] = pd.to_datetime(cells[stamped].astype("int64"), unit="ms").astype("str")
    parts = cells.str.extract(_YEAR_LAST)
    year_last = parts[0].notna()
    year = parts[3].where(parts[3].str.len() == 4, "20" + parts[3])
    day_first, month_first = (
        _times((year + "-" + parts[month] + "-" + parts[day] + parts[4]).where(year_last, cells))
        for day, month in ((0, 2), (2, 0))
    )
    # No country writes the month first with points.
    return day_first, month_first, year_last & (parts[1] != ".")


def _times(cells: "pd.Series[str]") -> "pd.Series[pd.Timestamp]":
    cells = cells.where(cells.str.contains(_HAS_YEAR))
    times = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=True).dt.as_unit("us")
    if (rest := times.isna() & cells.notna()).any():
        others = pd.to_datetime(cells[rest], format="mixed", errors="coerce", utc=True)
        times[rest] = others.dt.as_unit("us")
    return times.dt.tz_localize(None)
