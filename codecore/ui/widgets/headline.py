"""The figures by which a result is judged at a glance."""

import pandas as pd
import streamlit as st

from codecore.core.notices import Level, at_level
from codecore.outputs.report.findings import (
    ABOUT_CHECKS,
    OUTCOMES,
    check_tally,
    match_figures,
    total_caveat,
    total_figures,
    trust_figures,
    verdict_words,
)
from codecore.pipeline.result import Result
from codecore.pipeline.stages.estimate import RESULT
from codecore.ui.state.session import workspace
from codecore.ui.widgets.display import show_figures
from codecore.ui.widgets.status import WARNING_ICON, show_notices
from codecore.ui.widgets.text import plain

_BADGES = {False: ":red-badge", True: ":green-badge", None: ":gray-badge"}


def show_totals(result: Result) -> None:
    """Show how much traffic there is, and how it meets the counts."""
    show_figures(*total_figures(result))


def show_caveats(result: Result) -> None:
    """Say how far to trust the totals and the flows."""
    st.markdown(total_caveat(result))
    _show_verdict(result)


def show_trust(result: Result) -> None:
    """Show the error on the counts that were used beside that on hidden ones, and the verdict."""
    show_figures(*trust_figures(result))
    _show_verdict(result)


def show_fit(rows: pd.DataFrame) -> None:
    """Show the usual measures of fit, for some rows of `Result.judged_fit`."""
    show_figures(*match_figures(rows))


def show_checks(result: Result) -> None:
    """List a reviewer's checks, the failures first and in the open."""
    if not result.checks:
        return
    warned = {it.code: it for it in result.warnings}
    lines = [
        f"- {_BADGES[it.passed]}[{OUTCOMES[it.passed]}] **{plain(it.title)}.** "
        + plain(warned.get(it.code, it.finding))
        for it in sorted(result.checks, key=lambda it: list(_BADGES).index(it.passed))
    ]
    title, is_faulty = f"A reviewer's checks: {check_tally(result)}", bool(result.faults)
    with st.expander(title, is_faulty, icon=WARNING_ICON if is_faulty else ":material/check:"):
        st.markdown("\n".join(lines))
        st.caption(ABOUT_CHECKS)


def show_cautions(result: Result) -> None:
    """List the warnings that `show_checks` does not."""
    listed = {it.code for it in result.checks}
    show_notices(it for it in at_level(Level.WARNING, result.notices) if it.code not in listed)


def _untested_words() -> str:
    """Return what stands in for a test on hidden counts that has not finished."""
    if workspace().is_in_hand(RESULT):
        return (
            "**Testing on hidden counts…** The flows are final. How far to trust them on "
            "uncounted roads will appear here."
        )
    return (
        "**Not tested on uncounted roads.** The test on hidden counts did not finish. Choose "
        "**Estimate flows** on the Flows page to run it."
    )


def _show_verdict(result: Result) -> None:
    words = _untested_words() if result.awaits_test else verdict_words(result)
    if not result.study.settings.holdout:
        words += (
            " Clear that box under **Expert settings** on the Flows page before you rely on this."
        )
    st.info(words, icon=":material/balance:")
