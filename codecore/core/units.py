"""Units: of a flow, which is vehicles in the time that the counts cover, and of distance."""

import math

METRES_A_DEGREE = 111_320


def flow_unit(hours: float) -> str:
    """Return the unit of a flow that was counted over `hours`, such as veh/h."""
    for span, name in ((1, "h"), (24, "day"), (168, "week")):
        if math.isclose(hours, span):
            return f"veh/{name}"
    return f"veh/{hours * 60:.3g} min" if hours < 1 else f"veh/{hours:.4g} h"
