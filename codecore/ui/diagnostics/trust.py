"""The Diagnostics page's evidence: hidden counts, acceptance figures and suspect counts."""

import streamlit as st

from codecore.analysis.validation.prior_change import change_criteria
from codecore.core.units import flow_unit
from codecore.counts.edits import EXCLUDE
from codecore.outputs.figures import charts
from codecore.outputs.report import acceptance
from codecore.outputs.report.acceptance import criteria_listing, pass_criteria, volume_listing
from codecore.outputs.report.findings import ABOUT_FACTORS, how_tested, road_listing
from codecore.pipeline.result import Result
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.ui.counts.corrections import correct
from codecore.ui.state.session import workspace
from codecore.ui.widgets.display import show_chart, show_criteria, show_table
from codecore.ui.widgets.text import plain

_MOST_BUTTONS = 40


def show_hidden(result: Result) -> None:
    """Show how the estimate did on hidden counts, and how that was found."""
    if result.awaits_test:
        st.markdown("The chart appears when the test on hidden counts has finished.")
        return
    if (hidden := result.hidden) is None:
        st.markdown("No counts were hidden, so there is nothing to chart.")
        return
    if len(roads := road_listing(hidden)):
        show_criteria(roads)
        st.caption(ABOUT_FACTORS)
    chart, words = st.columns([3, 2], gap="large")
    with chart:
        show_chart(charts.hidden_chart, result)
    words.markdown("\n\n".join(["**How this was tested**", *how_tested(result, hidden)]))


def show_acceptance(result: Result) -> None:
    """Show the pass rates, and the error by volume group."""
    rates, volumes = st.columns(2, gap="large")
    with rates:
        st.markdown("**Counts that pass**")
        show_criteria(criteria_listing(pass_criteria(result)))
        st.caption(
            f"{acceptance.passing_words(result.judged_fit)} The estimate was made to fit the "
            "calibration counts. It never saw the validation counts, which you can add on the "
            "Counts page."
        )
        if caution := acceptance.average_hour_words(result):
            st.caption(caution)
    with volumes:
        st.markdown("**Typical error (%RMSE) by volume group**")
        show_criteria(volume_listing(result))
        st.caption(acceptance.volume_words(result))


def show_prior_change(result: Result) -> None:
    """Show how far the estimate moved from the prior matrix, if it used one."""
    if result.prior_change is None:
        return
    table, chart = st.columns(2, gap="large")
    with table:
        st.markdown("**Change from the prior matrix** (UK TAG unit M3.1)")
        show_criteria(criteria_listing(change_criteria(result.prior_change)))
        st.caption(
            f"{acceptance.ABOUT_PRIOR} A smaller error for the prior, on the Flows page, keeps "
            "closer to its pattern."
        )
    with chart:
        show_chart(charts.prior_vs_estimated, result)


def show_suspects(result: Result) -> None:
    """Show the counts that disagree with the rest, or why there are none."""
    if result.fit["expected"].isna().all():
        st.markdown("Only the anchored method checks each count against the others.")
    elif result.study.settings.is_strict:
        st.markdown(
            "With a count error of 0, or a δ, every count is trusted and none is set aside."
        )
    elif not result.fit["suspect"].any():
        st.markdown(
            "Each count was checked against the others, and none is far enough out to doubt."
        )
    else:
        st.markdown(
            f"{acceptance.ABOUT_SUSPECTS} Each is a diamond on the Flows map and under "
            "**Fit to counts**.",
            width=760,
        )
        table = workspace().view("suspect_counts", acceptance.suspect_listing, result)
        show_table(table, "suspect_counts", unit=flow_unit(result.study.counts.hours))
        st.caption(
            "A count is set aside when a fault explains it better than chance does. Under about "
            "three standard errors the evidence is weak, and the count may well be right."
        )
        # The suspects of an earlier file are not the sites of the present one.
        made = workspace().last(ESTIMATE)
        if made and made.inputs.counts_file == workspace().inputs.counts_file:
            _offer_exclusion(result, table.index[:_MOST_BUTTONS].tolist())


def _offer_exclusion(result: Result, rows: list[int]) -> None:
    st.markdown("Exclude a count and estimate again. You can undo that on the Counts page.")
    with st.container(horizontal=True):
        for row in rows:
            site = result.study.counts.sites.iloc[row]
            name = " ".join(filter(None, site[["site_id", "direction", "movement"]]))
            st.button(
                f"Exclude {plain(name)}",
                on_click=correct,
                args=(site, EXCLUDE),
                kwargs={"then": [RESULT]},
                key=f"exclude_{row}",
            )
