"""A network downloaded from OpenStreetMap."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Collection
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from codecore.core.config import config
from codecore.core.errors import DownloadError, InputError
from codecore.core.notices import Audience, about, note
from codecore.core.progress import Progress, part_of, silent
from codecore.network.cache import cached, downloads_folder, store
from codecore.network.classes import highway_values
from codecore.network.finish import finished
from codecore.network.model import Network
from codecore.network.osm.build import NoRoadsError, osm_network
from codecore.network.osm.extract import Extract
from codecore.network.osm.files import elements_extract, failure_remark
from codecore.network.osm.floor_area import with_floor_area
from codecore.network.osm.uses import LAND_USES
from codecore.network.settings import USUAL_BUFFER_M, CountedPeriod
from codecore.network.unpack import MAX_UNPACKED_BYTES
from codecore.tables.coordinates import in_degree_range

_UPLOAD = "upload a network file instead, such as an .osm.pbf extract"
_RETRY = f"Try again later or with a smaller area, or {_UPLOAD}."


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
    deadline = time.monotonic() + settings.download_seconds
    folder, notes = downloads_folder(), []
    if isinstance(area, str):
        name = " ".join(area.split())
        found, outline = _place(name, folder, deadline, part_of(progress, 0, 0.1))
        notes.append(note("place_found", f"'{name}' was taken to be {found}."))
    else:
        outline = _outline(area)
        name = "Area " + ", ".join(f"{edge:.4f}" for edge in outline.bounds)
    _refuse_if_too_large(outline, name)
    if isinstance(area, str) and buffer_m:
        outline = _buffered(outline, buffer_m)
        fact = f"The roads reach {buffer_m:,.0f} m beyond the place's boundary."
        notes.append(note("buffer", fact, "You can change that" + about("buffer") + "."))

    # A plain outline is quicker for the server; the builder cuts roads to the true one.
    request = {"url": settings.overpass_url, "area": outline.convex_hull.wkt, "highways": highways}
    kept = cached(folder, request)
    answer = kept or _ask(
        "The OpenStreetMap server", request, deadline, part_of(progress, 0.1, 0.5)
    )
    progress(0.5, "Building the street network")
    extract = replace(_complete_extract(answer["replies"]), outlines=None)
    try:
        network = osm_network(extract, name, road_classes=road_classes, area=outline, period=period)
    except NoRoadsError as error:
        raise DownloadError(
            f"{name} has no drivable road of the chosen classes in OpenStreetMap. Check that "
            f"longitude comes before latitude, choose a larger area or more classes, or {_UPLOAD}."
        ) from error
    notes.append(note("downloaded", f"Downloaded from OpenStreetMap on {answer['date']}."))
    if not kept and not store(folder, request, answer):
        fact = "The download could not be kept, because the cache folder is not writable."
        notes.append(note("not_cached", fact, to=Audience.ANALYST))
    network = _with_buildings(network, request["area"], deadline, part_of(progress, 0.6, 1))
    progress(1.0, "Built the street network")
    return finished(replace(network, notes=(*notes, *network.notes)), open_gaps)


def _with_buildings(network: Network, area: str, deadline: float, progress: Progress) -> Network:
    """Ask for buildings and land use apart from the roads, which must not fail with them."""
    request = {"url": config().overpass_url, "area": area, "land_uses": LAND_USES}
    kept = cached(downloads_folder(), request)
    try:
        answer = kept or _ask("The OpenStreetMap server", request, deadline, progress)
        outlines = _complete_extract(answer["replies"]).outlines
    except DownloadError:
        fact = "Buildings and land use could not be downloaded, so the network has only streets."
        return replace(network, notes=(*network.notes, note("no_buildings", fact)))
    if not kept:
        store(downloads_folder(), request, answer)
    return with_floor_area(network, outlines) if outlines else network


def _buffered(outline: shapely.Geometry, metres: float) -> shapely.Geometry:
    middle = outline.centroid
    local = pyproj.Proj(proj="aeqd", lon_0=middle.x, lat_0=middle.y, ellps="WGS84")
    wider = shapely.transform(outline, lambda xy: np.column_stack(local(*xy.T))).buffer(metres, 4)
    return shapely.transform(
        wider, lambda xy: np.column_stack(local(xy[:, 0], xy[:, 1], inverse=True))
    )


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


def _refuse_if_too_large(outline: shapely.Geometry, name: str) -> None:
    equal_area = pyproj.Proj(proj="cea", ellps="WGS84")
    hull = shapely.transform(outline.convex_hull, lambda xy: np.column_stack(equal_area(*xy.T)))
    if (km2 := hull.area / 1e6) > (most := config().download_km2):
        raise DownloadError(
            f"{name} spans {km2:,.0f} km², and the limit for a download is {most:,.0f} km². "
            f"Choose a smaller area, or {_UPLOAD}."
        )


def _place(
    query: str, folder: Path, deadline: float, progress: Progress
) -> tuple[str, shapely.Geometry]:
    """Return the full name and the outline of the place that best fits `query`."""
    if not query:
        raise InputError("The place name is empty. Type one such as 'Kamppi, Helsinki'.")
    request = {"url": config().nominatim_url, "place": query}
    if not (answer := cached(folder, request)):
        answer = _ask("The place search", request, deadline, progress)
        if answer["place"] is None:
            raise DownloadError(
                f"OpenStreetMap knows no area with a boundary called '{query}'. Check the "
                f"spelling, add the city or country, give a bounding box, or {_UPLOAD}."
            )
        store(folder, request, answer)
    return answer["place"], _outline(shapely.from_wkt(answer["outline"]))


def _complete_extract(replies: list[dict[str, Any]]) -> Extract:
    for reply in replies:
        if remark := failure_remark(reply):
            raise DownloadError(
                f"The OpenStreetMap server stopped before it had sent the whole area "
                f"('{remark}'). {_RETRY}"
            )
    incomplete = DownloadError(f"The OpenStreetMap server sent an incomplete reply. {_RETRY}")
    try:
        extract = elements_extract([element for reply in replies for element in reply["elements"]])
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise incomplete from error
    if any(node not in extract.positions for way in extract.ways for node in way.nodes):
        raise incomplete
    return replace(extract, is_complete=True)


def _ask(
    service: str, request: dict[str, Any], deadline: float, progress: Progress
) -> dict[str, Any]:
    answer = _osmnx_answer(service, request, deadline, progress)
    if "error" in answer:
        raise DownloadError(f"{service} {answer['error']}. Try again later, or {_UPLOAD}.")
    return answer | {"date": datetime.now(UTC).date().isoformat()}


def _osmnx_answer(
    service: str, request: dict[str, Any], deadline: float, progress: Progress
) -> dict[str, Any]:
    """Return osmnx's answer, from a process that ends at the deadline or if `progress` raises."""
    started, script = time.monotonic(), Path(__file__).with_name("osmnx_request.py")
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as output:
        question.write(json.dumps(request | {"seconds": max(deadline - started, 0)}).encode())
        question.seek(0)
        command = [sys.executable, "-P", str(script)]
        with subprocess.Popen(command, stdin=question, stdout=output) as process:
            try:
                while process.poll() is None:
                    if (waited := time.monotonic() - started) >= deadline - started:
                        raise DownloadError(
                            f"{service} did not answer within {config().download_seconds:g} "
                            f"seconds. {_RETRY}"
                        )
                    progress(waited / (waited + 15), "Waiting for OpenStreetMap")
                    time.sleep(0.1)
            finally:
                process.kill()
        if process.returncode:
            raise DownloadError(f"The download stopped unexpectedly. {_RETRY}")
        if output.seek(0, 2) > MAX_UNPACKED_BYTES:
            raise DownloadError(
                f"The area holds more than {MAX_UNPACKED_BYTES / 1e6:,.0f} MB of roads. "
                f"Choose a smaller area or fewer road classes, or {_UPLOAD}."
            )
        output.seek(0)
        return json.load(output)
