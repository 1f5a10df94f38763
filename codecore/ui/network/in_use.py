"""Where the study's streets came from, and the other places that go by their name."""

import streamlit as st

from codecore.network.areas import spanned_km2
from codecore.network.model import Network
from codecore.network.place_text import FOUND, other_places, split_place
from codecore.outputs.figures.text import listed
from codecore.pipeline.inputs import Demo, Download, Source, Upload
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls
from codecore.ui.widgets.text import plain


def load(source: Source) -> None:
    """Have the streets of another source read, with their zones."""
    controls.attempt(lambda: workspace().choose_source(source), [ZONES])


def show_in_use() -> None:
    """Name the source of the network on the map, if there is one."""
    made = workspace().last(NETWORK)
    if made is None or made.inputs.source is None:
        return
    icon, words = _described(made.inputs.source, made.value)
    with st.container(border=True, key="in_use", gap="xsmall"):
        st.caption("Streets in use")
        st.markdown(f":material/{icon}: {plain(words)}")
        if others := other_places(made.value.notes):
            # A new key closes the list, once one of its places has come.
            key = f"others_{hash(made.inputs.source)}"
            with st.popover(f"Other places found ({len(others)})", width="stretch", key=key):
                offer_places(others, "other_place")


def offer_places(places: dict[str, str], key: str) -> None:
    """Show a button that downloads each place, given its label by its text."""
    for number, (text, label) in enumerate(places.items()):
        st.button(
            plain(label),
            icon=":material/download:",
            type="tertiary",
            on_click=load,
            args=(Download(text),),
            key=f"{key}_{number}",
        )


def _described(source: Source, network: Network) -> tuple[str, str]:
    match source:
        case Demo():
            return "science", "Central Helsinki, from the demo"
        case Upload(files):
            return "description", listed([file.name for file in files])
        case Download(str(text)):
            found = (
                it.partition(" was taken to be ")[2] for it in network.notes if it.code == FOUND
            )
            return "location_on", next(found, "").removesuffix(".") or split_place(text)[0]
        case Download(tuple((west, south, east, north))):
            sides = f"latitude {south:.3f} to {north:.3f}, longitude {west:.3f} to {east:.3f}"
            return "crop_free", f"A box: {sides}"
        case Download(shape):
            return "polyline", f"A drawn area that spans {spanned_km2(shape):,.1f} km²"
