"""How far an estimate is from hidden counts and from the true trips, in percent."""

import pandas as pd

from codecore.analysis.validation.fit import percent_rmse

__all__ = ["od_error", "percent_rmse", "total_error"]


def od_error(estimated: pd.DataFrame, true: pd.DataFrame) -> float:
    """Return the sum of all cells' absolute errors, over the true total.

    Both tables have `origin`, `destination` and `trips`. A pair that one lacks has no trips there.
    """
    signed = pd.concat([estimated, true.assign(trips=-true["trips"])])
    misses = signed.groupby(["origin", "destination"])["trips"].sum()
    return float(100 * misses.abs().sum() / true["trips"].sum())


def total_error(estimated: pd.DataFrame, true: pd.DataFrame) -> float:
    """Return the error in the number of trips."""
    return float(100 * abs(estimated["trips"].sum() / true["trips"].sum() - 1))
