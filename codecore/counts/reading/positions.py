"""Where a table's counts were made, in WGS 84."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Floats
from codecore.core.errors import InputError, Question
from codecore.core.notices import about
from codecore.counts.remarks import Remarks
from codecore.tables.model import Table


def site_positions(
    table: Table, roles: Mapping[str, str], crs: str | None, remarks: Remarks
) -> tuple[Floats, Floats]:
    """Return longitude and latitude, which are NaN together where a row has no position.

    `crs` describes the x and y columns, or else lon and lat where those are not degrees.
    """
    if "x" in roles and (crs or "lon" not in roles):
        across, up = roles["x"], roles["y"]
    elif "lon" in roles:
        across, up = roles["lon"], roles["lat"]
    elif "position" in roles:
        across = up = roles["position"]
    else:
        return table.numbers(None), table.numbers(None)
    if across == up:
        x, y = _points(table, across)
    else:
        x, y = (table.numbers(column, lenient=True, grouped=False) for column in (across, up))
    size = np.fmax(np.abs(x), np.abs(y))
    in_degrees = (size <= 180).sum() >= (size > 180).sum()
    if crs and (not in_degrees or (across == roles.get("x") and not _named_degrees(table, across))):
        if not in_degrees and across != up:
            x, y = (table.numbers(column, lenient=True) for column in (across, up))
        x, y = _unprojected(x, y, crs, remarks)
    elif across == roles.get("x") and roles.keys() & {"link_id", "from_node"}:
        # Beside ids, x and y are often in a model's own drawing units, and are not needed.
        return table.numbers(None), table.numbers(None)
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
        x, y = y, x
        remarks.warn(
            "axes_swapped",
            f"{table.headings[up]!r} goes beyond 90°, so latitude and longitude are swapped in "
            "the file. They were swapped back.",
        )
    # Exports write 0, 0 for a position that they do not have.
    valid = (np.abs(x) <= 180) & (np.abs(y) <= 90) & (size != 0)
    return np.where(valid, x, np.nan), np.where(valid, y, np.nan)


def _named_degrees(table: Table, column: str) -> bool:
    return any(word in table.headings[column].lower() for word in ("wgs", "4326"))


def _points(table: Table, column: str) -> tuple[Floats, Floats]:
    """Return x and y from WKT or GeoJSON, with a line at its middle, or from `lat, lon`."""
    codes, distinct = pd.factorize(table.cells[column])
    cells = pd.Series(distinct, dtype="str")
    pairs = cells.str.extract(r"^\(?(-?[0-9.]+)\s*,\s*(-?[0-9.]+)\)?$")
    y, x = (pd.to_numeric(pairs[n], errors="coerce").to_numpy(dtype=float) for n in (0, 1))
    # Degrees are written latitude first, and projected coordinates easting first.
    x, y = np.where(np.abs(y) > 180, (y, x), (x, y))
    text = cells.to_numpy(dtype=object)
    shapes = np.where(
        cells.str.startswith("{"),
        shapely.from_geojson(text, on_invalid="ignore"),
        shapely.from_wkt(text, on_invalid="ignore"),
    )
    shapes[shapely.is_empty(shapes)] = None
    lines = shapely.get_dimensions(shapes) == 1
    shapes[lines] = shapely.line_interpolate_point(
        shapely.line_merge(shapes[lines]), 0.5, normalized=True
    )
    return np.fmin(x, shapely.get_x(shapes))[codes], np.fmin(y, shapely.get_y(shapes))[codes]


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
