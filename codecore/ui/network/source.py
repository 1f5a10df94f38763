"""The Network page's choice of where the streets come from."""

import streamlit as st

from codecore.core.errors import DownloadError
from codecore.core.files import InputFile
from codecore.core.notices import Level, at_level
from codecore.network.sense import mentioned
from codecore.network.settings import FORMATS, FileSettings
from codecore.outputs.figures.mapping.placing import extent
from codecore.pipeline.inputs import Download, Source, Upload
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls
from codecore.ui.widgets.map_view import pick_area
from codecore.ui.widgets.text import plain

_SIDES = {"West": 180.0, "South": 90.0, "East": 180.0, "North": 90.0}
_OF_FILES = {"length_unit", "crs", *vars(FileSettings())}


def choose_source() -> bool:
    """Show the ways to get a network. Return whether the user has chosen to draw an area."""
    way = st.segmented_control(
        "Where the streets come from",
        ["Place", "Box", "Draw", "Upload"],
        default="Place",
        required=True,
        width="stretch",
        label_visibility="collapsed",
        key="way",
        persist_state="session",
    )
    if way == "Place":
        _by_place()
    elif way == "Box":
        _by_box()
    elif way == "Draw":
        st.caption("Draw the area on the map, then download its streets from OpenStreetMap.")
    if way == "Upload" or isinstance(workspace().failure(NETWORK), DownloadError):
        _by_upload()
    return way == "Draw"


def draw_area() -> None:
    """Show the map to draw on, and the button that downloads what is drawn."""
    made = workspace().last(NETWORK)
    lines = made.value.links.geometry if made else None
    above = st.container()
    area = pick_area(None if lines is None else extent(lines), key="area")

    def download() -> None:
        st.session_state["way"] = "Place"
        _load(Download(area))

    above.button(
        "Download the drawn area",
        type="primary",
        icon=":material/download:",
        disabled=area is None,
        on_click=download,
    )


def source_settings() -> None:
    """Show the road classes, and what some files leave unsaid."""
    work = workspace()
    network = work.current(NETWORK)
    uploaded = isinstance(work.inputs.source, Upload)
    needed = network.km_per_unit is None if network else uploaded and bool(work.failure(NETWORK))
    failure, notes = work.failure(NETWORK), network.notes if network else ()
    errors = [failure.message] if failure else []
    needed |= uploaded and bool(mentioned(at_level(Level.WARNING, notes)) & _OF_FILES)
    with st.expander("Road classes and units", expanded=needed):
        if uploaded:
            controls.show("length_unit", then=[ZONES])
            controls.show("network_crs", label="Coordinate system", then=[ZONES])
            # Few of these bear on any one file, and its reader has mentioned those that do.
            last = work.last(NETWORK)
            bearing = mentioned([*(last.value.notes if last else ()), *errors])
            given = vars(work.inputs.network_settings)
            bearing |= {name for name, value in given.items() if value not in (None, ())}
            controls.panel("network_files", then=[ZONES], only=bearing)
        else:
            controls.show("buffer_m")
        controls.show("road_classes")


def _load(source: Source) -> None:
    work = workspace()
    work.choose_source(source)
    work.request(ZONES)


def _by_place() -> None:
    def download() -> None:
        if place := st.session_state["place"].strip():
            _load(Download(place))
        else:
            st.toast("Type the name of a place first.")

    with st.form("by_place", border=False):
        st.text_input(
            "Town or district",
            placeholder="Kreuzberg, Berlin",
            help="Its streets are downloaded from OpenStreetMap.",
            key="place",
            persist_state="session",
        )
        st.form_submit_button(
            "Download streets", type="primary", width="stretch", on_click=download
        )


def _by_box() -> None:
    def download() -> None:
        west, south, east, north = box = [st.session_state[side] for side in _SIDES]
        if None in box:
            st.toast("Give all four sides of the box first.")
        else:
            _load(Download((west, south, east, north)))

    for column, (side, most) in zip([*st.columns(2), *st.columns(2)], _SIDES.items(), strict=True):
        column.number_input(
            f"{side} (°)", -most, most, None, 0.001, "%.5f", key=side, persist_state="session"
        )
    st.button("Download streets", type="primary", width="stretch", on_click=download)


def _by_upload() -> None:
    def take(files: tuple[InputFile, ...]) -> None:
        _load(Upload(files))

    controls.drop_files(
        "Network file",
        "network_files",
        take,
        accept_multiple_files=True,
        help=f"{FORMATS}. Choose a network's files together.",
    )
    if isinstance(source := workspace().inputs.source, Upload):
        st.markdown(":material/description: " + plain(", ".join(f.name for f in source.files)))
    else:
        st.caption("OpenStreetMap, osmnx, GMNS, TNTP, SUMO, or a GIS layer of lines.")
