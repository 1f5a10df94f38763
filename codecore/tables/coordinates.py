"""From the coordinates in a user's file to longitude and latitude."""

import re
from collections.abc import Callable

import numpy as np
import pyproj
import shapely

from codecore.core.arrays import Floats, Shapes
from codecore.core.errors import InputError
from codecore.core.notices import about

_NAMES_A_FILE = re.compile(
    r"\binit\b(?!=(epsg|esri):\d+(\s|$))|grids(?!=@null(\s|$))|(\b|parameter)file|model|\{", re.I
)
"""How PROJ strings and WKT name a file or an address. In JSON, an escape could hide the word."""


def in_degree_range(points: Floats) -> bool:
    """Return whether every row could be a longitude and a latitude."""
    return bool((np.abs(points) <= (180, 90)).all())


def shapes_in_degrees(source: str, shapes: Shapes, crs: str | None) -> Shapes:
    """Return the shapes in WGS 84, which they must be in already where `crs` is None."""
    if crs:
        return shapely.transform(shapes, lambda points: to_lonlat(points, crs, source))
    if not in_degree_range(shapely.get_coordinates(shapes)):
        raise InputError(
            f"{source}: the coordinates are not degrees of longitude and latitude. Give their "
            "coordinate system" + about("crs") + ", such as EPSG:27700."
        )
    return shapes


def refuse_linked_crs(crs: str, name: str) -> None:
    """Refuse a coordinate system that would have PROJ open a file of the user's choosing."""
    if _NAMES_A_FILE.search(crs):
        raise InputError(
            f"{name}: the coordinate system may refer to another file, so it is not used. "
            "Give it as a code such as EPSG:27700."
        )


def to_lonlat(points: Floats, crs: str, name: str) -> Floats:
    """Return rows of (x, y) in `crs`, from the file called `name`, as longitude and latitude."""
    refuse_linked_crs(crs, name)
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"{name}: '{crs}' is not a known coordinate system. Give a code such as EPSG:27700."
        ) from error
    lonlat = in_columns(transformer.transform, points)
    if not in_degree_range(lonlat):
        raise InputError(
            f"{name}: the coordinates do not lie on Earth when read as {crs}. "
            "Give the coordinate system that the file was made in" + about("crs") + "."
        )
    return lonlat


def in_columns(transform: Callable[..., tuple[Floats, ...]], points: Floats) -> Floats:
    """Return rows of (x, y) as one of pyproj's functions moves them."""
    # pyproj takes an array of one element for a scalar, which NumPy deprecates.
    columns = points.T.tolist() if len(points) == 1 else points.T
    return np.column_stack(transform(*columns))
