"""A network downloaded from OpenStreetMap."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import shapely

from codecore.core.config import config
from codecore.core.errors import DownloadError, InputError
from codecore.core.notices import Audience, Notice, about, note
from codecore.core.progress import NEWS, Progress, part_of, silent
from codecore.network.areas import buffered
from codecore.network.asking import Deadline, ask
from codecore.network.cache import cached, downloads_folder, store
from codecore.network.classes import highway_values
from codecore.network.finish import finished
from codecore.network.model import Network
from codecore.network.osm.build import NoRoadsError, osm_network
from codecore.network.osm.extract import Extract
from codecore.network.osm.files import elements_extract, failure_remark
from codecore.network.osm.floor_area import with_floor_area
from codecore.network.osm.uses import LAND_USES
from codecore.network.place_text import DOUBT, split_place
from codecore.network.places import find_place, why_too_large
from codecore.network.services import OVERPASS, RETRY, UPLOAD
from codecore.network.settings import USUAL_BUFFER_M, CountedPeriod
from codecore.tables.coordinates import in_degree_range


def download_network(
    area: str | tuple[float, float, float, float] | shapely.Polygon | shapely.MultiPolygon,
    *,
    road_classes: Collection[str] | None = None,
    buffer_m: float = USUAL_BUFFER_M,
    open_gaps: Collection[str] = (),
    period: CountedPeriod | None = None,
    progress: Progress = silent,
) -> Network:
    """Return the roads in a named place, a box of (west, south, east, north) or a polygon.

    A place is taken with `buffer_m` around it, since its boundary often runs along a main road.
    """
    settings, highways = config(), sorted(highway_values(road_classes))
    deadline, folder = Deadline(), downloads_folder()
    notes: list[Notice] = []
    if isinstance(area, str):
        place, notes = find_place(area, deadline, part_of(progress, 0, 0.1))
        name, outline = split_place(area)[0], _outline(place.outline)
        for notice in notes:
            if notice.code != DOUBT:  # The others name every place already.
                NEWS.info("%s", notice)
    else:
        outline = _outline(area)
        name = "Area " + ", ".join(f"{edge:.4f}" for edge in outline.bounds)
    if too_large := why_too_large(outline, name):
        raise DownloadError(f"{too_large} Choose a smaller area, or {UPLOAD}.")
    if isinstance(area, str) and buffer_m:
        outline, edge = buffered(outline, buffer_m), "boundary" if place.has_boundary else "box"
        fact = f"The roads reach {buffer_m:,.0f} m beyond the place's {edge}."
        notes.append(note("buffer", fact, "You can change that" + about("buffer") + "."))

    # A plain outline is quicker for the server; the builder cuts roads to the true one.
    request = {"url": settings.overpass_url, "area": outline.convex_hull.wkt, "highways": highways}
    kept = cached(folder, request)
    answer = kept or ask(OVERPASS, request, deadline, part_of(progress, 0.1, 0.5))
    progress(0.5, "Building the street network")
    extract = replace(_complete_extract(answer["replies"]), outlines=None)
    try:
        network = osm_network(extract, name, road_classes=road_classes, area=outline, period=period)
    except NoRoadsError as error:
        raise DownloadError(
            f"{name} has no drivable road of the chosen classes in OpenStreetMap. Check that "
            f"longitude comes before latitude, choose a larger area or more classes, or {UPLOAD}."
        ) from error
    notes.append(note("downloaded", f"Downloaded from OpenStreetMap on {answer['date']}."))
    if not kept and not store(folder, request, answer):
        fact = "The download could not be kept, because the cache folder is not writable."
        notes.append(note("not_cached", fact, to=Audience.ANALYST))
    network = _with_buildings(network, request["area"], deadline, part_of(progress, 0.6, 1))
    progress(1.0, "Built the street network")
    return finished(replace(network, notes=(*notes, *network.notes)), open_gaps)


def _with_buildings(network: Network, area: str, deadline: Deadline, progress: Progress) -> Network:
    """Ask for buildings and land use apart from the roads, which must not fail with them."""
    request = {"url": config().overpass_url, "area": area, "land_uses": LAND_USES}
    kept = cached(downloads_folder(), request)
    try:
        answer = kept or ask(OVERPASS, request, deadline, progress)
        outlines = _complete_extract(answer["replies"]).outlines
    except DownloadError as error:
        fact = "Buildings and land use could not be downloaded, so the network has only streets."
        return replace(network, notes=(*network.notes, note("no_buildings", fact, error.message)))
    if not kept:
        store(downloads_folder(), request, answer)
    return with_floor_area(network, outlines) if outlines else network


def _outline(area: tuple[float, float, float, float] | shapely.Geometry) -> shapely.Geometry:
    if not isinstance(area, shapely.Geometry):
        if len(area) != 4 or not (area[0] < area[2] and area[1] < area[3]):
            raise InputError(
                f"{', '.join(map(str, area))} is not a bounding box. Give west, south, east, "
                "north in degrees, with west less than east and south less than north."
            )
        area = shapely.box(*area)
    if not in_degree_range(shapely.get_coordinates(area)):
        raise InputError(
            "The area is not in degrees. Give longitudes from -180 to 180, and latitudes from "
            "-90 to 90."
        )
    outline = shapely.make_valid(area, method="structure", keep_collapsed=False)
    if not outline.area:
        raise InputError("The shape encloses nothing. Draw a rectangle or a polygon.")
    return outline


def _complete_extract(replies: list[dict[str, Any]]) -> Extract:
    for reply in replies:
        if remark := failure_remark(reply):
            raise DownloadError(
                f"The OpenStreetMap server stopped before it had sent the whole area "
                f"('{remark}'). {RETRY}"
            )
    incomplete = DownloadError(f"The OpenStreetMap server sent an incomplete reply. {RETRY}")
    try:
        extract = elements_extract([element for reply in replies for element in reply["elements"]])
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise incomplete from error
    if any(node not in extract.positions for way in extract.ways for node in way.nodes):
        raise incomplete
    return replace(extract, is_complete=True)
