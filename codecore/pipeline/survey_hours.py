"""When a new count must be made, to go with those that a study has."""

import numpy as np
import pandas as pd

from codecore.counts.model import Counts
from codecore.counts.notation import clock
from codecore.counts.periods import length_words
from codecore.network.settings import STEP_MINUTES
from codecore.pipeline.counted_period import counted_period


def hours_to_count(counts: Counts | None, hours: float) -> str:
    """Return the counts' times and days, as far as their file gives them."""
    if counts is None:
        return "any, but the same at every site"
    period = counted_period(counts)
    if counts.has_times:
        words = _times(period.minutes)
    else:
        words = length_words(hours) + ", at the same time as the other counts" * (hours < 24)
    days = {day.day_name() for day in pd.DatetimeIndex(period.dates)}
    weekend = sorted(days & {"Saturday", "Sunday"})
    if days and not weekend:
        return f"{words}, on a weekday"
    return f"{words}, on a {' or '.join(weekend)}" if days and days == {*weekend} else words


def _times(minutes: tuple[int, ...]) -> str:
    if not minutes:
        return "00:00 to 24:00"
    runs = np.split(np.array(minutes), np.flatnonzero(np.diff(minutes) > STEP_MINUTES) + 1)
    spans = [(int(run[0]), int(run[-1]) + STEP_MINUTES) for run in runs]
    return " and ".join(f"{clock(start / 60)} to {clock(end / 60)}" for start, end in spans)
