"""The one costly product of the estimator."""

import numpy as np
from scipy.sparse import csr_array

from codecore.arrays import Floats, Ints
from codecore.routes.compiled import kernel


def gram(matrix: csr_array, weights: Floats) -> Floats:
    """Return matrixᵀ·diag(weights)·matrix, dense, for a tall matrix with few entries in a row."""
    half = np.zeros((matrix.shape[1], matrix.shape[1]))
    starts, columns = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)
    _add_half(starts, columns, matrix.data, weights, half)
    return half + half.T


@kernel
def _add_half(starts: Ints, columns: Ints, values: Floats, weights: Floats, half: Floats) -> None:
    for row in range(len(weights)):
        if weights[row] == 0:
            continue
        for at in range(starts[row], starts[row + 1]):
            scaled, line = weights[row] * values[at], half[columns[at]]
            line[columns[at]] += 0.5 * scaled * values[at]
            for later in range(at + 1, starts[row + 1]):
                line[columns[later]] += scaled * values[later]
