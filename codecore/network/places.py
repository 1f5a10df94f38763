"""Which of a search's results a place's name means, and the area that it covers."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import shapely
from shapely.geometry import shape

from codecore.core.config import config
from codecore.core.errors import DownloadError, InputError, Question
from codecore.core.notices import Audience, Message, Notice, about, note, warning
from codecore.core.progress import Progress
from codecore.network.areas import buffered, spanned_km2
from codecore.network.asking import Deadline, ask
from codecore.network.cache import cached, downloads_folder, store
from codecore.network.model import LOCALITIES
from codecore.network.place_text import DOUBT, FOUND, NO_TOWN, OTHER, POINT, place_flag, split_place
from codecore.network.services import NOMINATIM, UPLOAD

_SETTLEMENTS = {
    *LOCALITIES,
    *("municipality", "township", "civil_parish", "city_district", "subdistrict", "district"),
    *("county", "province", "region", "state", "country", "island", "postcode"),
}
_BOUNDARIES = {"administrative", "ceremonial", "political", "census", "statistical", "postal_code"}
_MOST_OFFERED = 8
_LEAST_REACH_M = 1000.0
"""Of the box round a place that has no boundary."""
_RIVAL_SHARE = 0.75
"""A result with this share of the chosen one's importance may as well have been meant."""
_BOUNDARY_TO_BOX = 4
"""A boundary that is larger than this many of a point's boxes is its county's, not its own."""


@dataclass(frozen=True)
class Place:
    """One result. Where OpenStreetMap has no boundary for it, `outline` is a box."""

    id: str
    full_name: str
    kind: str
    importance: float
    is_settlement: bool
    """True for an administrative area too."""
    has_boundary: bool
    outline: shapely.Geometry

    def __str__(self) -> str:
        size = f"{km2:,.0f}" if (km2 := spanned_km2(self.outline)) >= 10 else f"{km2:.2g}"
        extent = f"{size} km²" if self.has_boundary else "no boundary"
        return f"{self.full_name} ({self.kind}, {extent})"

    def is_boundary_of(self, point: "Place") -> bool:
        """Return whether this is the same settlement as one that is mapped as a point."""
        names = {it.full_name.partition(",")[0].casefold() for it in (self, point)}
        return (
            self.has_boundary
            and not point.has_boundary
            and len(names) == 1
            and self.outline.contains(point.outline.centroid)
            and self.outline.area <= _BOUNDARY_TO_BOX * point.outline.area
        )


def find_place(text: str, deadline: Deadline, progress: Progress) -> tuple[Place, list[Notice]]:
    """Return the place that a text means, and what to tell the user of it and of its namesakes."""
    name, wanted = split_place(text)
    if not name:
        raise InputError("The place name is empty. Type one such as 'Kamppi, Helsinki'.")
    places = _search(name, deadline, progress)
    settlements = [it for it in places if it.is_settlement]
    if wanted:
        chosen = next((it for it in places if it.id == wanted), None)
        if chosen is None:
            raise _which(f"OpenStreetMap has no {wanted} among its results.", name, places)
    elif settlements:
        first = settlements[0]
        chosen = next((it for it in settlements if it.is_boundary_of(first)), first)
    elif places[0].has_boundary:
        chosen = places[0]  # Such as an airport or a campus.
    else:
        raise _which(f"OpenStreetMap knows no town or district called '{name}'.", name, places)
    others = [it for it in places if it is not chosen]
    if others and (too_large := why_too_large(chosen.outline, chosen.full_name)):
        raise _which(too_large, name, others)
    notices = [note(FOUND, f"'{name}' was taken to be {chosen}.")]
    if not (wanted or settlements):
        fact = f"No town or district is called '{name}', so the streets are those of {chosen}."
        advice = "If you meant a town, check its spelling" + about("place") + "."
        notices.append(warning(NO_TOWN, fact, advice))
    if not chosen.has_boundary:
        fact = (
            f"{name} is mapped only as a point or a line, with no boundary, so a box of "
            f"{spanned_km2(chosen.outline):,.0f} km² round it was taken."
        )
        advice = "For another area, draw it or give its box" + about("bbox") + "."
        notices.append(warning(POINT, fact, advice))
    if not wanted and (rival := _rival(chosen, others)):
        fact = f"'{name}' may also mean {rival}, but was taken to be {chosen.full_name}."
        advice = "Choose one, or add the county or country" + about("place") + "."
        notices.append(warning(DOUBT, fact, advice, to=Audience.ANALYST))
    for key, place in _offered(name, others).items():
        fact = f"Also found: {place}" + place_flag(key) + "."
        notices.append(note(OTHER, fact, to=Audience.ANALYST))
    return chosen, notices


