"""A count file of one site that does not say where it is, placed by a click."""

from typing import Any

import streamlit as st

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.network.model import Network
from codecore.outputs.figures.maps import pointing_map
from codecore.pipeline.stages.counts import COUNT_STAGES, Reading
from codecore.ui.navigation import link_to
from codecore.ui.widgets import controls
from codecore.ui.widgets.display import show_streets

CLICKED = "the place that you clicked"
"""The name of the list of one site that a click makes."""


def offer_a_click(reading: Reading, problem: InputError, network: Network | None) -> None:
    """Show the streets, if all that the file lacks is the place of its one site."""
    if not (isinstance(problem, Question) and problem.option == "locations"):
        return
    if reading.preview.site_count > 1:
        return
    if network is None or network.links.geometry is None:
        st.caption("If all its counts are of one site, load its streets, and then click it here.")
        link_to("network")
        return

    def place(asked: dict[str, Any]) -> None:
        rows = f"lat,lon\n{float(asked['lat']):.6f},{float(asked['lon']):.6f}\n"
        controls.store("locations_file", InputFile(CLICKED, rows.encode()), COUNT_STAGES)

    st.markdown("**Or, if all its counts are of one site, click that place on its street.**")
    show_streets("one_site_map", network, pointing_map, network, on_request=place)
