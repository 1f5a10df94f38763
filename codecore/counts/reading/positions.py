"""Where a table's counts were made, in WGS 84."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Floats
from codecore.core.errors import InputError, Question
from codecore.core.notices import about, warning
from codecore.counts.reading.degrees import TWO_ANGLES, degrees_in, lonlat_in
from codecore.counts.reading.sample import NUMBER
from codecore.counts.remarks import Remarks
from codecore.counts.vocabulary import GRID_REFERENCE, key_of
from codecore.network.bearings import bearing_along
from codecore.tables.model import Table


def site_positions(
    table: Table, roles: Mapping[str, str], crs: str | None, remarks: Remarks
) -> tuple[Floats, Floats, Floats]:
    """Return longitude, latitude and a line's bearing at its middle, or NaN where a row has none.

    `crs` describes the x and y columns, or else lon and lat where those are not degrees.
    """
    nothing = table.numbers(None)
    if "x" in roles and (crs or "lon" not in roles):
        across, up = roles["x"], roles["y"]
    elif "lon" in roles:
        across, up = roles["lon"], roles["lat"]
    elif "position" in roles:
        across = up = roles["position"]
    else:
        return nothing, nothing, nothing
    ahead = nothing, nothing
    if across == up:
        x, y, *ahead_of = _points(table, across)
        ahead = ahead_of[0], ahead_of[1]
    else:
        x, y = (_angles(table, column, remarks) for column in (across, up))
    if not crs and key_of(table.headings[across]) in GRID_REFERENCE:
        crs, fact = "EPSG:27700", "the grid reference is taken to be on the British National Grid."
        remarks.warn("grid_assumed", fact, "If it is not, give its system" + about("crs") + ".")
    size = np.fmax(np.abs(x), np.abs(y))
    in_degrees = (size <= 180).sum() >= (size > 180).sum()
    if crs and (not in_degrees or (across == roles.get("x") and not _named_degrees(table, across))):
        if not in_degrees and across != up:
            x, y = (table.numbers(column, lenient=True) for column in (across, up))
        x, y = _unprojected(x, y, crs, remarks)
        if not np.isnan(ahead[0]).all():
            ahead = _unprojected(*ahead, crs, Remarks(table.name))
    elif across == roles.get("x") and roles.keys() & {"link_id", "from_node"}:
        # Beside ids, x and y are often in a model's own drawing units, and are not needed.
        return nothing, nothing, nothing
    elif not in_degrees:
        problem = (
            "is not in degrees. Give the coordinate system of the file"
            + about("crs")
            + ", such as EPSG:27700 for the British National Grid."
        )
        raise Question(
            table.error(int((size > 180).argmax()), across, problem).message, table.name, "crs", {}
        )
    elif (np.abs(y) > 90).sum() > (np.abs(y) <= 90).sum():
        x, y, ahead = y, x, ahead[::-1]
        remarks.warn(
            "axes_swapped",
            f"{table.headings[up]!r} goes beyond 90°, so latitude and longitude are swapped in "
            "the file. They were swapped back.",
        )
    # Exports write 0, 0 for a position that they do not have.
    valid = (np.abs(x) <= 180) & (np.abs(y) <= 90) & (size != 0)
    x, y = np.where(valid, x, np.nan), np.where(valid, y, np.nan)
    with np.errstate(invalid="ignore"):
        step = np.column_stack([(ahead[0] - x) * np.cos(np.radians(y)), ahead[1] - y])
        return x, y, np.where(step.any(axis=1), bearing_along(step), np.nan)


def _angles(table: Table, column: str, remarks: Remarks) -> Floats:
    """Return a column's numbers, and the degrees of the cells that have letters or minutes."""
    angles = table.numbers(column, lenient=True, grouped=False)
    if (worded := np.isnan(angles) & ~table.missing(column)).any():
        cells = table.cells[column][worded]
        angles[worded] = cells.map({cell: degrees_in(cell) for cell in cells.unique()})
    # Metres with their thousands grouped are read later.
    unread = worded & np.isnan(angles)
    if unread.any() and not (cells := table.cells[column][unread]).str.fullmatch(NUMBER).all():
        at = int(np.flatnonzero(unread)[(~cells.str.fullmatch(NUMBER)).argmax()])
        problem = table.error(
            at, column, "is not a coordinate. Write it as 60.1665 or 60°09'59\"N."
        )
        if np.isnan(angles).all() and not cells.str.fullmatch(NUMBER).any():
            raise problem
        remarks.notes.append(warning("unread_position", problem.message))
    return angles


