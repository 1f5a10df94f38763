"""`codecore.assign`."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from codecore import __version__
from codecore.api.frames import file_of
from codecore.api.keywords import AssignKeywords, taking
from codecore.api.loading import hints_in, study_workbench
from codecore.api.options import ASSIGN_OPTIONS, parsed
from codecore.api.outputs import Outputs
from codecore.assignment import equilibrium
from codecore.assignment.costs import congested_minutes
from codecore.core.arrays import Floats
from codecore.core.errors import InputError
from codecore.core.notices import Level, Notice, about, at_level, named
from codecore.core.progress import Progress, part_of, silent
from codecore.counts.cleaning.combine import unit_words
from codecore.estimation.observations.prior import within_zone_warnings, zones_of_rows
from codecore.network.naming import place_columns
from codecore.outputs.export.about import CREDIT
from codecore.pipeline.stages.estimate import ESTIMATE
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.tables.demand import read_prior
from codecore.zones.model import Zones

_OWN = ("demand", "demand_matrix", "gap", "hours")


@dataclass(frozen=True, eq=False, kw_only=True)
class Assigned(Outputs):
    """What `assign` returns: each attribute is the file of the same name."""

    link_flows: pd.DataFrame
    summary: dict[str, Any]


@taking(AssignKeywords)
def assign(*, progress: Progress = silent, **options: Unpack[AssignKeywords]) -> Assigned:
    """Assign a matrix to a network at user equilibrium, with no counts.

    Parameters
    ----------
    network
        As for `estimate`. Or give `study`, for a saved study's network and zones.
    demand
        The trips between zones, in any form that a prior may have.
    gap
        The relative gap at which to stop: by default 1e-5.
    hours
        The time that the trips cover, which sets the congestion: by default 1, or the study's.
    progress
        Called with the share done, from 0 to 1, and what is being done.

    Raises
    ------
    InputError
        If a file or an option cannot be used.
    """
    given = parsed(options, ASSIGN_OPTIONS)
    for name in given.keys() & _OWN:
        ASSIGN_OPTIONS[name].check(given[name])
    if "demand" not in given:
        raise InputError("Give the trips to assign" + about("demand") + ".")
    if given.get("around_counts"):
        raise InputError("An assignment has no counts. Leave out " + named("around_counts") + ".")
    file = file_of("demand", given["demand"], hints_in(given))
    table = read_prior(file, given.get("demand_matrix"), "demand_matrix")
    work = study_workbench({name: it for name, it in given.items() if name not in _OWN}, ZONES)
    zones, network = work.make(ZONES, part_of(progress, 0, 0.4)), work.make(NETWORK)
    saved = work.last(ESTIMATE)
    if saved and saved.value.study.zones.are_arms and saved.value.study.network is network:
        zones = saved.value.study.zones
    hours = given.get("hours") or (saved.value.study.counts.hours if saved else 1.0)
    trips, warnings = _matrix(table, zones)
    found = equilibrium.assign(
        network,
        zones,
        trips,
        gap=given.get("gap", ASSIGN_OPTIONS["gap"].default),
        hours=hours,
        settings=work.inputs.path_settings,
        progress=part_of(progress, 0.4, 1),
    )
    flows, unit = found.link_flows, network.km_per_unit
    minutes = congested_minutes(network, flows, hours)
    columns = {"flow": flows, "minutes": minutes, **place_columns(network)}
    notices = *network.notes, *zones.notes, *table.attrs["notes"], *warnings, *found.warnings
    return Assigned(
        link_flows=pd.DataFrame({**network.link_columns(), **columns}),
        summary={
            "gap": found.gap,
            "iterations": found.iterations,
            "trips": float(found.flows.sum()),
            "intrazonal_trips": float(trips.trace()),
            "stranded_trips": found.stranded,
            "vehicle_km": None if unit is None else float(flows @ network.links.length) * unit,
            "vehicle_hours": float(flows @ minutes) / 60,
            "hours": hours,
            "unit": unit_words(hours),
            "versions": {"codecore": __version__},
            "warnings": at_level(Level.WARNING, notices),
            "notes": at_level(Level.NOTE, notices),
        }
        | ({"credit": CREDIT} if network.from_osm else {}),
    )


def _matrix(table: pd.DataFrame, zones: Zones) -> tuple[Floats, list[Notice]]:
    ends, warnings = zones_of_rows(table, "trips", zones)
    name, trips = table["file"].iloc[0], table["trips"].to_numpy(dtype=float)
    is_known, matrix = (ends >= 0).all(axis=1), np.zeros((len(zones), len(zones)))
    np.add.at(matrix, tuple(ends[is_known].T), trips[is_known])
    is_within = is_known & (ends[:, 0] == ends[:, 1])
    if not trips[is_known & ~is_within].any():
        raise InputError(f"{name} has no trips between two zones. Check its zones and numbers.")
    return matrix, warnings + within_zone_warnings(name, trips, is_within)
