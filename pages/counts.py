"""Step 2: the counts, and the streets that they were made on."""

import streamlit as st

from codecore.counts.settings import CountSettings
from codecore.counts.template import counts_template
from codecore.figures.wording import LABELS
from codecore.ui import controls, status
from codecore.ui.correction_panel import show_corrections
from codecore.ui.navigation import heading, next_step
from codecore.ui.period_panel import show_period
from codecore.ui.reading_panel import show_columns, upload_counts
from codecore.ui.session import workspace
from codecore.ui.sites_panel import show_matched, show_unmatched
from codecore.ui.stages import COUNT_STAGES, COUNTS, NETWORK, READING, VALIDATION

work = workspace()
network, validation = work.current(NETWORK), work.current(VALIDATION)
# The last values stay while a changed setting is worked through, so that the page keeps still.
same_files = ("counts_file", *NETWORK.reads)
reading, counts = work.meanwhile(READING, ["counts_file"]), work.meanwhile(COUNTS, same_files)
problem = reading.preview.problem if reading else None

heading("counts", "Upload traffic counts, and check that each lands on the right street.")
side, main = st.columns([3, 8], gap="medium")

with side:
    upload_counts()
    st.download_button(
        "Download a template",
        lambda: counts_template(network),
        file_name="counts_template.csv",
        mime="text/csv",
        type="tertiary",
        icon=":material/download:",
        on_click="ignore",
    )
    controls.number(
        LABELS["hours"],
        "count_settings.hours",
        then=COUNT_STAGES,
        min_value=0.01,
        step=1.0,
        format="%g",
        placeholder="1, unless the file says",
        help="Enter 24 for daily flows. Results come back in the same unit as the counts.",
    )
    with st.container():
        if counts and counts.matched.used.any():
            next_step("flows", "estimate the flows.")
    with st.container():
        if reading:
            show_period(reading.preview)
    show_corrections()
    with st.expander("Matching"):
        controls.number(
            "Furthest from a street (m)",
            "max_distance_m",
            then=COUNT_STAGES,
            min_value=0.0,
            max_value=5000.0,
            step=10.0,
            format="%g",
            help="A count further than this from any street is listed and not used.",
        )
        controls.upload(
            "Sites' locations",
            "locations_file",
            then=COUNT_STAGES,
            help="For a count file with no positions: a table of site ids with theirs.",
        )
    with st.expander("Validation counts"):
        st.caption("Optional. These are compared with the estimate, and never influence it.")
        controls.upload(
            "Validation file",
            "validation_file",
            then=[VALIDATION],
            before=lambda _: work.change("validation_settings", CountSettings()),
        )

with main:
    with st.container():
        status.show_failures([NETWORK, READING], here="counts")
        if problem is None:
            status.show_failures([COUNTS, VALIDATION], here="counts")
        elif work.is_current(READING):
            status.show_failure(COUNTS, problem, here="counts")
    with st.container():
        if reading:
            show_columns(reading)
    if network and counts and not problem:
        show_matched(network, counts, validation)
    elif reading and reading.preview.counts and reading.sites:
        show_unmatched(reading.preview.counts, reading.sites)
    elif not problem:
        status.show_placeholder("Your counts will appear here. You can start without a network.")
        if work.inputs.counts_file and not work.is_coming(READING):
            goal = COUNTS if work.can_make(COUNTS) else READING
            st.button("Read the counts", type="primary", on_click=work.request, args=(goal,))
