"""The Diagnostics page's evidence: hidden counts, acceptance figures and suspect counts."""

import streamlit as st

from codecore.analysis.prior_change import change_criteria
from codecore.counts.corrections import EXCLUDE
from codecore.figures import charts
from codecore.figures.text import flow_unit
from codecore.result import Result
from codecore.ui.acceptance import criteria_listing, pass_criteria, volume_listing
from codecore.ui.correction_panel import correct
from codecore.ui.display import show_chart, show_criteria, show_table
from codecore.ui.listings import suspect_listing
from codecore.ui.session import workspace
from codecore.ui.stages import RESULT
from codecore.ui.text import plain

_MOST_BUTTONS = 40


def show_hidden(result: Result) -> None:
    """Show how the estimate did on hidden counts, and how that was found."""
    if result.awaits_test:
        st.markdown("The chart appears when the test on hidden counts has finished.")
        return
    if (hidden := result.hidden) is None:
        st.markdown("No counts were hidden, so there is nothing to chart.")
        return
    chart, words = st.columns([3, 2], gap="large")
    with chart:
        show_chart(charts.hidden_chart, result)
    words.markdown(
        "**How this was tested**\n\n"
        f"{hidden.sites:,} counts were dealt into {hidden.folds} groups, with both directions "
        "of a site together. Each group was hidden in turn, the flows were estimated afresh from "
        "the rest, and the hidden counts were compared with them.\n\n"
        "The yardstick is a **guess from road class**: a regression on the class and size of the "
        "road, which knows nothing of trips.\n\n"
        f"Each link has an **80% range**, which should hold a new count four times in five. "
        f"It held {hidden.in_range:.0%} of the hidden counts.\n\n"
        "This tests flows on roads like those that were counted. It does not test the trips "
        "between any two zones, which are less sure."
    )
    if result.reason:
        words.markdown("These groups played no part in choosing the method.")
    if result.fit["suspect"].any():
        words.markdown("Suspect counts are included, so a faulty detector adds to both errors.")


def show_acceptance(result: Result) -> None:
    """Show the pass rates, and the error by volume group."""
    rates, volumes = st.columns(2, gap="large")
    with rates:
        st.markdown("**Counts that pass** (UK TAG unit M3.1)")
        show_criteria(criteria_listing(pass_criteria(result)))
        st.caption(
            "A count passes with GEH under 5, or within 100 vehicles an hour below 700, 15% up to "
            "2,700, and 400 above. The estimate was made to fit the calibration counts. It never "
            "saw the validation counts, which you can add on the Counts page."
        )
        if (hours := result.study.counts.hours) > 1:
            st.caption(
                f"These counts cover {hours:g} hours, so their average hour is tested. That is "
                "easier to pass than a peak hour."
            )
    with volumes:
        st.markdown("**Typical error (%RMSE) by volume group**")
        show_criteria(volume_listing(result))
        st.caption(
            "The number of counts is in brackets. Limits differ from one agency to the next, so "
            "none is applied here."
        )


def show_prior_change(result: Result) -> None:
    """Show how far the estimate moved from the prior matrix, if it used one."""
    if result.prior_change is None:
        return
    table, chart = st.columns(2, gap="large")
    with table:
        st.markdown("**Change from the prior matrix** (UK TAG unit M3.1)")
        show_criteria(criteria_listing(change_criteria(result.prior_change)))
        st.caption(
            "Slope and R² are those of a line through the estimate against the prior. A failure "
            "means that the prior was changed by more than TAG expects, not that the estimate is "
            "wrong. A smaller error for the prior, on the Flows page, keeps closer to its pattern."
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
            "These counts are so far from what the others imply that they were set aside. The "
            "detector may be faulty, the count may be on the wrong street or direction, or the "
            "road may be unlike its neighbours. Each is a diamond on the Flows map and under "
            "**Fit to counts**.",
            width=760,
        )
        table = workspace().view("suspect_counts", suspect_listing, result)
        show_table(table, "suspect_counts", unit=flow_unit(result.study.counts.hours))
        st.caption(
            "A count is set aside when a fault explains it better than chance does. Under about "
            "three standard errors the evidence is weak, and the count may well be right."
        )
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
