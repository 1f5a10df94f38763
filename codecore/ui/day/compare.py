"""One period against another."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from codecore.core.arrays import Bools
from codecore.outputs.figures.day.maps import change_map
from codecore.outputs.figures.day.tables import link_changes, pair_changes
from codecore.pipeline.day.model import Day, date_words, time_words
from codecore.pipeline.inputs import SETTINGS
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls
from codecore.ui.widgets.display import show_streets, show_table

_MOST_PAIRS = 50


def show_comparison(day: Day) -> None:
    """Show how the mean slice of a second period differs from that of a first."""
    if day.solved.sum() < 2:
        st.info("There is only one slice, so nothing to compare it with.", icon=":material/info:")
        return
    periods = []
    names = ("compared.first_period", "compared.second_period")
    for column, name, row in zip(st.columns(2, border=True), names, _peaks(day), strict=True):
        with column:
            periods.append(_pick_period(day, name, row))
    first, second = periods
    if not (first and second):
        st.info("A period has no estimated slice. Choose other days or times.")
        return
    work = workspace()
    links = work.view("day_link_changes", link_changes, day, first, second)
    before, after = (day.distance[list(rows)].mean() for rows in periods)
    if before > 0:
        st.markdown(
            f"In the mean slice, the distance driven changes by **{after / before - 1:+.0%}** "
            "from the first period to the second."
        )
    show_streets("change_map", day.network, lambda *_: change_map(day, links), day, first, second)
    buttons.download_table("link_changes", lambda: links)
    st.markdown(f"**The pairs that change most** ({day.unit})")
    pairs = work.view("day_pair_changes", pair_changes, day, first, second)
    show_table(pairs.head(_MOST_PAIRS).round(1), "largest_pair_changes")
    buttons.download_table("all_pair_changes", lambda: pairs)


def _peaks(day: Day) -> tuple[int, int]:
    """Return the busiest slices before and after noon, or else the first and the last."""
    halves = [day.solved & (day.starts.hour < 12), day.solved & (day.starts.hour >= 12)]
    if all(half.any() for half in halves):
        early, late = (np.where(half, day.distance, -1).argmax() for half in halves)
    else:
        early, late = np.flatnonzero(day.solved)[[0, -1]]
    return int(early), int(late)


def _pick_period(day: Day, name: str, row: int) -> tuple[int, ...]:
    """Return the solved slices on the chosen days and times, which begin as those of `row`."""
    since_midnight = day.starts - day.starts.normalize()
    times = since_midnight.unique().sort_values()
    chosen, days = day.solved.copy(), _days(day)
    setting = SETTINGS[name]

    def pick(label: str, part: str, offered: list[str], usual: int, **options: Any) -> str:
        def keep(words: str) -> None:
            controls.store(name, replace(workspace().inputs.at(name), **{part: words}), ())

        kept = getattr(workspace().inputs.at(name), part)
        shown = kept if kept in offered else offered[usual]
        binding = controls.tied(f"{setting.flag}_{part}", shown, keep)
        st.selectbox(label, offered, **binding, **options)
        return str(shown)

    st.markdown(f"**{setting.label}**")
    with st.container(horizontal=True):
        if days:
            start = list(days).index(date_words(day.starts[row])) if len(times) == 1 else 0
            chosen &= days[pick("Days", "days", list(days), start)]
        if len(times) > 1:
            at, begin = int(times.searchsorted(since_midnight[row])), day.starts[0].normalize()
            starts, ends = (
                {time_words(begin + time + pd.Timedelta(hours=hours)): time for time in times}
                for hours in (0, day.hours)
            )
            low = starts[pick("From", "start", list(starts), at, width=110)]
            high = ends[pick("To", "end", list(ends), at, width=110)]
            after, before = since_midnight >= low, since_midnight <= high
            chosen &= after & before if low <= high else after | before
    count = int(chosen.sum())
    overnight = ", through midnight" if len(times) > 1 and low > high else ""
    st.caption("One slice" if count == 1 else f"The mean of {count:,} slices{overnight}")
    return tuple(np.flatnonzero(chosen).tolist())


def _days(day: Day) -> dict[str, Bools]:
    dates = day.starts.normalize()
    if not day.has_dates or dates.nunique() == 1:
        return {}
    is_weekday = np.asarray(dates.dayofweek < 5)
    groups = {"All days": np.ones(len(dates), dtype=bool)}
    if is_weekday.any() and not is_weekday.all():
        groups = {"Weekdays": is_weekday, "Weekends": ~is_weekday} | groups
    return groups | {date_words(date): np.asarray(dates == date) for date in dates.unique()}
