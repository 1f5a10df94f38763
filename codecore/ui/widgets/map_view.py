"""Maps on a page, with nothing fetched from elsewhere and no rerun on panning."""

import copy
from collections.abc import Callable
from typing import Any

import folium
import shapely
import streamlit as st
from shapely.affinity import translate
from streamlit.components.v1 import declare_component
from streamlit_folium import st_folium

from codecore.outputs.figures.mapping.base import Bounds, leaflet_folder
from codecore.outputs.figures.maps import area_map

OnRequest = Callable[[dict[str, Any]], None]


def show_map(
    drawn: folium.Map,
    *,
    key: str,
    height: int = 620,
    on_request: OnRequest | None = None,
    overlay: folium.FeatureGroup | None = None,
) -> None:
    """Show a map across the page. The map is left unchanged, so it may be cached.

    `on_request` is given each thing that the user asks for on the map. A new `overlay` is drawn
    without loading the map again.
    """

    def hand_over() -> None:
        requests = (st.session_state[key] or {}).get("all_drawings")
        # A map may report its last request again, and a second flip would undo the first.
        if on_request and requests and requests != st.session_state.get(f"{key}_handled"):
            st.session_state[f"{key}_handled"] = requests
            on_request(requests[-1]["properties"])

    returned = ["all_drawings"] if on_request else []
    _mount(drawn, key=key, height=height, returned=returned, on_change=hand_over, overlay=overlay)


def pick_area(
    bounds: Bounds | None, *, key: str, drawn: shapely.Polygon | None = None
) -> shapely.Polygon | None:
    """Show a map opened at `bounds`, or at an area that is already `drawn`.

    Return the area that is on it now, in longitude and latitude.
    """
    drawings = _mount(area_map(bounds, drawn), key=key, height=560, returned=["all_drawings"])
    if not drawings.get("all_drawings"):
        return drawn if drawings.get("all_drawings") is None else None
    area = shapely.Polygon(drawings["all_drawings"][-1]["geometry"]["coordinates"][0])
    if not area.is_valid:
        st.warning("That outline crosses itself or encloses nothing. Draw it again.")
        return None
    # The world repeats sideways, and a copy of it has longitudes beyond 180°.
    return translate(area, xoff=-360 * round(area.centroid.x / 360))


def _mount(
    drawn: folium.Map,
    *,
    key: str,
    height: int,
    returned: list[str],
    on_change: Callable[[], None] | None = None,
    overlay: folium.FeatureGroup | None = None,
) -> dict[str, Any]:
    # Declaring a folder as a component is how Streamlit serves it, also under a base path.
    leaflet = declare_component("leaflet", path=leaflet_folder())
    # st_folium renames the parts of the map that it is given.
    drawn = copy.deepcopy(drawn)
    drawn.default_js = [("leaflet", f"../{leaflet.name}/leaflet.js")]
    page = drawn.get_root()
    page.header._children.pop("leaflet", None)  # type: ignore[attr-defined]
    state = st_folium(
        drawn,
        key=key,
        height=height,
        use_container_width=True,
        returned_objects=returned,
        on_change=on_change,
        feature_group_to_add=copy.deepcopy(overlay),
    )
    return state or {}
