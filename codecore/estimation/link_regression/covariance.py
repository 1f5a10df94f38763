"""The covariance between links and sites, without ever forming it whole."""

import numpy as np
from scipy.sparse import csr_array, hstack

from codecore.core.arrays import Floats, Ints

_LINKS_A_BLOCK = 256
_SITES_A_WIDE_COLUMN = 4


class Covariance:
    """Link flows are `factor` times independent standard normals, and sites add links up.

    The few columns that reach many sites are kept as they are. The rest are multiplied out,
    which leaves each link with a few sites nearby.
    """

    def __init__(self, factor: csr_array, sites: csr_array) -> None:
        at_sites = csr_array(sites @ factor)
        reach = np.bincount(at_sites.indices, minlength=factor.shape[1])
        wide = np.argsort(-reach, kind="stable")[: sites.shape[0] // _SITES_A_WIDE_COLUMN]
        self._wide = at_sites[:, wide].toarray()
        at_sites.data[np.isin(at_sites.indices, wide)] = 0
        at_sites.eliminate_zeros()
        self._links = csr_array(hstack([factor[:, wide], factor @ at_sites.T], format="csr"))
        self.of_sites: Floats = self._wide @ self._wide.T + (at_sites @ at_sites.T).toarray()

    def times(self, vector: Floats) -> Floats:
        """Return cᵀ·vector for each link, c being its covariance with the sites."""
        return self._links @ np.append(vector @ self._wide, vector)

    def explained(self, precision: Floats, order: Ints) -> Floats:
        """Return cᵀ·precision·c for each link; quick if `order` keeps neighbours together."""
        mixed = precision @ self._wide
        form = np.block([[self._wide.T @ mixed, mixed.T], [mixed, precision]])
        explained = np.empty(len(order))
        for first in range(0, len(order), _LINKS_A_BLOCK):
            links = order[first : first + _LINKS_A_BLOCK]
            rows = self._links[links]
            near = np.flatnonzero(np.bincount(rows.indices))
            block = rows[:, near].toarray()
            explained[links] = (block @ form[np.ix_(near, near)] * block).sum(axis=1)
        return explained
