"""When each row of a GMNS time-of-day table holds, in the words of OpenStreetMap's conditions."""

import re

import numpy as np

from codecore.core.arrays import Strings
from codecore.network.columns import NO, YES, lower
from codecore.network.gmns.keys import rows_named
from codecore.tables.model import Table

_DAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
_CLOCK = r"([01]?[0-9]|2[0-4]):?([0-5][0-9])(?::[0-5][0-9])?"
_TIME_DAY = re.compile(rf"([01]{{7}})[01]?_{_CLOCK}_{_CLOCK}")
_NEVER = "never"


def conditions(table: Table, time_sets: Table | None) -> Strings:
    """Return each row's days and hours, from its `time_day` or else its `timeday_id`."""
    own, key = table.find("time_day"), table.find("timeday_id")
    column = own or key or table.require("time_day")
    texts = table.text(own)
    if key and (by_set := texts == "").any():
        if time_sets is None:
            raise table.error(
                int(by_set.argmax()), key, "needs time_set_definitions.csv. Give that file too."
            )
        rows = rows_named(time_sets.text(time_sets.require("timeday_id")), table.text(key))
        table.refuse(by_set & (rows < 0), key, f"is not in {time_sets.name}. Add it there.")
        texts = np.where(by_set, _as_time_day(time_sets)[rows], texts)
    known = {text: _condition(text) for text in set(texts)}
    found = np.array([known[text] for text in texts], dtype=object)
    table.refuse(
        found == "", column, "is not days and times. Write them as 01111100_0700_0900, from Sunday."
    )
    return found


def _as_time_day(sets: Table) -> Strings:
    texts = sets.text(None)
    for column in map(sets.require, _DAYS):
        values = lower(sets.text(column))
        sets.refuse(~np.isin(values, YES + NO), column, "is neither true nor false. Correct it.")
        texts = texts + np.where(np.isin(values, YES), "1", "0").astype(object)
    for column in map(sets.require, ("start_time", "end_time")):
        values = sets.text(column)
        is_odd = np.array([not re.fullmatch(_CLOCK, value) for value in values], dtype=bool)
        sets.refuse(is_odd, column, "is not a time of day. Write it as 07:30.")
        texts = texts + "_" + values
    return texts


def _condition(text: str) -> str:
    if not (found := _TIME_DAY.fullmatch(text)):
        return ""
    days = ",".join(day[:2].title() for day, on in zip(_DAYS, found[1], strict=True) if on == "1")
    start, end = (f"{int(found[at]):02}:{found[at + 1]}" for at in (2, 4))
    return f"{days} {start}-{'24:00' if end in ('00:00', '23:59') else end}" if days else _NEVER
