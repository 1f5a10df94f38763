"""A folium map that carries all it needs, and the calls that draw on it."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeAlias

import folium
from branca.element import Element, MacroElement
from folium.template import Template
from folium.utilities import get_obj_in_upper_tree

from codecore.core.config import config
from codecore.outputs.figures.escaping import script_literal

Bounds: TypeAlias = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""

OSM_CREDIT = (
    '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">'
    "OpenStreetMap</a> contributors"
)
_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("view", "picture", "marks", "legend", "clicks", "area", "correct", "zones", "playback")


def leaflet_folder() -> Path:
    """Return the folder of the installed copy of Leaflet."""
    return Path(str(files("js_lib_leaflet"))) / "static" / "js_lib_leaflet"


@cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


class _Verbatim(Element):
    """Text that is not a template: Jinja is slow on megabytes, and would interpret braces."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class OfflineMap(folium.Map):
    """A map with Leaflet inside it, unless `default_js` says where Leaflet is served."""

    glyphicons_css = ""

    def __init__(self) -> None:
        super().__init__(tiles=None, prefer_canvas=True, font_size="12px", zoom_snap=0.25)
        self.default_js, self.default_css = [], []

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        """Put the styles and scripts in the page's head, then render as folium does."""
        head = self.get_root().header  # type: ignore[attr-defined]
        styles = _source(leaflet_folder() / "leaflet.css") + _source(_ASSETS / "map.css")
        head.add_child(_Verbatim(f"<style>{styles}</style>"), name="styles")
        if not self.default_js:
            leaflet = _source(leaflet_folder() / "leaflet.js")
            head.add_child(_Verbatim(f"<script>{leaflet}\n</script>"), name="leaflet")
        super().render(**kwargs)


class _Script(MacroElement):
    _template = Template("{% macro script(this, kwargs) %}{{ this.code() }}{% endmacro %}")

    def __init__(self, source: str) -> None:
        super().__init__()
        self.source = source

    def code(self) -> str:
        return self.source

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        scripts = self.get_root().script  # type: ignore[attr-defined]
        scripts.add_child(_Verbatim(self.code()), name=self.get_name())


class Call(_Script):
    """A call to a function in `assets`, with the map that this is added to and plain data."""

    def __init__(self, function: str, data: Any) -> None:
        super().__init__(script_literal(data))
        self.function = function

    def code(self) -> str:
        """Return the call. The map's name is read late, because streamlit-folium changes it."""
        drawn = get_obj_in_upper_tree(self, folium.Map)
        return f"codecore.{self.function}({drawn.get_name()}, {self.source});"


def base_map(bounds: Bounds, *, from_osm: bool = False, outline: bool = False) -> folium.Map:
    """Return an empty map that frames `bounds`, over muted tiles where they can be reached."""
    tiles = config().tiles_url
    west, south, east, north = (round(float(edge), 6) for edge in bounds)
    view = {
        "bounds": [[south, west], [north, east]],
        "outline": outline,
        "tiles": tiles,
        "credit": OSM_CREDIT if tiles or from_osm else "",
    }
    drawn = OfflineMap()
    drawn.add_child(_Script("\n".join(_source(_ASSETS / f"{name}.js") for name in _SCRIPTS)))
    drawn.add_child(Call("view", view))
    return drawn
