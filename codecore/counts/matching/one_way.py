"""Place a count that is of one way, where the file gives it no compass point."""

import math
from dataclasses import replace

import numpy as np
import shapely

from codecore.counts.matching.placement import ON_ONE_LINK, Placement, UnplacedError
from codecore.counts.matching.streets import Streets
from codecore.counts.model import UNKNOWN_DIRECTION
from codecore.network.bearings import angle_between, compass_point

_CLEARLY_NEARER_M = 3.0
_RADIAL = 50.0


def one_of(streets: Streets, both: Placement, point: shapely.Point, hint: float) -> Placement:
    """Return the side of a road that the site lies on, or else the one that heads as hinted."""
    if len(both.links) < 2:
        return replace(both, doubt=both.doubt.replace(ON_ONE_LINK, "").strip())
    links = np.array(both.links)
    lines = streets.lines[links]
    away = shapely.distance(lines, point)
    if abs(away[0] - away[1]) >= _CLEARLY_NEARER_M:
        return replace(both, links=(int(links[away.argmin()]),), distance_m=float(away.min()))
    along = shapely.line_locate_point(lines, point)
    bearings = np.array([*map(streets.general_bearing, links.tolist(), along)])
    if math.isnan(hint) or (angles := angle_between(bearings, hint)).min() > _RADIAL:
        raise UnplacedError(
            UNKNOWN_DIRECTION,
            "The count is of one way, but nothing shows which of the street's two: "
            f"{' or '.join(map(compass_point, bearings))}.",
            "Say what its direction means.",
        )
    taken = compass_point(bearings[angles.argmin()])
    doubt = f"{both.doubt} The file gives no compass point, and {taken} was taken."
    return replace(both, links=(int(links[angles.argmin()]),), doubt=doubt.strip())
