"""Counts through the day, made by following vehicles one small packet at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from codecore.counts.match import match_counts
from codecore.counts.read import read_counts
from codecore.dynamic.model import Slices
from codecore.dynamic.planning import plan_run
from codecore.dynamic.settings import DynamicSettings
from codecore.dynamic.solving import solve_batch
from codecore.files import InputFile
from codecore.result import Study
from codecore.settings import EstimateSettings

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
    return Slices.joined([solve_batch(plan.work, rows) for rows in plan.batches])
