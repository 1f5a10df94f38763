"""The shape that the pages share, which leaves most of a laptop's screen to the map."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

_STYLE = """<style>
[data-testid=stMainBlockContainer] { padding-left: 2rem; padding-right: 2rem; }
[data-testid=stMetric] > div { padding-top: 0.4rem; padding-bottom: 0; }
/* Streamlit would cut a long label short, and its unit comes last. */
[data-testid=stMetricLabel] *, [data-testid=stMetricValue] * { white-space: normal; }
.st-key-heading { align-items: baseline; }
.st-key-heading h1 { padding: 0 0 1rem; }
[class*=st-key-handed_over] { display: none; }
[data-testid=stLayoutWrapper]:has(> [class*=st-key-handed_over]) { display: none; }
</style>"""


def apply_style() -> None:
    """Set what Streamlit's theme has no setting for."""
    st.html(_STYLE)


def side_and_main() -> tuple[DeltaGenerator, DeltaGenerator]:
    """Return a narrow column for the controls, and a wide one for the map."""
    side, main = st.columns([1, 3], gap="small")
    return side, main
