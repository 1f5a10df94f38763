"""Where the nodes and links of a GMNS network lie."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import shapely

from codecore.core.arrays import Floats, Ints, Shapes
from codecore.core.notices import Notice, note
from codecore.network.geometry import looks_geographic, no_map, straight_lines
from codecore.tables.coordinates import in_degree_range, to_lonlat
from codecore.tables.read import Table


def node_and_link_places(
    tables: Mapping[str, Table],
    tail: Ints,
    head: Ints,
    stated_crs: str | None,
    chosen_crs: str | None,
    notes: list[Notice],
) -> tuple[Floats, Shapes] | tuple[None, None]:
    """Return node positions and link lines in longitude and latitude, or None if unknown."""
    node = tables["node"]
    columns = node.find("x_coord", "lon", "x"), node.find("y_coord", "lat", "y")
    points = np.column_stack([_coordinate(node, column) for column in columns])
    if (unplaced := np.isnan(points).any(axis=1)).any():
        if not unplaced.all():
            line = node.lines[unplaced.argmax()]
            fact = f"There is no map, because {node.name}, line {line} has no coordinates."
            notes.append(note("no_map", fact))
        return None, None
    # The chosen one may be meant for the counts or the zones, so the network's own comes first.
    crs = stated_crs or (None if looks_geographic(points) else chosen_crs)
    if crs is None and not looks_geographic(points):
        notes.append(
            no_map(node.name, ", or crs in config.csv: EPSG:4326 for longitude and latitude")
        )
        return None, None
    place = partial(to_lonlat, crs=crs or "EPSG:4326", name=node.name)
    lines = _lines(tables, points[tail], points[head], notes)
    return place(points), shapely.transform(lines, place)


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
        by_id = dict(zip(ids, wkt, strict=True))
        shared = [by_id.get(key, "") for key in link.text(link.find("geometry_id"))]
        text = np.where(text == "", np.array(shared, dtype=object), text)
    with np.errstate(invalid="ignore"):
        lines = shapely.from_wkt(np.where(text == "", np.array(None), text), on_invalid="ignore")
    several = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    lines[several] = shapely.line_merge(lines[several])
    usable = shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
    usable &= ~shapely.is_empty(lines)
    if (unread := ~usable & (text != "")).any():
        notes.append(
            note(
                "drawn_straight",
                f"Links drawn straight because their geometry is not one WKT line: "
                f"{unread.sum():,}, the first on line {link.lines[unread.argmax()]} "
                f"of {link.name}.",
            )
        )
    lines = np.where(usable, shapely.force_2d(lines), straight_lines(starts, ends))
    # Which way a shape runs is judged from its ends, since dir_flag is optional and often wrong.
    first, last = (shapely.get_coordinates(shapely.get_point(lines, i)) for i in (0, -1))
    gap = partial(np.linalg.norm, axis=1)
    backwards = gap(first - ends) + gap(last - starts) < gap(first - starts) + gap(last - ends)
    return np.where(backwards, shapely.reverse(lines), lines)
