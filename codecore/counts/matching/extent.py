"""The area that a file's counts cover, from which their network can be fetched."""

import math

import numpy as np
import shapely

from codecore.core.arrays import Floats
from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.counts.model import TOO_FAR, Counts, MatchedCounts
from codecore.counts.remarks import Remarks
from codecore.network.model import Network

Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""

_KM_PER_DEGREE = 111.2
_LEAST_MARGIN_KM = 0.5
_MARGIN_SHARE = 0.1
_STRAY_KM = 25.0
_STRAY_TIMES_USUAL = 8


def counts_extent(counts: Counts) -> Box:
    """Return the box round the sites, with a margin and without any that lie far from the rest."""
    lonlat = _on_earth(counts.rows[["lon", "lat"]].drop_duplicates().to_numpy(dtype=float))
    if not len(lonlat):
        raise InputError(
            f"{counts.source} has no positions, so it does not show which area to fetch. "
            "Add the columns lat and lon, or choose the network yourself."
        )
    return _box_round(lonlat)


def area_to_offer(counts: MatchedCounts, network: Network) -> Box | None:
    """Return the box round the sites if most lie outside the network, and are not just swapped."""
    if not _most_are_outside(counts) or _look_swapped(counts, network):
        return None
    lonlat = _on_earth(counts.sites[["lon", "lat"]].drop_duplicates().to_numpy(dtype=float))
    return _box_round(lonlat) if len(lonlat) else None


def warn_if_outside(counts: MatchedCounts, network: Network, remarks: Remarks) -> None:
    """Say what to do if most sites lie outside the network."""
    if not _most_are_outside(counts):
        return
    advice = "Latitude and longitude look swapped: swap the two headings."
    if box := area_to_offer(counts, network):
        advice = (
            "Download the area that covers them"
            + about("bbox", ",".join(f"{edge:.4f}" for edge in box))
            + ". If that is the wrong place, check the coordinate system"
            + about("crs")
            + "."
        )
    remarks.warn("sites_outside", "most sites are outside the network.", advice)


def _most_are_outside(counts: MatchedCounts) -> bool:
    return bool((counts.sites["status"] == TOO_FAR).sum() > counts.sites["lat"].notna().sum() / 2)


def _look_swapped(counts: MatchedCounts, network: Network) -> bool:
    far = counts.sites[counts.sites["status"] == TOO_FAR]
    area = shapely.box(*shapely.total_bounds(network.links.geometry))
    return bool(shapely.intersects_xy(area, far["lat"], far["lon"]).mean() > 0.5)


def _on_earth(lonlat: Floats) -> Floats:
    return lonlat[(np.abs(lonlat) <= (180, 90)).all(axis=1) & lonlat.any(axis=1)]


def _box_round(lonlat: Floats) -> Box:
    middle = np.quantile(lonlat, 0.5, axis=0, method="lower")
    km_per_degree = _KM_PER_DEGREE * np.array([max(math.cos(math.radians(middle[1])), 0.01), 1])
    away = np.hypot(*((lonlat - middle) * km_per_degree).T)
    kept = lonlat[away <= max(_STRAY_KM, _STRAY_TIMES_USUAL * np.median(away))]
    span_km = (np.ptp(kept, axis=0) * km_per_degree).max()
    margin = max(_LEAST_MARGIN_KM, _MARGIN_SHARE * span_km) / km_per_degree
    corners = np.clip(
        [kept.min(axis=0) - margin, kept.max(axis=0) + margin], (-180, -90), (180, 90)
    )
    west, south, east, north = corners.round(4).ravel().tolist()
    return west, south, east, north
