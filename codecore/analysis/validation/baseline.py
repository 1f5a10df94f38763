"""The yardstick for an estimate: a plain regression of the counts on road class and lanes."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from codecore.core.arrays import Floats
from codecore.network.model import Network

_RIDGE = 1.0
"""In sites: a class with one count is set halfway between that count and the rest."""


def class_regression(network: Network, on_links: csr_array, values: Floats) -> Floats:
    """Return each link's flow by least squares on its class and size, and never below zero.

    Size is lanes on OpenStreetMap and capacity elsewhere. A site that adds two links up is fitted
    by their sum. With neither classes nor sizes, every link gets the mean count for a link.
    """
    links, counted = network.links, on_links.sum(axis=0)
    if not counted.any():
        return np.zeros(len(links))
    kind = pd.factorize(links.road_class)[0]
    seen = np.unique(kind[counted > 0])
    columns = np.column_stack([kind[:, None] == seen, _size(network, kind, counted)])
    columns = np.column_stack([np.ones(len(links)), columns])
    design = on_links @ columns
    penalty = np.sqrt(_RIDGE) * np.eye(columns.shape[1])[1:]
    slopes = np.linalg.lstsq(
        np.vstack([design, penalty]), np.append(values, np.zeros(len(penalty)))
    )[0]
    return np.maximum(columns @ slopes, 0)


def _size(network: Network, kind: np.ndarray, counted: Floats) -> Floats:
    """Return lanes or capacity in standard units, within the range of the counted links."""
    size = pd.Series(network.links.lanes if network.is_street_map else network.links.capacity)
    size = size.where(np.isfinite(size))
    size = size.fillna(size.groupby(kind).transform("median")).fillna(size.median()).fillna(0)
    known = size[counted > 0]
    if known.min() == known.max():
        return np.zeros(len(size))
    return ((size.clip(known.min(), known.max()) - known.mean()) / known.std()).to_numpy()
