"""Choose observations one at a time, each the one that removes the most variance.

The rows are jointly normal with `covariance` C. The loss is a weighted sum of the variances of some
targets t, and `reach` is Cov(rows, t)·W·Cov(t, rows). Observing row i with noise n then takes
reach[i, i] / (C[i, i] + n) off the loss, and both matrices change by a term of rank one or two.
"""

from dataclasses import dataclass

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Belief:
    """The rows' covariance, and one `reach` and loss for each set of targets."""

    covariance: Floats
    reaches: tuple[Floats, ...]
    losses: Floats

    def after(self, rows: Ints, noise: Floats) -> "Belief":
        """Return the belief once these rows are observed. Their values do not matter."""
        within = np.ix_(rows, rows)
        inverse = np.linalg.inv(self.covariance[within] + np.diag(noise))
        gain = self.covariance[:, rows] @ inverse
        reaches = []
        for reach in self.reaches:
            half = gain @ (reach[rows] - 0.5 * reach[within] @ gain.T)
            reaches.append(reach - half - half.T)
        removed = [np.vdot(inverse, reach[within]) for reach in self.reaches]
        covariance = self.covariance - gain @ self.covariance[rows]
        return Belief(covariance, tuple(reaches), self.losses - removed)


def best_rows(belief: Belief, noise: Floats, allowed: Bools, number: int) -> tuple[Ints, Floats]:
    """Return the rows in the order chosen, and the share of each loss that is left after each.

    Every set of targets has an equal say.
    """
    scale = np.maximum(belief.losses, 1e-300)
    variance = belief.covariance.diagonal().copy()
    worth = np.array([reach.diagonal() for reach in belief.reaches])
    number = min(number, int(allowed.sum()))
    # Only one column of each matrix is needed at a step, so the changes are kept as factors.
    gains, columns = np.zeros((2, number, len(noise)))
    halves = np.zeros((len(worth), number, len(noise)))
    chosen, left, waiting = (
        np.zeros(number, dtype=np.int64),
        np.ones((number + 1, len(worth))),
        allowed.copy(),
    )
    for step in range(number):
        removed = np.maximum(worth, 0) / (np.maximum(variance, 0) + noise) / scale[:, None]
        chosen[step] = row = np.where(waiting, removed.sum(axis=0), -1).argmax()
        left[step + 1], waiting[row] = np.maximum(left[step] - removed[:, row], 0), False
        columns[step] = belief.covariance[row] - gains[:step, row] @ columns[:step]
        gains[step] = columns[step] / (max(columns[step, row], 0) + noise[row])
        variance -= gains[step] * columns[step]
        for reach, half, diagonal in zip(belief.reaches, halves, worth, strict=True):
            column = reach[row] - gains[:step, row] @ half[:step] - half[:step, row] @ gains[:step]
            half[step] = column - 0.5 * column[row] * gains[step]
            diagonal -= 2 * gains[step] * half[step]
    return chosen, left[1:]
