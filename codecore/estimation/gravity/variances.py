"""How much of the counts' scatter each source explains, judged from the counts themselves."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from codecore.core.arrays import Floats, Ints
from codecore.core.errors import SolverError

LOG_SD = 1.5
"""How far, in natural logarithms, a variance is expected to lie from its usual value."""


@dataclass(frozen=True, eq=False)
class Solved:
    """A normal model of residuals: the inverse of its covariance, and that times the residuals."""

    inverse: Floats
    prices: Floats

    def left_out(self, places: Ints | None = None) -> tuple[Floats, Floats]:
        """Return each residual as it would be were its place not fitted, and its variance.

        For the rows i of a place, these are ((K⁻¹)ᵢᵢ)⁻¹(K⁻¹r)ᵢ and the diagonal of ((K⁻¹)ᵢᵢ)⁻¹
        (Rasmussen and Williams 2006, section 5.4.2, for one row). `places` labels each row; without
        it, each is a place of its own.
        """
        variance = 1 / self.inverse.diagonal()
        residual = self.prices * variance
        if places is not None:
            for place in np.flatnonzero(np.bincount(places) > 1):
                rows = np.flatnonzero(places == place)
                block = np.linalg.inv(self.inverse[np.ix_(rows, rows)])
                residual[rows], variance[rows] = block @ self.prices[rows], block.diagonal()
        return residual, variance


def solved(covariance: Floats, residuals: Floats) -> Solved:
    """Invert the covariance."""
    steadied = covariance.copy()
    steadied[np.diag_indices_from(steadied)] *= 1 + 1e-10
    factor, failed = lapack.dpotrf(steadied.T, lower=True, overwrite_a=True)
    if failed:
        raise SolverError("The demand model could not be fitted. Check the counts for huge values.")
    lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    inverse = np.add(lower.T, lower, order="C")
    inverse[np.diag_indices_from(inverse)] *= 0.5
    return Solved(inverse, inverse @ residuals)


def retuned(variances: Floats, usual: Floats, parts: list[Floats], model: Solved) -> Floats:
    """Return the variances after one Newton step up their marginal likelihood.

    The covariance is Σ variance·part plus a fixed term; a part with one axis is a diagonal. The
    curvature is the average information of Gilmour, Thompson and Cullis (1995).
    """
    inverse, prices = model.inverse, model.prices
    pulls = variances[:, None] * [p @ prices if p.ndim == 2 else p * prices for p in parts]
    traces = [np.vdot(inverse, p) if p.ndim == 2 else inverse.diagonal() @ p for p in parts]
    slope = 0.5 * (pulls @ prices - variances * traces) - np.log(variances / usual) / LOG_SD**2
    curvature = 0.5 * pulls @ inverse @ pulls.T + np.diag(1 / LOG_SD**2 + 0.5 * np.abs(slope))
    return variances * np.exp(np.clip(np.linalg.solve(curvature, slope), -1.5, 1.5))
