"""The links of a file that has one row for both directions of a street."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Bools
from codecore.core.errors import InputError
from codecore.core.notices import Notice, note
from codecore.network.model import Links


def directed(
    links: Links, is_back: Bools, is_second: Bools, source: str, notes: list[Notice]
) -> Links:
    """Turn round the links that run back along their row, and rename each row's second link."""
    ids = np.where(is_second, links.ids + "-r", links.ids)
    if (clash := pd.Index(ids).duplicated()).any():
        raise InputError(
            f"{source}: the id '{ids[clash][0]}' is needed for another link that is made from its "
            "rows, such as the way back along a two-way street. Rename it."
        )
    if is_second.any():
        fact = f"Two-way links, whose way back has '-r' after the id: {is_second.sum():,}."
        notes.append(note("undirected_links", fact))
    lines = links.geometry
    return replace(
        links,
        ids=ids,
        tail=np.where(is_back, links.head, links.tail),
        head=np.where(is_back, links.tail, links.head),
        geometry=None if lines is None else np.where(is_back, shapely.reverse(lines), lines),
    )
