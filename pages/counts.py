"""Step 2: the counts, and the streets that they were made on."""

import streamlit as st

from codecore.counts.matching.template import counts_template
from codecore.counts.settings import CountSettings
from codecore.pipeline.stages.counts import COUNT_STAGES, COUNTS, HELD_BACK, READING, VALIDATION
from codecore.pipeline.stages.network import NETWORK
from codecore.ui.counts.classes import show_vehicle_classes
from codecore.ui.counts.corrections import show_corrections
from codecore.ui.counts.one_site import offer_a_click
from codecore.ui.counts.period import show_period
from codecore.ui.counts.reading import show_columns, upload_counts
from codecore.ui.counts.sites import show_matched, show_unmatched
from codecore.ui.counts.statements import show_statements
from codecore.ui.counts.subject import Subject
from codecore.ui.navigation import heading, next_step
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.layout import side_and_main

work = workspace()
network, validation = work.current(NETWORK), work.current(VALIDATION)
# The last values stay while a changed setting is worked through, so that the page keeps still.
same_files = ("counts_file", *NETWORK.reads)
reading, counts = work.meanwhile(READING, ["counts_file"]), work.meanwhile(COUNTS, same_files)
held_back = work.meanwhile(HELD_BACK, ["validation_file"])
problem = reading.preview.problem if reading else None

heading("counts", "Upload traffic counts, and check that each lands on the right street.")
side, main = side_and_main()

with side:
    upload_counts()
    buttons.download(
        "Download a template",
        "counts_template.csv",
        lambda: counts_template(network),
        type="tertiary",
    )
    controls.show("count_settings.hours", then=COUNT_STAGES)
    with st.container():
        if counts and counts.matched.used.any():
            next_step("flows", "estimate the flows.")
    with st.container():
        if reading:
            show_period(reading.preview)
    show_corrections()
    with st.expander("Matching"):
        controls.panel("matching", then=COUNT_STAGES)
    with st.expander("Validation counts"):
        st.caption("Optional. These are compared with the estimate, and never influence it.")
        controls.show(
            "validation_file",
            then=COUNT_STAGES,
            before=lambda _: work.change("validation_settings", CountSettings()),
        )
        if work.inputs.validation_file:
            controls.show("validation_alone", then=COUNT_STAGES)

with main:
    with st.container():
        status.show_failures([NETWORK, READING], here="counts")
        if problem is None:
            status.show_failures([COUNTS, VALIDATION], here="counts")
        elif work.is_current(READING):
            status.show_failure(COUNTS, problem, here="counts")
    # The map comes first. Without one, how the file was read moves up into its place.
    for_map = st.container()
    with st.container():
        if reading:
            show_statements(Subject(reading))
            show_columns(Subject(reading))
            show_vehicle_classes(reading.preview)
        if held_back:
            show_columns(Subject(held_back, "validation_settings"))
    if reading and problem:
        with for_map:
            offer_a_click(reading, problem, network)
    if network and counts and not problem:
        show_matched(network, counts, validation, for_map)
    elif reading and reading.preview.counts and reading.sites:
        show_unmatched(reading.preview.counts, reading.sites, for_map)
    elif not problem:
        status.show_placeholder("Your counts will appear here. You can start without a network.")
        if work.inputs.counts_file and not work.is_coming(READING):
            goal = COUNTS if work.can_make(COUNTS) else READING
            buttons.request("Read the counts", goal)
