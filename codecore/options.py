"""Every option of the commands and of the Python API: `max_detour` is `--max-detour`."""

# ruff: noqa: RUF009 (the calls in defaults return dataclass fields)

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, TypeAlias

from codecore.settings import COSTS, METHODS, EstimateSettings, PathSettings

File: TypeAlias = str | PathLike[str]
Listed: TypeAlias = str | Sequence[str | int]
"""A flag's text, or its items."""
Pairs: TypeAlias = str | Sequence[str] | Mapping[str, str | Sequence[str]]
"""Texts such as `count=Volume`, or a dictionary."""

SAVED, NETWORK, ZONES, COUNTS, PERIOD, TABLES, PATHS, KNOWN, METHOD = (
    "saved studies",
    "network",
    "zones",
    "counts",
    "which counts to use",
    "tables that can be read in two ways",
    "paths",
    "what else you know",
    "method",
)
ABOUT_COUNTS = (NETWORK, COUNTS, PERIOD, TABLES)
"""The groups of options that `check-counts` takes."""
TOTAL_ERROR = 0.1
"""The relative error of a total for which none is given."""


def is_off(value: object) -> bool:
    """Return whether a limit is written as switched off."""
    return isinstance(value, str) and value.lower() in ("off", "none")


def limit(text: str) -> float | None:
    """Parse a number, or `off`."""
    return None if is_off(text) else float(text)


def whole_limit(text: str) -> int | None:
    """Parse a whole number, or `off`."""
    return None if is_off(text) else int(text)


def names(text: str) -> tuple[str, ...]:
    """Parse names with commas between them."""
    return tuple(name.strip() for name in text.split(","))


def box(text: str) -> tuple[float, float, float, float]:
    """Parse west, south, east and north."""
    west, south, east, north = map(float, text.split(","))
    return west, south, east, north


def flag_of(name: str) -> str:
    """Return an option's flag."""
    return f"--{name.replace('_', '-')}"


def _option(group: str, metavar: str, text: str, default: Any = None, **parser: Any) -> Any:
    return field(
        default=default, metadata={"group": group, "metavar": metavar, "help": text} | parser
    )


