"""Where a table's counts were made, in WGS 84."""

from collections.abc import Mapping

import numpy as np

from codecore.arrays import Floats
from codecore.errors import InputError
from codecore.tables.model import Table


def site_positions(
    table: Table, roles: Mapping[str, str], crs: str | None
) -> tuple[Floats, Floats]:
    """Return longitude and latitude, which are NaN together where a row has no position.

    `crs` describes the x and y columns, or else lon and lat where those are not degrees.
    """
    if "x" in roles and (crs or "lon" not in roles):
        across, up = roles["x"], roles["y"]
    elif "lon" in roles:
        across, up = roles["lon"], roles["lat"]
    else:
        return table.numbers(None), table.numbers(None)
    x, y = (table.numbers(column, lenient=True, grouped=False) for column in (across, up))
    size = np.fmax(np.abs(x), np.abs(y))
    in_degrees = (size <= 180).sum() >= (size > 180).sum()
    if crs and (not in_degrees or across == roles.get("x")):
        if not in_degrees:
            x, y = (table.numbers(column, lenient=True) for column in (across, up))
        x, y = _unprojected(x, y, crs)
    elif across == roles.get("x") and roles.keys() & {"link_id", "from_node"}:
        # Beside ids, x and y are often in a model's own drawing units, and are not needed.
        return table.numbers(None), table.numbers(None)
    elif not in_degrees:
        raise table.error(
            int((size > 180).argmax()),
            across,
            "is not in degrees. Give the coordinate system of the file with --crs, such as "
            "EPSG:27700 for the British National Grid.",
        )
    elif (np.abs(y) > 90).sum() > (np.abs(y) <= 90).sum():
        raise table.error(
            int((np.abs(y) > 90).argmax()),
            up,
            "is not a latitude. If latitude and longitude are swapped, swap their headings.",
        )
    # Exports write 0, 0 for a position that they do not have.
    valid = (np.abs(x) <= 180) & (np.abs(y) <= 90) & (size != 0)
    return np.where(valid, x, np.nan), np.where(valid, y, np.nan)


def _unprojected(x: Floats, y: Floats, crs: str) -> tuple[Floats, Floats]:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        to_degrees = Transformer.from_crs(crs.strip(), "EPSG:4326", always_xy=True)
    except ProjError as error:
        raise InputError(
            f"The coordinate system (--crs) {crs!r} is not known. Give a code such as EPSG:27700."
        ) from error
    lon, lat = to_degrees.transform(x.tolist(), y.tolist())
    return np.array(lon), np.array(lat)