def _named_degrees(table: Table, column: str) -> bool:
    return any(word in table.headings[column].lower() for word in ("wgs", "4326"))


def _points(table: Table, column: str) -> list[Floats]:
    """Return x and y from WKT, GeoJSON or `lat, lon`: a line's middle, then a point just ahead."""
    codes, distinct = pd.factorize(table.cells[column])
    cells = pd.Series(distinct, dtype="str")
    pairs = cells.str.extract(r"^\(?(-?[0-9.]+)\s*,\s*(-?[0-9.]+)\)?$")
    y, x = (pd.to_numeric(pairs[n], errors="coerce").to_numpy(dtype=float) for n in (0, 1))
    # Degrees are written latitude first, and projected coordinates easting first.
    x, y = np.where(np.abs(y) > 180, (y, x), (x, y))
    if (worded := cells.str.slice(0, 120).str.fullmatch(TWO_ANGLES).to_numpy()).any():
        x[worded], y[worded] = np.array([*map(lonlat_in, cells[worded])]).T
    # GEOS follows nested collections until its stack runs out, and no position is one.
    is_nested = cells.str.contains(r"(?i)collection|\[\s*\[\s*\[\s*\[\s*\[")
    text = cells.mask(is_nested, "").to_numpy(dtype=object)
    shapes = np.where(
        cells.str.startswith("{"),
        shapely.from_geojson(text, on_invalid="ignore"),
        shapely.from_wkt(text, on_invalid="ignore"),
    )
    shapes[shapely.is_empty(shapes)] = None
    shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    lines, ahead = shapely.get_dimensions(shapes) == 1, np.full(len(shapes), None)
    merged = shapely.line_merge(shapes[lines], directed=True)
    shapes = shapely.centroid(shapes)
    shapes[lines], ahead[lines] = (
        shapely.line_interpolate_point(merged, share, normalized=True) for share in (0.5, 0.55)
    )
    middle, onward = shapely.bounds(shapes).T, shapely.bounds(ahead).T
    return [it[codes] for it in (np.fmin(x, middle[0]), np.fmin(y, middle[1]), *onward[:2])]


def _unprojected(x: Floats, y: Floats, crs: str, remarks: Remarks) -> tuple[Floats, Floats]:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    from codecore.tables.coordinates import refuse_linked_crs

    refuse_linked_crs(crs, "The counts")
    try:
        system = CRS(crs.strip())
        to_degrees = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError as error:
        raise InputError(
            "The coordinate system"
            + about("crs")
            + f" {crs!r} is not known. Give a code such as EPSG:27700."
        ) from error
    codes, points = pd.factorize(x + 1j * y, use_na_sentinel=False)
    across, up = points.real.tolist(), points.imag.tolist()
    found = np.array(to_degrees.transform(across, up))
    if (area := system.area_of_use) and area.west < area.east:
        inside = shapely.box(*area.bounds).buffer(3)
        if not shapely.intersects_xy(inside, *found).any():
            # Several national grids call the northing x.
            swapped = np.array(to_degrees.transform(up, across))
            if shapely.intersects_xy(inside, *swapped).mean() > 0.5:
                found = swapped
                fact = f"x and y fit {crs} only when swapped, so they were swapped."
                remarks.warn("axes_swapped", fact)
            else:
                fact = f"the sites lie outside the area of {crs}."
                remarks.warn("outside_crs", fact, "Check the system" + about("crs") + ".")
    return found[0][codes], found[1][codes]
