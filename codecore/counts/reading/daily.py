"""The signs that counts with no time of day are daily flows."""

import re
from collections.abc import Mapping

from codecore.core.notices import about
from codecore.counts.periods import RowTimes
from codecore.counts.reading.values import Values
from codecore.counts.remarks import Remarks
from codecore.counts.vocabulary import DAILY, PER_DAY, key_of, plain_name
from codecore.tables.model import Table

_ANNUAL_AVERAGE = r"(?i)\b(?:aad[tf]|annual average daily|dtv|tmja)\b"
_ANNUAL_YEAR = re.compile(r"aad[tf]|dtv|tmja")
_PART_OF_A_DAY = re.compile(r"peak|hour|spitze|stunde|pointe|(?:^|_)(?:am|pm|hr?|dhv|\d+h)(?:_|$)")
IF_NOT = "If it does not, give the hours that it covers" + about("hours") + "."


def is_daily(
    table: Table, roles: Mapping[str, str], values: Values, times: RowTimes, remarks: Remarks
) -> bool:
    """Return whether the file shows that its counts cover a day, and say how it does."""
    if times.has_times:
        return False
    taken = "so each count is taken to cover 24 hours."
    headings = [table.headings[each.column] for each in values.columns]
    if daily := [name for name in headings if key_of(name) in DAILY or PER_DAY.search(name)]:
        remarks.note("daily_counts", f"the column {daily[0]!r} holds daily flows, {taken}", IF_NOT)
        return True
    is_hourly = values.are_rates or any(_PART_OF_A_DAY.search(plain_name(h)) for h in headings)
    if is_hourly or times.has_dates or "year" not in roles:
        return False
    if _ANNUAL_YEAR.search(key_of(year := table.headings[roles["year"]])):
        fact = f"the column {year!r} is the year of an average daily flow, {taken}"
        remarks.note("daily_counts", fact, IF_NOT)
        return True
    for column, heading in table.headings.items():
        if table.cells[column].str.contains(_ANNUAL_AVERAGE).any():
            remarks.warn(
                "daily_counts",
                f"counts have only a year, and the column {heading!r} speaks of annual average "
                f"daily flows, {taken}",
                IF_NOT,
            )
            return True
    return False
