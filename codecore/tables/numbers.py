"""Numbers as spreadsheets write them, with either decimal mark and any grouping."""

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats

MISSING = ("", "-", "–", "—", ".", "..", "na", "n/a", "#n/a", "nan", "null", "none", "\\n")
"""What exports write, in lower case, for a value that they do not have."""

_SPACES = " \xa0\u202f\u2009'’"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-")


def is_missing(cells: "pd.Series[str]") -> Bools:
    """Return which cells are empty or hold a placeholder, as any run of signs such as `*` is."""
    lower = cells.str.lower()
    return (lower.isin(MISSING) | lower.str.fullmatch(r"[-*?#./_…]+")).to_numpy(dtype=bool)


def _pattern(mark: str) -> str:
    group = f"[{_SPACES}{',' if mark == '.' else '.'}]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{2,3}})*{group}[0-9]{{3}})"
    return rf"[+−-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"


def parsed_numbers(cells: "pd.Series[str]", mark: str) -> Floats:
    """Return the cells' values with `mark` as the decimal mark; NaN for any that is no number."""
    if not cells.str.isascii().all():
        cells = cells.str.translate(_FULL_WIDTH)
    valid = cells.str.fullmatch(_pattern(mark)).to_numpy(dtype=bool)
    plain = cells[valid].str.replace(f"[{_SPACES}{',' if mark == '.' else '.'}]", "", regex=True)
    values = np.full(len(cells), np.nan)
    values[valid] = plain.str.replace(",", ".").str.replace("−", "-").to_numpy(object).astype(float)
    return np.where(np.isfinite(values), values, np.nan)


def proven_mark(with_point: Floats, with_comma: Floats) -> str | None:
    """Return the decimal mark under which more cells are numbers, if there is one."""
    lead = int(np.isnan(with_comma).sum() - np.isnan(with_point).sum())
    return None if lead == 0 else "." if lead > 0 else ","
