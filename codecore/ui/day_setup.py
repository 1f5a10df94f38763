"""Before a run through the day: its settings, and what stands in its way."""

import streamlit as st

from codecore.dynamic.series import timed_rows
from codecore.dynamic.settings import LAGS
from codecore.errors import InputError
from codecore.figures.wording import for_page
from codecore.inputs import demo_inputs
from codecore.ui import controls
from codecore.ui.day_stages import DAY, too_large
from codecore.ui.navigation import link_to
from codecore.ui.session import workspace
from codecore.ui.stages import NETWORK, READING
from codecore.ui.text import method_name, plain


def stop_unless_timed() -> None:
    """End the page with a way on, if there is no network or no counts that say when they are."""
    work = workspace()
    reading = work.current(READING)
    counts = reading.preview.counts if reading else None
    if counts is not None and work.view("day_untimed", lambda c: timed_rows(c).empty, counts):
        st.info(
            f"**{plain(counts.source)} does not say when its counts were made.** This page needs "
            "a row for each site and hour, or shorter interval, with a column for its start. If "
            "your file has one, name it under **Columns, and how the file is read**.",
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
    has_own_work = work.inputs.are_own
    st.button(
        "Replace my work with a simulated day" if has_own_work else "Try a simulated day",
        type="secondary" if has_own_work else "primary",
        icon=":material/play_arrow:",
        on_click=_try_the_demo,
    )
    st.caption("Real streets of central Helsinki, with 24 hours of simulated counts.")
    st.stop()


def _try_the_demo() -> None:
    workspace().start_again(demo_inputs(day=True), runs=workspace().runs)
    workspace().request(DAY)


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
        why = for_page(error)
    if why:
        st.warning(plain(why), icon=":material/warning:")
        link_to("counts")
    return bool(why)


def show_settings(*, is_refused: bool) -> None:
    """Show how time is sliced, and the button that starts the run."""
    work = workspace()
    controls.number(
        "Length of a slice (minutes)",
        "dynamic.slice_minutes",
        min_value=0.1,
        step=5.0,
        format="%g",
        placeholder="As the counts",
        help="Flows are estimated for each slice. It must hold a whole number of counts.",
    )
    with st.expander("Expert settings"):
        _show_expert_settings()
    controls.run_button("Estimate the day", DAY, disabled=is_refused)
    settings = work.inputs.settings
    st.caption(
        f"The method ({method_name(settings.method)}) and the count error are those on Flows. "
        "Choose dates and times on Counts."
    )


def _show_expert_settings() -> None:
    work = workspace()
    controls.choice(
        "Trips that outlast a slice",
        "dynamic.lags",
        LAGS,
        help="A vehicle is counted later than it sets out. Following it matters where a trip "
        "takes a good part of a slice, and is slower.",
    )
    controls.number(
        "Smooth over (minutes)",
        "dynamic.smooth_minutes",
        min_value=0.0,
        step=5.0,
        format="%g",
        disabled=work.inputs.dynamic.lags == "off" and not work.inputs.dynamic.smooth_minutes,
        help="How long you expect demand to stay steady. It calms noisy counts, and flattens "
        "sharper peaks. It applies only where vehicles are followed; 0 is none.",
    )
    controls.number(
        "Travel time ÷ free-flow time",
        "dynamic.slowdown",
        min_value=0.2,
        max_value=10.0,
        step=0.1,
        format="%g",
        help="For following vehicles. 1.5 means that trips take half as long again as on "
        "empty roads.",
    )
