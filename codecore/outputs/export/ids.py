"""Ids that another program can take."""

from collections.abc import Sequence

import numpy as np

from codecore.core.arrays import Strings


def distinct(ids: Sequence[str]) -> Strings:
    """Return the ids with `_2`, `_3` and so on after repeats, avoiding all that are in use."""
    taken, repeats, result = set(ids), dict[str, int](), []
    for wanted in ids:
        given = wanted
        while wanted in repeats and given in taken:
            repeats[wanted] += 1
            given = f"{wanted}_{repeats[wanted]}"
        repeats.setdefault(wanted, 1)
        taken.add(given)
        result.append(given)
    return np.array(result, dtype=object)
