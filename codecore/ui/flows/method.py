"""Which method made a result, why, and with what settings."""

import streamlit as st

from codecore.outputs.figures.text import method_name
from codecore.outputs.report.method import chosen_words, solution_words
from codecore.pipeline.result import Result
from codecore.ui.widgets.text import plain


def show_method(result: Result) -> None:
    """Show the method, why it was chosen, its equilibrium gap, and the settings it chose."""
    who = "Chosen for you" if result.study.settings.method == "auto" else "You chose"
    lines = [f"**{who}: {method_name(result.method)}.** {plain(result.reason)}"]
    st.markdown("\n\n".join([*lines, *solution_words(result)]))
    if result.chosen:
        with st.expander("Settings that the counts chose"):
            for words in chosen_words(result):
                st.markdown(words)
