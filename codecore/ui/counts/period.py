"""The Counts page's choice of years, dates, days and times, among those that the file has."""

from functools import partial

import streamlit as st

from codecore.counts.notation import clock
from codecore.counts.reading.preview import CountPreview
from codecore.pipeline.inputs import BY_FLAG
from codecore.pipeline.stages.counts import COUNT_STAGES
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls

_QUARTERS = [quarter / 4 for quarter in range(97)]
_ALL_DAY = (0.0, 24.0)


def show_period(preview: CountPreview) -> None:
    """Show what there is to choose, and any choice already made so that it can be undone."""
    chosen = workspace().inputs.count_settings
    has_years = len(preview.years) > 1 or chosen.years
    has_dates = len(preview.dates) > 1 or chosen.dates or chosen.days
    has_times = preview.has_times or chosen.times
    if not (has_years or has_dates or has_times):
        return
    with st.expander("Period"):
        if has_years:
            years = {year: str(year) for year in sorted({*preview.years, *chosen.years})}
            controls.show("count_settings.years", choices=years, then=COUNT_STAGES)
        if has_dates:
            _dates(sorted({*preview.dates, *(chosen.dates or ())}), chosen.dates)
            controls.show("count_settings.days", then=COUNT_STAGES)
        if has_times:
            _times(chosen.times or _ALL_DAY)
        if has_dates or has_times:
            controls.show("count_settings.keep_flagged", then=COUNT_STAGES)


def _dates(dates: list[str], chosen: tuple[str, str] | None) -> None:
    if not dates:
        return
    whole = dates[0], dates[-1]
    first, last = chosen or whole

    def keep(end: int, day: str) -> None:
        # The other end as it is now, which may have been set since this page was drawn.
        start, stop = workspace().inputs.count_settings.dates or whole
        span = (min(start, day), day) if end else (day, max(day, stop))
        controls.store("count_settings.dates", None if span == whole else span, COUNT_STAGES)

    st.selectbox(
        f"{BY_FLAG['dates'].label}, from",
        dates,
        **controls.tied("first_date", first, partial(keep, 0)),
    )
    st.selectbox(
        f"{BY_FLAG['dates'].label}, to",
        dates,
        **controls.tied("last_date", last, partial(keep, 1)),
    )


def _times(chosen: tuple[float, float]) -> None:
    def keep(**moved: float) -> None:
        now = workspace().inputs.count_settings.times or _ALL_DAY
        controls.store("count_settings.times", moved_period(now, **moved), COUNT_STAGES)

    start, end = chosen
    st.selectbox(
        f"{BY_FLAG['times'].label}, from",
        sorted({*_QUARTERS[:-1], start}),
        format_func=clock,
        **controls.tied("first_time", start, lambda time: keep(start=time)),
    )
    st.selectbox(
        f"{BY_FLAG['times'].label}, to",
        sorted({*_QUARTERS[1:], end}),
        format_func=clock,
        help="A time before the first runs through midnight.",
        **controls.tied("last_time", end, lambda time: keep(end=time)),
    )
    if start > end > 0:
        st.caption("This period runs through midnight.")


def moved_period(
    period: tuple[float, float], start: float | None = None, end: float | None = None
) -> tuple[float, float] | None:
    """Return a period with one end moved, or None for all day.

    An end that is moved onto the other pushes that along, and the period keeps its length.
    """
    length = (period[1] - period[0]) % 24
    first = (period[0] if start is None else start) % 24
    last = (period[1] if end is None else end) or 24.0
    if first == last and start is None:
        first = (last - length) % 24
    elif first == last:
        last = (first + length) % 24 or 24.0
    return None if first % 24 == last % 24 else (first, last)
