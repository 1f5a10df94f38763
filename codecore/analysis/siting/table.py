"""Suggested count sites as a table."""

import numpy as np
import pandas as pd
import shapely

from codecore.analysis.siting.model import Suggestion
from codecore.network.bearings import compass_point
from codecore.network.geometry import end_bearings
from codecore.network.model import Network


def suggestion_table(network: Network, suggestion: Suggestion) -> pd.DataFrame:
    """Return a row for each link, with where to stand and which way its traffic heads."""
    links, chosen = network.links, suggestion.links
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
            "street": links.streets[chosen],
            "direction": directions,
            "flow": suggestion.flow,
            "od_gain": suggestion.od_gain,
            "link_gain": suggestion.link_gain,
            "lat": lat,
            "lon": lon,
        }
    )