def why_too_large(outline: shapely.Geometry, name: str) -> str | None:
    """Return why an area may not be downloaded, if it is over the operator's limit."""
    if (km2 := spanned_km2(outline)) > (most := config().download_km2):
        return f"{name} spans {km2:,.0f} km², and the limit for a download is {most:,.0f} km²."
    return None


def _rival(chosen: Place, others: Sequence[Place]) -> Place | None:
    for other in others:
        least = chosen.importance * (_RIVAL_SHARE if other.is_settlement else 1)
        if other.importance >= least and not other.outline.intersects(chosen.outline):
            return other
    return None


def _offered(name: str, places: Sequence[Place]) -> dict[str, Place]:
    first = sorted(places, key=lambda it: not it.is_settlement)[:_MOST_OFFERED]
    return {f"{name} [{it.id}]": it for it in first}


def _which(cause: str, name: str, places: Sequence[Place]) -> Question:
    choices = {key: str(place) for key, place in _offered(name, places).items()}
    lines = (f"\n{label}" + place_flag(key) for key, label in choices.items())
    lead = f"{cause} Give another name or a box, or choose one of these:"
    return Question(Message(lead, *lines), name, "place", choices)


def _search(name: str, deadline: Deadline, progress: Progress) -> list[Place]:
    """Return all that goes by a name, the best known first."""
    request = {"url": config().nominatim_url, "search": name}
    kept = cached(downloads_folder(), request)
    answer = kept or ask(NOMINATIM, request, deadline, progress)
    try:
        # One object comes once for each of its main tags.
        found = sorted(map(_place, answer["results"]), key=lambda it: it.is_settlement)
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        shapely.errors.ShapelyError,
    ) as error:
        raise DownloadError(
            f"{NOMINATIM.title} sent a reply that is not a list of places. Try again later, give "
            f"a bounding box, or {UPLOAD}."
        ) from error
    if not found:
        raise DownloadError(
            f"OpenStreetMap knows no area or place called '{name}'. Check the spelling, add the "
            f"city or country, give a bounding box, or {UPLOAD}."
        )
    if not kept:
        store(downloads_folder(), request, answer)
    return sorted({it.id: it for it in found}.values(), key=lambda it: -it.importance)


def _place(result: dict[str, Any]) -> Place:
    group, kind = result.get("class", "place"), result.get("type", "area")
    if group in ("boundary", "landuse") and result.get("addresstype") in _SETTLEMENTS:
        group, kind = "place", result["addresstype"]
    is_settlement = kind in {"place": {*_SETTLEMENTS, "area"}, "boundary": _BOUNDARIES}.get(
        group, ()
    )
    kind = {"administrative": "administrative area", "yes": group}.get(kind, kind)
    mapped = shape(result["geojson"]) if "geojson" in result else shapely.Point()
    outline = shapely.make_valid(mapped, method="structure", keep_collapsed=False)
    if not (has_boundary := bool(outline.area)):
        south, north, west, east = map(float, result["boundingbox"])
        least = buffered(shapely.Point(float(result["lon"]), float(result["lat"])), _LEAST_REACH_M)
        outline = shapely.GeometryCollection(
            [shapely.box(west, south, east, north), least]
        ).envelope
    full_name = str(result["display_name"])
    # A postcode is no object of OpenStreetMap's, and the search's own ids do not last.
    key = f"P{zlib.crc32(full_name.encode())}"
    if result.get("osm_type") and result.get("osm_id"):
        key = f"{result['osm_type'][0].upper()}{result['osm_id']}"
    importance = float(result.get("importance") or 0)
    return Place(
        key, full_name, kind.replace("_", " "), importance, is_settlement, has_boundary, outline
    )
