"""The ids by which one GMNS table refers to the rows of another."""

import numpy as np
import pandas as pd

from codecore.core.arrays import Ints, Strings
from codecore.network.columns import plain_ids
from codecore.tables.model import Table


def own_ids(table: Table, column: str) -> Strings:
    """Return the ids of a table's rows. Decimals stay as written if some have a fraction."""
    ids = table.text(column, required=True)
    table.refuse(pd.Index(ids).duplicated(), column, "is used twice. Give each row its own id.")
    plain = plain_ids(ids)
    return plain if pd.Index(plain).is_unique and not any("." in it for it in plain) else ids


def rows_named(ids: Strings, names: Strings) -> Ints:
    """Return the position among `ids` of each name, with or without a `.0`, or else -1."""

    def among(keys: Strings, wanted: Strings) -> Ints:
        first = pd.Series(range(len(keys)), pd.Index(keys, dtype=object), dtype="int64")
        rows = first[~first.index.duplicated()].reindex(wanted, fill_value=-1)
        return np.array(rows, dtype=np.int64)

    rows = among(ids, names)
    if (lacking := rows < 0).any():
        rows[lacking] = among(plain_ids(ids), plain_ids(names[lacking]))
    return rows
