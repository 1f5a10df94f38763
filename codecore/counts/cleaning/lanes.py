"""Detectors that have ids of their own, but each count one lane of the same road."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from codecore.core.arrays import Ints
from codecore.core.notices import about
from codecore.core.units import METRES_A_DEGREE
from codecore.counts.cleaning.combine import group_numbers
from codecore.counts.directions import bearing_of
from codecore.counts.model import JOINED_BY, PLACE_COLUMNS
from codecore.counts.remarks import Remarks, in_use, listed
from codecore.counts.settings import ADD, APART, CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.counts.vocabulary import DETECTOR, plain_name

_ABREAST_M = 20.0
_MOST_LANES = 12
_MOST_SITES = 200_000


def join_lanes(
    rows: pd.DataFrame, id_heading: str, settings: CountSettings, remarks: Remarks
) -> bool:
    """Make one site of the lanes that lie side by side. Return whether there were any."""
    sites = rows[in_use(rows)].drop_duplicates("site").set_index("site")
    if settings.same_place == APART or not 1 < sites["site_id"].nunique() <= _MOST_SITES:
        return False
    sites["place"] = _places(sites)
    ids = sites.groupby("place")["site_id"].transform("nunique")
    sites = sites[
        ids.between(2, _MOST_LANES) & (ids == sites.groupby("place")["site_id"].transform("size"))
    ]
    if sites.empty:
        return False
    own = rows[rows["site"].isin(sites.index)]
    own = own.assign(place=own["site"].map(sites["place"]))
    by_place = sites.groupby("place")
    size = by_place.size()
    is_one_lane = (own.groupby("site")["part"].nunique() == 1).groupby(sites["place"]).all()
    has_lanes = is_one_lane & (
        sites["part"].replace("", None).groupby(sites["place"]).nunique() == size
    )
    # Sites that were counted at different times are surveys of one road, and not its lanes.
    at_once = (
        own.groupby(["place", "start"], dropna=False)["site"].nunique().groupby("place").max()
        == size
    )
    is_directed = (sites["direction"] != "") | (sites["link_id"] != "") | (sites["from_node"] != "")
    may_be = at_once & is_one_lane & is_directed.groupby(sites["place"]).all()
    is_named = bool(DETECTOR.search(plain_name(id_heading)))
    added = (has_lanes & at_once) | (may_be & is_named) | (settings.same_place == ADD)
    names = by_place["site_id"].agg(lambda them: JOINED_BY.join(sorted(them)))
    if (doubtful := may_be & ~added).any():
        remarks.warn(
            "same_place",
            f"sites with the same place and direction are each taken as a count of the whole "
            f"road: {listed(names[doubtful])}.",
            "If each counts one lane, add them" + about("same_place", ADD) + ".",
        )
    if not added.any():
        return False
    fact = f"Sites that each count one lane of a road are added up: {listed(names[added])}."
    is_read = has_lanes[added].all()
    basis = Basis.CHOSEN if settings.same_place else Basis.READ if is_read else Basis.ASSUMED
    remarks.state(Topic.ROW, basis, fact)
    if basis == Basis.ASSUMED:
        remarks.warn(
            "lanes_added",
            f"detectors with the same place and direction are taken as its lanes, and are added "
            f"up: {listed(names[added & ~has_lanes])}.",
            "If each counts the whole road, keep them apart" + about("same_place", APART) + ".",
        )
    own = own[own["place"].map(added)]
    rows.loc[own.index, "part"] = (own["site_id"] + " " + own["part"]).str.strip()
    rows.loc[own.index, "site_id"] = own["place"].map(names)
    for column, how in (("lat", "mean"), ("lon", "mean"), ("direction", "first")):
        rows.loc[own.index, column] = own["place"].map(by_place[column].agg(how))
    return True


def _places(sites: pd.DataFrame) -> Ints:
    """Return the same number for sites on one link, or abreast and heading the same way."""
    bearing = sites["direction"].map(bearing_of).to_numpy(dtype=float)
    keys = sites.assign(way=sites["direction"].mask(~np.isnan(bearing), ""))
    kind = group_numbers(keys, ["way", "street", *PLACE_COLUMNS])
    has_place = sites["lat"].notna() | (sites[list(PLACE_COLUMNS)] != "").any(axis=1)
    lat, lon = (sites[axis].fillna(0).to_numpy() for axis in ("lat", "lon"))
    # A turn of 20° counts as the whole distance.
    turn = np.nan_to_num(np.exp(1j * np.radians(bearing))) * _ABREAST_M / np.radians(20)
    east, north = lon * np.cos(np.radians(lat)) * METRES_A_DEGREE, lat * METRES_A_DEGREE
    points = np.column_stack([east, north, turn.real, turn.imag, 1e3 * kind])
    points[~has_place.to_numpy(), 0] = 1e3 * np.arange((~has_place).sum())
    distinct, spot = np.unique(points, axis=0, return_inverse=True)
    near = KDTree(distinct).query(distinct, _MOST_LANES, distance_upper_bound=_ABREAST_M)[1]
    one, other = np.nonzero(near < len(distinct))
    pairs = coo_array((np.ones(len(one)), (one, near[one, other])), (len(distinct),) * 2)
    return np.asarray(connected_components(pairs, directed=False)[1][spot.ravel()])
