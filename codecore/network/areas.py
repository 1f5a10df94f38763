"""Areas in longitude and latitude."""

import numpy as np
import pyproj
import shapely


def buffered(outline: shapely.Geometry, metres: float) -> shapely.Geometry:
    """Return a shape with a margin round it."""
    middle = outline.centroid
    local = pyproj.Proj(proj="aeqd", lon_0=middle.x, lat_0=middle.y, ellps="WGS84")
    wider = shapely.transform(outline, lambda xy: np.column_stack(local(*xy.T))).buffer(metres, 4)
    return shapely.transform(
        wider, lambda xy: np.column_stack(local(xy[:, 0], xy[:, 1], inverse=True))
    )


def spanned_km2(outline: shapely.Geometry) -> float:
    """Return the size of a shape's convex hull, which is what a download asks for."""
    equal_area = pyproj.Proj(proj="cea", ellps="WGS84")
    hull = shapely.transform(outline.convex_hull, lambda xy: np.column_stack(equal_area(*xy.T)))
    return float(hull.area) / 1e6
