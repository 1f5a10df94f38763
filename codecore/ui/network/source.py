"""The Network page's choice of where the streets come from."""

from typing import Any

import shapely
import streamlit as st

from codecore.core.config import config
from codecore.core.errors import DownloadError
from codecore.core.files import InputFile
from codecore.core.notices import Level, at_level
from codecore.network.sense import mentioned
from codecore.network.services import NOMINATIM, OVERPASS, TILES_POLICY
from codecore.network.settings import FORMATS, FileSettings
from codecore.outputs.figures.mapping.placing import extent
from codecore.pipeline.inputs import Download, Source, Upload
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.ui.network.in_use import load, show_in_use
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls
from codecore.ui.widgets.map_view import pick_area
from codecore.ui.widgets.text import plain

_SIDES = {"West": 180.0, "South": 90.0, "East": 180.0, "North": 90.0}
_OF_FILES = {"length_unit", "crs", *vars(FileSettings())}


def choose_source() -> bool:
    """Show the ways to get a network. Return whether the user has chosen to draw an area."""
    state, work = st.session_state, workspace()
    made = work.last(NETWORK)
    in_use = made.inputs.source if made else None
    # Streets that are only asked for may be refused, and the form must then stay as it was.
    if (held := in_use or work.inputs.source) != (before := state.get("source_shown")):
        # After a reload, what was refused can still be changed and sent again.
        source = work.refusal.source if work.refusal and not before else work.inputs.source
        state["source_shown"], state["is_redrawing"] = held, in_use not in (None, source)
        if before or isinstance(source, Download | Upload):
            _fill_in(source)
    state.setdefault("way", "Place")
    with st.container():
        show_in_use()
    way = st.segmented_control(
        "Where the streets come from",
        ["Place", "Box", "Draw", "Upload"],
        required=True,
        width="stretch",
        label_visibility="collapsed",
        key="way",
        persist_state="session",
    )
    is_drawn = isinstance(in_use, Download) and isinstance(in_use.area, shapely.Geometry)
    is_drawing = way == "Draw" and (not is_drawn or state.get("is_redrawing", False))
    with st.container():
        if way == "Place":
            _by_place()
        elif way == "Box":
            _by_box()
        elif is_drawing:
            st.markdown("Draw the area on the map, then download its streets.")
        if way == "Draw" and is_drawn:
            st.button(
                "Back to the streets" if is_drawing else "Change the area",
                width="stretch",
                on_click=state.update,
                args=({"is_redrawing": not is_drawing},),
            )
        if way != "Upload":
            st.caption(policies())
        error = work.refusal.error if work.refusal else work.failure(NETWORK)
        if way == "Upload" or isinstance(error, DownloadError):
            _by_upload(in_use)
    return is_drawing


def policies() -> str:
    """Return Markdown that links the rules of the services that a download uses."""
    links = [f"[streets]({OVERPASS.policy})", f"[place search]({NOMINATIM.policy})"]
    links += [f"[background map]({TILES_POLICY})"] * bool(config().tiles_url)
    return f"OpenStreetMap's servers are shared. Usage policies: {', '.join(links)}."


def draw_area() -> None:
    """Show the map to draw on, and the button that downloads what is drawn."""
    state, made = st.session_state, workspace().last(NETWORK)
    lines = made.value.links.geometry if made else None
    # Giving the map each new shape would load it again. The button shows whether it is up already.
    if "download_drawn" not in state or "area_at_first" not in state:
        state["area_at_first"] = state.get("drawn_area")
    above = st.container()
    bounds = None if lines is None else extent(lines)
    area = state["drawn_area"] = pick_area(bounds, key="area", drawn=state["area_at_first"])

    def download() -> None:
        state["area_at_first"] = area
        if made and made.inputs.source == Download(area):
            state["is_redrawing"] = False
        load(Download(area))

    above.button(
        "Download the drawn area",
        type="primary",
        icon=":material/download:",
        disabled=area is None,
        on_click=download,
        key="download_drawn",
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


def _fill_in(source: Source | None) -> None:
    """Make the form show a source, and nothing of an earlier one."""
    form: dict[str, Any] = {"way": "Place", "place": "", "drawn_area": None} | dict.fromkeys(_SIDES)
    match source:
        case Upload():
            form["way"] = "Upload"
        case Download(str(place)):
            form["place"] = place
        case Download(tuple(box)):
            form |= {"way": "Box"} | dict(zip(_SIDES, map(float, box), strict=True))
        case Download(shape):
            form |= {"way": "Draw", "drawn_area": shape}
    st.session_state.update(form, area_at_first=form["drawn_area"])


def _by_place() -> None:
    def download() -> None:
        if place := st.session_state["place"].strip():
            load(Download(place))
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
            load(Download((west, south, east, north)))

    for column, (side, most) in zip([*st.columns(2), *st.columns(2)], _SIDES.items(), strict=True):
        column.number_input(
            f"{side} (°)", -most, most, None, 0.001, "%.5f", key=side, persist_state="session"
        )
    st.button("Download streets", type="primary", width="stretch", on_click=download)


def _by_upload(in_use: Source | None) -> None:
    def take(files: tuple[InputFile, ...]) -> None:
        load(Upload(files))

    controls.drop_files(
        "Network file",
        "network_files",
        take,
        accept_multiple_files=True,
        help=f"{FORMATS}. Choose a network's files together.",
    )
    if isinstance(source := workspace().inputs.source, Upload) and source != in_use:
        st.markdown(":material/description: " + plain(", ".join(f.name for f in source.files)))
    else:
        st.caption("OpenStreetMap, osmnx, GMNS, TNTP, SUMO, or a GIS layer of lines.")
