"""The Counts page's choice of years, dates, days and times, among those that the file has."""

import streamlit as st

from codecore.counts.notation import clock
from codecore.counts.reading.preview import CountPreview
from codecore.pipeline.inputs import BY_FLAG
from codecore.pipeline.stages.counts import COUNT_STAGES
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls

_QUARTERS = [quarter / 4 for quarter in range(97)]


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
            _times(chosen.times or (0.0, 24.0))
        if has_dates or has_times:
            controls.show("count_settings.keep_flagged", then=COUNT_STAGES)


def _dates(dates: list[str], chosen: tuple[str, str] | None) -> None:
    if not dates:
        return
    whole = dates[0], dates[-1]
    first, last = chosen or whole

    def keep(span: tuple[str, str]) -> None:
        controls.store("count_settings.dates", None if span == whole else span, COUNT_STAGES)

    st.selectbox(
        f"{BY_FLAG['dates'].label}, from",
        dates,
        **controls.tied("first_date", first, lambda day: keep((day, max(day, last)))),
    )
    st.selectbox(
        f"{BY_FLAG['dates'].label}, to",
        dates,
        **controls.tied("last_date", last, lambda day: keep((min(first, day), day))),
    )


def _times(chosen: tuple[float, float]) -> None:
    def keep(start: float, end: float) -> None:
        is_all_day = start % 24 == end % 24
        controls.store("count_settings.times", None if is_all_day else (start, end), COUNT_STAGES)

    start, end = chosen
    times = sorted({*_QUARTERS, *chosen})
    st.selectbox(
        f"{BY_FLAG['times'].label}, from",
        times,
        format_func=clock,
        **controls.tied("first_time", start, lambda time: keep(time, end)),
    )
    st.selectbox(
        f"{BY_FLAG['times'].label}, to",
        times,
        format_func=clock,
        help="A time before the first runs through midnight.",
        **controls.tied("last_time", end, lambda time: keep(start, time)),
    )
