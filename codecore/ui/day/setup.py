"""Before a run through the day: its settings, and what stands in its way."""

import streamlit as st

from codecore.core.errors import InputError
from codecore.counts.model import Counts
from codecore.estimation.dynamic.series import timed_rows
from codecore.outputs.figures.text import method_name
from codecore.pipeline.stages.counts import READING
from codecore.pipeline.stages.day import DAY, too_large
from codecore.pipeline.stages.network import NETWORK
from codecore.ui.navigation import link_to
from codecore.ui.state.session import workspace
from codecore.ui.studies.switching import demo_button
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.text import plain


def stop_unless_timed() -> None:
    """End the page with a way on, if there is no network or no counts that say when they are."""
    work = workspace()
    reading = work.current(READING)
    counts = reading.preview.counts if reading else None
    if counts is not None and (lack := work.view("day_untimed", _lack_of_times, counts)):
        st.info(
            f"**{plain(counts.source)} {lack}.** This page needs a row for each site and hour, or "
            "shorter interval, with a column for its start. If your file has one, name it under "
            "**Columns, and how the file is read**.",
            icon=":material/schedule:",
        )
        link_to("counts")
    elif lacking := [stage for stage in DAY.lineage if stage.lacks(work.inputs)]:
        st.info(
            "This page needs a street network, and counts by the hour or a shorter interval.",
            icon=":material/info:",
        )
        link_to(lacking[0].page)
    else:
        return
    demo_button("Try a simulated day", "Replace my work with a simulated day", DAY, day=True)
    st.caption("Real streets of central Helsinki, with 24 hours of simulated counts.")
    st.stop()


def _lack_of_times(counts: Counts) -> str | None:
    rows = timed_rows(counts)
    if rows.empty:
        return "does not say when its counts were made"
    is_one_day = rows["start"].nunique() == 1 and rows["hours"].min() >= 24
    return "has only one total for each site" if is_one_day else None


def show_obstacle() -> bool:
    """Say, before any work is done, why a run would be refused. Return whether it would."""
    work = workspace()
    reading, network = work.current(READING), work.current(NETWORK)
    if reading is None or network is None or reading.preview.counts is None:
        return False
    asked = reading.preview.counts, work.inputs.dynamic, len(network.links)
    try:
        why = work.view("day_size", too_large, *asked)
    except InputError as error:
        why = error.message
    if why:
        st.warning(plain(why), icon=status.WARNING_ICON)
        link_to("counts")
    return bool(why)


def show_settings(*, is_refused: bool) -> None:
    """Show how time is sliced, and the button that starts the run."""
    work = workspace()
    controls.show("dynamic.slice_minutes")
    with st.expander("Expert settings"):
        is_idle = work.inputs.dynamic.lags == "off" and not work.inputs.dynamic.smooth_minutes
        controls.panel("day", smooth_minutes={"disabled": is_idle})
    buttons.run("Estimate the day", DAY, disabled=is_refused)
    settings = work.inputs.settings
    st.caption(
        f"The method ({method_name(settings.method)}) and the count error are those on Flows. "
        "Choose dates and times on Counts."
    )
