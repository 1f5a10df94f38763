"""What the map says about each link, worked out once for a network."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array, hstack

from codecore.core.arrays import Floats, Ints
from codecore.estimation.link_regression.bases import directed, nearby, shared
from codecore.estimation.link_regression.centrality import MINOR, centrality
from codecore.estimation.link_regression.layout import corridors, same_spot
from codecore.network.geometry import to_metres
from codecore.network.model import Network, class_rank

# By `class_rank`: the usual flow beside a primary road's, and the usual lanes a direction.
_CLASS_FLOW = np.array([3.0, 1.5, 1.0, 0.65, 0.38, 0.14, 0.07, 0.025, 0.025, 0.14])
_CLASS_LANES = np.array([2.5, 2.0, 1.8, 1.4, 1.1, 1.0, 1.0, 1.0, 1.0, 1.0])
_SLIP_ROAD_SHARE = 0.4
_SHORT_M = 200.0
_STREET_REACH_M = 600.0
_AREA_REACH_M = 1500.0


@dataclass(frozen=True, eq=False)
class Terms:
    """The columns of a regression for log flow, and the normal prior on each one's slope."""

    columns: Floats
    slope: Floats
    slope_sd: Floats


@dataclass(frozen=True, eq=False)
class StreetFeatures:
    """Every array and matrix has a row for each link, unless it says otherwise."""

    usual: Floats
    """The flow expected of the link's class, in no particular unit."""
    terms: Terms
    basis: csr_array
    """The bases of all the ways in which links depart together from the regression."""
    kernel_of: Ints
    """Which of those ways each column of `basis` belongs to."""
    kernel_sd: Floats
    """The relative departure expected in each way, before any count is seen."""
    same_spot: csr_array
    """Links by links: a link, and the other direction of its street."""
    order: Ints
    """The links, with neighbours close together."""


def street_features(network: Network) -> StreetFeatures:
    """Return the features of a network, which are richest if it has OpenStreetMap's tags."""
    links = network.links
    rank = class_rank(links.road_class)
    slip = np.array([name.endswith("_link") for name in links.road_class])
    usual = _CLASS_FLOW[rank] * np.where(slip, _SLIP_ROAD_SHARE, 1)
    position, heading, lines = _places(network)
    corridor = corridors(network, usual)
    street = _labels(links.names, otherwise=corridor)
    along_street = nearby(street, position, _STREET_REACH_M)
    area = nearby(np.zeros_like(street), position, _AREA_REACH_M)

    def street_mean(values: Floats) -> Floats:
        weight = np.where(np.isnan(values), 0, links.length)
        total = along_street @ (along_street.T @ weight)
        sums = along_street @ (along_street.T @ (weight * np.nan_to_num(values)))
        return np.divide(sums, total, out=np.zeros(len(links)), where=total > 0)

    lanes = np.log(np.clip(links.lanes, 0.5, 8) / np.where(slip, 1, _CLASS_LANES[rank]))
    street_lanes = street_mean(lanes)
    use = centrality(network, usual) / usual
    use = _beside_class(np.log(use / (np.average(use, weights=usual) or 1) + 0.3), rank)
    unbroken = np.log(np.bincount(corridor, links.length)[corridor] + _SHORT_M)
    outward = position - np.average(position, axis=0, weights=usual)
    outward /= np.linalg.norm(outward, axis=1).mean() + _STREET_REACH_M
    radius = np.linalg.norm(outward, axis=1)
    speed = np.log(np.clip(links.speed_limit, 10, 130))
    # Each with the mean and standard deviation of its slope, before any count is seen.
    terms = [
        (np.log(usual), 0.0, 0.15),
        (np.where(np.isnan(lanes), street_lanes, lanes), 0.15, 0.15),
        (street_lanes, 0.3, 0.2),
        (_beside_class(speed, rank), 0.2, 0.25),
        (_beside_class(1.0 * (links.reverse < 0), rank), 0.1, 0.15),
        (_beside_class(1.0 * (links.refs != ""), rank), 0.05, 0.1),
        (use * (rank < MINOR), 0.03, 0.06),
        (use * (rank >= MINOR), 0.3, 0.15),
        (_beside_class(unbroken, rank), 0.1, 0.12),
        (np.minimum(radius, 3) - 1, 0.0, 0.15),
        ((outward * heading).sum(axis=1) / np.hypot(radius, 0.5), 0.0, 0.1),
        (slip, 0.0, 0.4),
        *((rank == value, 0.0, 0.2 if value < MINOR else 0.4) for value in np.unique(rank)),
    ]
    # Each with its usual standard deviation, as a share of a typical count.
    kernels = [
        (shared(street), 0.15),
        (shared(_labels(links.refs, otherwise=street)), 0.15),
        (along_street, 0.18),
        (nearby(corridor, position, _STREET_REACH_M), 0.18),
        (shared(corridor), 0.15),
        (nearby(np.zeros_like(street), position, _STREET_REACH_M), 0.1),
        (area, 0.15),
        (directed(area, heading), 0.1),
        (shared(np.arange(len(links))), 0.25),
    ]
    columns, slope, slope_sd = (np.array(part, dtype=float) for part in zip(*terms, strict=True))
    bases, kernel_sd = zip(*kernels, strict=True)
    return StreetFeatures(
        usual=usual,
        terms=Terms(columns.T, slope, slope_sd),
        basis=csr_array(hstack(bases, format="csr")),
        kernel_of=np.repeat(np.arange(len(bases)), [basis.shape[1] for basis in bases]),
        kernel_sd=np.array(kernel_sd),
        same_spot=same_spot(network, lines, heading),
        order=np.lexsort((position[:, 0], position[:, 1] // _AREA_REACH_M)),
    )


def _places(network: Network) -> tuple[Floats, Floats, np.ndarray | None]:
    """Return each link's middle in metres, its unit heading and its line."""
    links = network.links
    if links.geometry is None:
        return np.zeros((len(links), 2)), np.zeros((len(links), 2)), None
    lines = shapely.transform(links.geometry, to_metres(network))
    start, middle, end = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, share, normalized=True))
        for share in (0, 0.5, 1)
    )
    span = np.linalg.norm(end - start, axis=1, keepdims=True)
    return middle, (end - start) / np.maximum(span, 1e-9), lines


def _labels(text: np.ndarray, *, otherwise: Ints) -> Ints:
    """Number the distinct texts, and group the links without one as `otherwise` does."""
    return pd.factorize(np.where(text != "", pd.factorize(text)[0], -1 - otherwise))[0]


def _beside_class(values: Floats, rank: Ints) -> Floats:
    """Return each value less the mean of its class, or 0 where it is unknown."""
    return np.nan_to_num(values - pd.Series(values).groupby(rank).transform("mean").to_numpy())
