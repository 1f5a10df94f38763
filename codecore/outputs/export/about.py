"""What must travel with a result's files: their unit, their origin and how far to trust them."""

import math
import textwrap
from collections.abc import Iterable

from codecore import __version__
from codecore.assignment.costs import busy_hours
from codecore.core.notices import Level, at_level, for_client
from codecore.counts.cleaning.combine import unit_words
from codecore.pipeline.demo import COUNTS, DAY_COUNTS
from codecore.pipeline.result import Result

CREDIT = (
    "Streets © OpenStreetMap contributors, under the Open Database Licence (ODbL): "
    "openstreetmap.org/copyright"
)
SIMULATED = "The counts are simulated, so these flows say nothing about real traffic."


def provenance(result: Result) -> list[str]:
    """Return what the flows are and who is owed credit, with no user's text but a class's name."""
    study = result.study
    return [
        f"Flows estimated from traffic counts by codecore {__version__}, in "
        f"{unit_words(study.counts.hours)}.",
        *[f"They are of one vehicle class alone: {result.vehicle_class}."]
        * bool(result.vehicle_class),
        *[SIMULATED] * (study.counts.source in (COUNTS, DAY_COUNTS)),
        *[CREDIT] * study.network.from_osm,
    ]


def caveats(result: Result) -> list[str]:
    """Return the warnings, and what a reader must know before relying on a figure."""
    if (hidden := result.hidden) is None:
        trust = "The estimate was not tested on hidden counts, so its error elsewhere is unknown."
    elif math.isfinite(hidden.percent_rmse):
        trust = (
            f"Counts hidden from the estimate were typically missed by {hidden.percent_rmse:.0f}%. "
            f"{hidden.verdict}"
        )
    else:
        trust = hidden.verdict
    return [
        *for_client(at_level(Level.WARNING, result.notices)),
        trust,
        "Many sets of trips can fit the same counts, so the trips between two zones are much less "
        "sure than the flow on a counted street.",
    ]


def congestion_words(result: Result) -> list[str]:
    """Return what the links' speeds and volumes over capacity rest on."""
    if result.vehicle_class:
        return []
    hours = result.study.counts.hours
    words = "Speeds and volume over capacity are modelled, without delays at junctions."
    if (busy := busy_hours(hours)) != hours:
        words += f" They are for a busy hour, taken as 1/{busy:.3g} of the flow."
    if result.study.network.is_street_map:
        words += " Capacities are guessed from road class and lanes."
    return [words]


def description(result: Result) -> str:
    """Return the provenance and caveats, for a format that has room for them inside a file."""
    return "\n".join([*provenance(result), *caveats(result)])


def readme(result: Result, title: str, guidance: Iterable[str]) -> bytes:
    """Return the text file that goes with a set of files. Indented lines are left unwrapped."""
    parts = [title, *provenance(result), *guidance, "Before you rely on this", *caveats(result)]
    wrapped = (
        part if part.startswith(" ") else textwrap.fill(part, 90, break_on_hyphens=False)
        for part in parts
    )
    return ("\n\n".join(wrapped) + "\n").encode()
