"""Where the nodes and links of a GMNS network lie."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from codecore.core.arrays import Floats, Ints, Shapes
from codecore.core.notices import Notice, note
from codecore.network.geometry import FURTHEST, lengths_in_metres, straight_lines, wkt_lines
from codecore.network.gmns.keys import rows_named
from codecore.network.scale import are_degrees, no_map
from codecore.network.unpack import check_links
from codecore.tables.coordinates import in_degree_range, to_lonlat
from codecore.tables.read import Table


class Places(NamedTuple):
    """Node positions and link lines in longitude and latitude, or None if they are unknown."""

    lonlat: Floats | None = None
    lines: Shapes | None = None
    drawn: Floats | None = None
    """Each line's length: in km, or with no map in the unit of the coordinates."""


def node_and_link_places(
    tables: Mapping[str, Table],
    ends: tuple[Ints, Ints],
    length: Floats,
    unit: str | None,
    stated_crs: str | None,
    chosen_crs: str | None,
    notes: list[Notice],
) -> Places:
    """Return where things lie. `length`, in `unit`, tells degrees from a sketch's own grid."""
    node = tables["node"]
    columns = node.find("x_coord", "lon", "x"), node.find("y_coord", "lat", "y")
    points = np.column_stack([_coordinate(node, column) for column in columns])
    if (unplaced := ~(np.abs(points) < FURTHEST).all(axis=1)).any():
        if not unplaced.all():
            line = node.lines[unplaced.argmax()]
            fact = f"There is no map, because {node.name}, line {line} has no coordinates."
            notes.append(note("no_map", fact))
        return Places()
    lines = _lines(tables, points[ends[0]], points[ends[1]], notes)
    # The chosen one may be meant for the counts or the zones, so the network's own comes first.
    crs = stated_crs or ("EPSG:4326" if are_degrees(points, *ends, length, unit) else chosen_crs)
    if stated_crs and chosen_crs and _is_degrees(stated_crs) and not in_degree_range(points):
        crs = chosen_crs
    if crs is None:
        notes.append(no_map(node.name))
        return Places(drawn=shapely.length(lines))
    lonlat = to_lonlat(points, crs, node.name)
    lines = shapely.transform(lines, partial(to_lonlat, crs=crs, name=tables["link"].name))
    return Places(lonlat, lines, lengths_in_metres(lines) / 1000)


def _is_degrees(crs: str) -> bool:
    return crs.upper().replace(" ", "").endswith(("4326", "WGS84"))


def _coordinate(node: Table, column: str | None) -> Floats:
    plain = node.numbers(column, grouped=False, lenient=True)
    return plain if in_degree_range(plain[:, None] / 2) else node.numbers(column)


def _lines(
    tables: Mapping[str, Table], starts: Floats, ends: Floats, notes: list[Notice]
) -> Shapes:
    link = tables["link"]
    text = link.text(link.find("geometry"))
    if shapes := tables.get("geometry"):
        ids, wkt = (shapes.text(shapes.require(key)) for key in ("geometry_id", "geometry"))
        rows = rows_named(ids, link.text(link.find("geometry_id")))
        text = np.where(text == "", np.append(wkt, "")[rows], text)
    check_links(link.name, len(text), sum(it.count(",") for it in text))
    lines = wkt_lines(text)
    usable = ~shapely.is_missing(lines)
    if (unread := ~usable & (text != "")).any():
        notes.append(
            note(
                "drawn_straight",
                f"Links drawn straight because their geometry is not one WKT line: "
                f"{unread.sum():,}, the first on line {link.lines[unread.argmax()]} "
                f"of {link.name}.",
            )
        )
    lines = np.where(usable, lines, straight_lines(starts, ends))
    # Which way a shape runs is judged from its ends, since dir_flag is optional and often wrong.
    first, last = (shapely.get_coordinates(shapely.get_point(lines, i)) for i in (0, -1))
    gap = partial(np.linalg.norm, axis=1)
    backwards = gap(first - ends) + gap(last - starts) < gap(first - starts) + gap(last - ends)
    return np.where(backwards, shapely.reverse(lines), lines)
