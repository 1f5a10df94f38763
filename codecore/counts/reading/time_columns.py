"""Which columns say when a count was made, whatever they are called."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from codecore.counts import vocabulary as names
from codecore.counts.durations import unit_in
from codecore.counts.reading.sample import CLOCK_TIME, DATE, STRICT_DATE, Guess, Sample

_WITH_TIME = r".{8,}[ T]\d\d?:\d\d.*|\d{12}(?:\d\d)?"
_USUAL_STEPS = [{step} for step in ("5", "10", "15", "20", "30", "60", "300", "900", "3600")]
_SUMMARY = re.compile("peak|max|spitze|pointe")


def guess_times(guess: Guess) -> None:
    """Find the date, the times and the duration that no known heading gave."""
    sample, roles = guess.sample, guess.roles

    def clocks(words: re.Pattern[str]) -> list[str]:
        found = (it for it in guess.worded(words) if not _SUMMARY.search(it))
        return [it for it in found if sample.looks(it, CLOCK_TIME)]

    if not roles.keys() & {"start", "date", "day"}:
        dates = guess.holding(STRICT_DATE)
        if len(dates) > 1 and "year" not in roles:
            dates = [it for it in guess.worded(names.any_word("date")) if it in dates][:1]
        guess.take("date", dates * (len(dates) == 1))
    if not roles.keys() & {"start", "time"}:
        guess.take("time", clocks(names.STARTING))
        guess.take("end", clocks(names.ENDING))
        guess.take("time", [it for it in guess.holding(CLOCK_TIME) if sample.is_to_the_second(it)])
    if not roles.keys() & {"hours", "minutes", "end"}:
        lengths = guess.worded(names.DURATION)
        guess.take("duration", [it for it in lengths if sample.looks(it, r"(?i)(?:pt?)?\d.*")])
        steps = guess.worded(names.any_word(r"intervall?[eo]?"))
        guess.take("duration", [it for it in steps if {*sample.filled(it)} in _USUAL_STEPS])
    _settle(sample, roles, guess.given)


def _settle(sample: Sample, roles: dict[str, str], given: Mapping[str, str]) -> None:
    """Tell a time of day from a date with its time, and from a time since the start."""
    if "time" in roles and "time" not in given and sample.looks(roles["time"], DATE):
        column = roles.pop("time")
        # A spreadsheet gives a bare time the date 1899-12-30 or 1900-01-01.
        roles.setdefault("time" if sample.looks(column, "1899.*|1900.*") else "start", column)
    elif "start" in roles and "start" not in given:
        if sample.looks(roles["start"], r"(?i)\d\d?(?::?\d\d){0,1}(?::\d\d)?\s*(?:[ap]m)?"):
            roles.setdefault("time", roles.pop("start"))
        elif sample.looks(roles["start"], r"\D+"):
            del roles["start"]
    is_guessed = "time" in roles and "time" not in given and "minute" not in roles
    if is_guessed and (role := _elapsed_role(sample, roles["time"])):
        roles.setdefault(role, roles.pop("time"))
    if "end" in roles and not any(it.startswith(("start", "time", "elapsed")) for it in roles):
        # With no start, the end is the count's only stamp.
        end = roles.pop("end")
        if sample.looks(end, CLOCK_TIME):
            roles["time"] = end
        elif sample.looks(end, _WITH_TIME) and "date" not in roles:
            roles["start"] = end
        elif "end" in given:
            roles["end"] = end


def _elapsed_role(sample: Sample, column: str) -> str | None:
    """Return the role of whole numbers that count from the start, and cannot be a clock's."""
    cells = sample.table.cells[column]
    distinct = pd.Series(cells[cells != ""].unique(), dtype="str")
    if not distinct.str.fullmatch(r"(?:0|[1-9]\d{0,6})(?:\.0+)?").all() or len(distinct) < 2:
        return None
    if unit := unit_in(sample.table.headings[column]):
        return f"elapsed_{unit}" if unit in ("minutes", "seconds") else None
    values = np.sort(distinct.astype(float).to_numpy())
    steps = np.diff(values)
    is_regular = steps.min() % 5 == 0 and (steps == steps.min()).mean() > 0.5
    is_clock = values[-1] <= 2400 and (values % 100 < 60).all()
    is_within_an_hour = values[-1] < 100 and (values[0] == 0 or values[-1] > 24)
    if is_regular and (is_within_an_hour or not is_clock):
        return "elapsed_seconds" if steps.min() > 60 else "elapsed_minutes"
    return None
