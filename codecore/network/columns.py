"""What the readers of tables of links share: ids, and headings that carry a unit."""

import re

import numpy as np
import pandas as pd

from codecore.core.arrays import Strings
from codecore.network.units import Quantity
from codecore.tables.model import Table, name_key

YES = ("1", "1.0", "true", "t", "yes", "y")
NO = ("0", "0.0", "false", "f", "no", "n")
_WHOLE = re.compile(r"-?[0-9]+\.0+|-?[1-9](\.[0-9]{1,14})?[eE]\+(0[0-9]|1[0-4])")


def lower(values: Strings) -> Strings:
    """Return the texts in lower case."""
    return np.array([value.lower() for value in values], dtype=object)


def plain_ids(ids: Strings) -> Strings:
    """Return the ids with `1.0` as `1` and `1e+05` as `100000`, which pandas and R write so."""

    def plain(text: str) -> str:
        if not _WHOLE.fullmatch(text):
            return text
        if "+" not in text:
            return text.partition(".")[0]
        return str(int(float(text))) if float(text).is_integer() else text

    codes, distinct = pd.factorize(ids)
    return np.array([*map(plain, distinct)], dtype=object)[codes]


def measure_column(
    table: Table, quantity: Quantity, *names: str
) -> tuple[str, str | None] | tuple[None, None]:
    """Return the first column of these names, also as `length_km`, and any unit that it states."""
    if column := table.find(*names):
        return column, None
    for name in map(name_key, names):
        for column in table.columns:
            key = name_key(column)
            if key.startswith(name) and (unit := quantity.named(key.removeprefix(name))):
                return column, unit
    return None, None
