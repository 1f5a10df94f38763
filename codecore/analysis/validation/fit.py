"""Estimated against counted, in the figures that analysts know."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats
from codecore.counts.model import MatchedCounts
from codecore.estimation.observations.counts import site_incidence
from codecore.paths.model import PathSet

ON_NO_PATH = "on no path"


@dataclass(frozen=True)
class FitFigures:
    """Rates run from 0 to 1. A figure that these sites cannot give is NaN."""

    sites: int
    pass_rate: float
    geh_under_5: float
    percent_rmse: float
    r_squared: float


def geh(estimated: Floats, observed: Floats) -> Floats:
    """Return √(2(M − C)² / (M + C)). Its usual limit of 5 holds for hourly flows only."""
    return np.sqrt(2 * (estimated - observed) ** 2 / np.maximum(estimated + observed, 1e-12))


def passes(estimated: Floats, observed: Floats) -> Bools:
    """Return which hourly flows meet the link criteria of UK TAG unit M3.1."""
    allowed = np.select([observed < 700, observed <= 2700], [100, 0.15 * observed], 400)
    return (geh(estimated, observed) < 5) | (np.abs(estimated - observed) <= allowed)


def percent_rmse(estimated: Floats, observed: Floats) -> float:
    """Return the root mean square error, in percent of the mean observed value."""
    if not observed.any():
        return math.nan
    return float(100 * np.sqrt(np.mean((estimated - observed) ** 2)) / observed.mean())


def site_fit(
    counts: MatchedCounts, paths: PathSet, flows: Floats, *, role: str, flow_hours: float
) -> pd.DataFrame:
    """Return the rows of `Result.fit` for one count file, in that file's unit."""
    incidence = site_incidence(counts, paths)
    counted = flows @ incidence
    is_placed = np.diff(counts.on_links.indptr) > 0
    is_placed[counts.on_turns[:, 0]] = True
    estimated = np.where(is_placed, counted * counts.hours / flow_hours, np.nan)
    fit = counts.sites.rename(columns={"count": "observed"}).assign(role=role, estimated=estimated)
    hourly = (estimated / counts.hours, fit["observed"].to_numpy(dtype=float) / counts.hours)
    fit["geh"] = np.where(counts.used, geh(*hourly), np.nan)
    fit["passes"] = counts.used & passes(*hourly)
    stranded = counts.used & (incidence.sum(axis=0) == 0)
    fit.loc[stranded, ["status", "reason"]] = ON_NO_PATH, "No path between zones passes this site."
    unknown = dict.fromkeys(("expected", "expected_sd", "when_hidden", "by_regression"), np.nan)
    return fit.assign(suspect=False, **unknown)


def fit_figures(fit: pd.DataFrame) -> FitFigures:
    """Sum up rows of `Result.fit`. Sites on no path count as misses; unused ones are left out."""
    scored = fit[fit["geh"].notna()]
    if scored.empty:
        return FitFigures(0, math.nan, math.nan, math.nan, math.nan)
    estimated, observed = (scored[name].to_numpy(dtype=float) for name in ("estimated", "observed"))
    spread = np.sum((observed - observed.mean()) ** 2)
    return FitFigures(
        sites=len(scored),
        pass_rate=float(scored["passes"].mean()),
        geh_under_5=float((scored["geh"] < 5).mean()),
        percent_rmse=percent_rmse(estimated, observed),
        r_squared=float(1 - np.sum((estimated - observed) ** 2) / spread) if spread else math.nan,
    )
