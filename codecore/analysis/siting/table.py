"""Suggested count sites as a table."""

import numpy as np
import pandas as pd
import shapely

from codecore.analysis.siting.model import Suggestion
from codecore.analysis.siting.stretches import Stretches
from codecore.core.units import flow_unit
from codecore.network.bearings import compass_point
from codecore.network.geometry import end_bearings
from codecore.network.model import Network
from codecore.network.naming import cross_streets, street_names


def suggestion_table(
    network: Network, suggestion: Suggestion, hours: float, when: str
) -> pd.DataFrame:
    """Return a row for each stretch, with where to stand, which way to count, and when."""
    links, chosen = network.links, suggestion.links
    stretches = Stretches(network)
    first, last = np.array([stretches.links_of(link)[[0, -1]] for link in chosen]).T
    lon, lat = np.full((2, len(chosen)), np.nan)
    directions = [""] * len(chosen)
    if links.geometry is not None:
        middles = shapely.line_interpolate_point(links.geometry[chosen], 0.5, normalized=True)
        lon, lat = shapely.get_coordinates(middles).T
        start, end = (np.exp(1j * np.radians(each[chosen])) for each in end_bearings(network))
        directions = [compass_point(angle % 360) for angle in np.angle(start + end, deg=True)]
    return pd.DataFrame(
        {
            "rank": np.arange(1, len(chosen) + 1),
            **network.link_columns(chosen),
            "street": street_names(network, chosen),
            "direction": directions,
            "flow": suggestion.flow,
            "od_gain": suggestion.od_gain,
            "link_gain": suggestion.link_gain,
            "lat": lat,
            "lon": lon,
            "starts_at": cross_streets(network, first)[0],
            "ends_at": cross_streets(network, last)[1],
            "road_class": links.road_class[chosen],
            "metres": stretches.metres[chosen].round(),
            "unit": flow_unit(hours),
            "hours_to_count": when,
        }
    )
