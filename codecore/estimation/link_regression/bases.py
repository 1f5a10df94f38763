"""Sparse bases Φ with rows of length one, so that ΦΦᵀ is a correlation between links."""

import numpy as np
from scipy.sparse import csr_array, hstack

from codecore.core.arrays import Floats, Ints


def shared(group: Ints) -> csr_array:
    """Return the basis in which the links of a group move as one."""
    return csr_array((np.ones(len(group)), (np.arange(len(group)), group)))


def nearby(group: Ints, position: Floats, reach: float) -> csr_array:
    """Return the basis in which a group's links are alike up to about `reach` apart.

    Each group has its own grid of quadratic B-splines, which is close to a Gaussian kernel.
    """
    cell = np.rint(position / reach)
    offset = (position / reach - cell).T
    x, y = np.stack([(0.5 - offset) ** 2 / 2, 0.75 - offset**2, (0.5 + offset) ** 2 / 2], axis=2)
    values = (x[:, :, None] * y[:, None, :]).reshape(-1, 9)
    values /= np.linalg.norm(values, axis=1, keepdims=True)
    east, north = (cell - cell.min(axis=0)).astype(np.int64).T
    side = max(east.max(), north.max()) + 3
    corner = (group.astype(np.int64) * side + east) * side + north
    keys = corner[:, None] + (np.arange(3)[:, None] * side + np.arange(3)).ravel()
    _, column = np.unique(keys.ravel(), return_inverse=True)
    return csr_array((values.ravel(), column, np.arange(len(group) + 1) * 9))


def directed(basis: csr_array, heading: Floats) -> csr_array:
    """Return the basis whose correlation is `basis`'s times the cosine between two headings."""
    return csr_array(hstack([basis.multiply(part[:, None]) for part in heading.T]))
