"""Counts through the day, made by following vehicles one small packet at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from codecore.core.files import InputFile
from codecore.counts.matching.match import match_counts
from codecore.counts.reading.read import read_counts
from codecore.estimation.dynamic.model import Slices
from codecore.estimation.dynamic.settings import DynamicSettings
from codecore.estimation.dynamic.solving import solve_batch
from codecore.estimation.settings import EstimateSettings
from codecore.pipeline.day.planning import plan_run
from codecore.pipeline.study import Study

MIDNIGHT = pd.Timestamp("2024-03-04")
PACKETS = 20


def driven(network, paths, departures, minutes):
    """Return slices by links, for slices by paths of departures spread evenly over each slice."""
    counts = np.zeros((len(departures) + 200, len(network.links)))
    for path in np.flatnonzero(departures.any(axis=0)):
        clock = (np.arange(len(departures) * PACKETS) + 0.5) / PACKETS * minutes
        for link in paths.links_of(path):
            vehicles = np.repeat(departures[:, path], PACKETS) / PACKETS
            np.add.at(counts[:, link], (clock // minutes).astype(int), vehicles)
            clock = clock + network.links.minutes[link]
    return counts[: len(departures)]


def count_file(network, counts, minutes):
    """Return a row for each slice and link whose count is not NaN."""
    step, link = np.nonzero(np.isfinite(counts))
    table = pd.DataFrame(
        {
            "site_id": network.links.ids[link],
            "link_id": network.links.ids[link],
            "start": MIDNIGHT + pd.to_timedelta(step * minutes, unit="min"),
            "minutes": minutes,
            "count": counts[step, link],
        }
    )
    return InputFile("day.csv", table.to_csv(index=False).encode())


def planned(town, counts, minutes, *, method="auto", noise=0.05, **settings):
    """`town` is anything with a network, zones and paths."""
    read = read_counts(count_file(town.network, counts, minutes))
    study = Study(town.network, town.zones, town.paths, match_counts(read, town.network))
    study = replace(study, settings=EstimateSettings(method, noise, holdout=False))
    return plan_run(study, read, DynamicSettings(**settings))


def solved(plan):
    """Return every batch's slices as one."""
    parts = [solve_batch(plan.work, rows) for rows in plan.batches]
    flows = ("departures", "link_flows", "site_flows")
    return Slices(
        range(len(plan.starts)),
        *(np.vstack([getattr(part, name) for part in parts]) for name in flows),
        {row: why for part in parts for row, why in part.failures.items()},
        tuple(dict.fromkeys(it for part in parts for it in part.warnings)),
        any(part.stopped for part in parts),
    )