def _switch(group: str, text: str, *, default: bool) -> Any:
    return field(default=default, metadata={"group": group, "help": text})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The inputs and settings of a study, as a user names them."""

    study: File | None = _option(
        SAVED, "FILE", "run a saved study again; other flags override its counts and settings"
    )
    reset: tuple[str, ...] | None = _option(
        SAVED, "A,B", "put saved flags back to default, as times,prior", type=names, action="extend"
    )

    network: File | None = _option(
        NETWORK, "PATH", "OSM file, Overpass JSON, osmnx GraphML, GMNS folder or zip, or TNTP file"
    )
    place: str | None = _option(NETWORK, "TEXT", "download this place from OpenStreetMap instead")
    bbox: tuple[float, float, float, float] | None = _option(
        NETWORK, "W,S,E,N", "download this box instead, in degrees", type=box
    )
    around_counts: bool = _switch(
        NETWORK, "download the area that the counts cover instead", default=False
    )
    road_classes: tuple[str, ...] | None = _option(
        NETWORK, "A,B", "OSM road classes to keep (default: all but service roads)", type=names
    )
    crs: str | None = _option(NETWORK, "CODE", "system of projected coordinates, as EPSG:27700")
    length_unit: str | None = _option(
        NETWORK, "UNIT", "m, km, ft or mi, for a network that does not state one"
    )
    zones: File | None = _option(
        ZONES, "FILE", "points or polygons (default: the network's own, else automatic)"
    )
    inner_zones: int | None = _option(
        ZONES, "N", "how many automatic zones to make inside the area", type=int
    )

    counts: File | None = _option(COUNTS, "FILE", "site_id, count and a location")
    locations: File | None = _option(
        COUNTS, "FILE", "the sites' positions, if the counts lack them"
    )
    mapping: File | None = _option(COUNTS, "FILE", "a mapping.json that check-counts wrote")
    column: Pairs | None = _option(
        COUNTS, "ROLE=HEADING", "a column's role, as count=Volume; may be repeated", action="append"
    )
    direction: Pairs | None = _option(
        COUNTS, "CODE=N", "what direction codes mean, as 1=N,2=S or A01:1=E", action="append"
    )
    repeats: str | None = _option(
        COUNTS, "HOW", "add or average rows with the same site, direction and time"
    )
    hours: float | None = _option(
        COUNTS, "H", "time that a count covers where the file does not say (default 1)", type=float
    )
    max_distance: float = _option(
        COUNTS, "M", "furthest that a count may lie from its street, in metres", 50.0, type=float
    )
    corrections: File | None = _option(COUNTS, "FILE", "sites to move, flip or exclude")

    classes: Listed | None = _option(
        PERIOD, "A,B", "vehicle classes to add up (default: all motor vehicles)"
    )
    years: Listed | int | None = _option(PERIOD, "A,B-C", "years (default: each site's latest)")
    dates: Listed | None = _option(PERIOD, "FIRST..LAST", "days, as 2024-03-04..2024-03-08")
    days: Listed | None = _option(PERIOD, "A,B", "weekdays, weekends, or days such as tue,wed")
    times: Listed | None = _option(PERIOD, "FROM-TO", "times of day, as 7-9:30")
    keep_flagged: bool = _switch(
        PERIOD, "use detectors that look dead, stuck or implausibly low", default=False
    )

    decimal: str | None = _option(TABLES, "MARK", "point or comma", choices=("point", "comma"))
    date_order: str | None = _option(TABLES, "ORDER", "dmy or mdy", choices=("dmy", "mdy"))
    sheet: str | None = _option(TABLES, "NAME", "a workbook's sheet, or a file in a zip archive")
    encoding: str | None = _option(TABLES, "NAME", "the text's encoding, such as cp1250")

    paths: File | None = _option(
        PATHS, "FILE", "origin, destination, nodes and optional weight: use these and no others"
    )
    pairs: File | None = _option(PATHS, "FILE", "origin, destination: only these pairs have trips")
    k: int = _option(PATHS, "K", "most paths for one pair", PathSettings.k, type=int)
    cost: str = _option(PATHS, "COST", "time or length", PathSettings.cost, choices=COSTS)
    max_detour: float | None = _option(
        PATHS, "R", "extra cost over the best path, or off", PathSettings.max_detour, type=limit
    )
    max_extra_turns: int | None = _option(
        PATHS,
        "N",
        "turns over the best path's, or off",
        PathSettings.max_extra_turns,
        type=whole_limit,
    )
    max_overlap: float | None = _option(
        PATHS, "R", "length shared with a better path, or off", PathSettings.max_overlap, type=limit
    )

    prior: File | None = _option(
        KNOWN, "FILE", "an earlier matrix: origin, destination, trips; a square CSV; or OMX"
    )
    prior_matrix: str | None = _option(KNOWN, "NAME", "which matrix of an OMX file with several")
    prior_error: float | None = _option(
        KNOWN, "R", "relative error of a prior's cell (default: judged from the counts)", type=float
    )
    zone_totals: File | None = _option(
        KNOWN, "FILE", "zone, trips_out or trips_in or both, and optional error"
    )
    total_trips: float | None = _option(KNOWN, "N", "trips between all zones", type=float)
    total_error: float = _option(KNOWN, "R", "relative error of the total", TOTAL_ERROR, type=float)
    route_sample: File | None = _option(
        KNOWN, "FILE", "vehicles traced: origin, destination, nodes and optional number seen"
    )
    od_sample: File | None = _option(
        KNOWN, "FILE", "vehicles matched: origin, destination and optional number seen"
    )
    known_flows: File | None = _option(KNOWN, "FILE", "origin, destination, trips to keep exactly")
    known_splits: File | None = _option(
        KNOWN, "FILE", "origin, destination, nodes, share to keep exactly"
    )
    weights: File | None = _option(
        KNOWN, "FILE", "origin, destination, nodes, weight, for weighted l1"
    )

    method: str = _option(
        METHOD, "NAME", ", ".join(METHODS), EstimateSettings.method, choices=tuple(METHODS)
    )
    noise: float = _option(
        METHOD, "R", "relative error of a count; 0 for exact", EstimateSettings.noise, type=float
    )
    delta: float | None = _option(
        METHOD, "D", "instead of --noise, keep the unscaled residuals within D", type=float
    )
    validation: File | None = _option(
        METHOD, "FILE", "counts to compare with, which never influence the estimate"
    )
    holdout: bool = _switch(METHOD, "skip the error report on hidden counts", default=True)
