"""The array types that pass between stages."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Strings: TypeAlias = NDArray[np.object_]
Shapes: TypeAlias = NDArray[np.object_]


def narrow(matrix: Any) -> csr_array:
    """Return a small sparse matrix with 32-bit indices, to multiply a large one by.

    Were they wider, SciPy would copy the large one to match, and the product would be wide too.
    """
    rows = csr_array(matrix, dtype=float)
    indices = rows.indices.astype(np.int32), rows.indptr.astype(np.int32)
    return csr_array((rows.data, *indices), shape=rows.shape)
