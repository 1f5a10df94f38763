"""The keywords of each function, with their types. Its command has the same as flags.

What a keyword means is declared with its setting: see `pipeline.inputs` and `api.options`.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from functools import wraps
from os import PathLike
from typing import TYPE_CHECKING, Any, ParamSpec, TypeAlias, TypedDict, TypeVar

from codecore.api.options import OPTIONS

if TYPE_CHECKING:
    from networkx import MultiDiGraph
    from pandas import DataFrame

File: TypeAlias = str | PathLike[str]
Table: TypeAlias = "File | DataFrame"
"""A file, a DataFrame or a GeoDataFrame."""
Listed: TypeAlias = str | int | Sequence[str | int]
"""A flag's text, or its items."""
Pairs: TypeAlias = str | Sequence[str] | Mapping[Any, str | Sequence[str]]
"""Texts such as `count=Volume`, or a dictionary."""

P = ParamSpec("P")
R = TypeVar("R")


class SavedStudies(TypedDict, total=False):
    study: File | None
    reset: Listed | None


class Streets(TypedDict, total=False):
    network: File | MultiDiGraph | None
    place: str | None
    bbox: str | Sequence[float] | None
    around_counts: bool | None
    buffer: float | None
    road_classes: Listed | None
    crs: str | None
    length_unit: str | None
    time_unit: str | None
    speed_unit: str | None
    capacity_per: str | None
    toll_factor: float | None
    distance_factor: float | None
    car_uses: Listed | None
    network_layer: str | None
    network_fields: Listed | None
    lines_are: str | None
    open_gaps: Listed | None


class Zoning(TypedDict, total=False):
    zones: Table | None
    zone_id_field: str | None
    zone_name_field: str | None
    zone_layer: str | None
    inner_zones: int | None
    zone_sizes: Table | None


class CountFiles(TypedDict, total=False):
    counts: Table | None
    locations: Table | None
    mapping: File | Mapping[str, Any] | None
    column: Pairs | None
    direction: Pairs | None
    repeats: str | None
    header_rows: Listed | None
    each_row: str | None
    ways: str | None
    stamps: str | None
    absent_rows: str | None
    same_place: str | None
    hours: float | None
    max_distance: float | None
    corrections: Table | None


class Period(TypedDict, total=False):
    classes: Listed | None
    by_class: Pairs | None
    where: Pairs | None
    counted_only: bool | None
    since: int | None
    years: Listed | None
    dates: Listed | None
    days: Listed | None
    times: Listed | None
    keep_flagged: bool | None


class Tables(TypedDict, total=False):
    decimal: str | None
    date_order: str | None
    sheet: str | None
    encoding: str | None


class Paths(TypedDict, total=False):
    paths: Table | None
    pairs: Table | None
    k: int | None
    cost: str | None
    toll_minutes: float | None
    max_detour: float | str | None
    max_extra_turns: int | str | None
    max_overlap: float | str | None


class Known(TypedDict, total=False):
    prior: Table | None
    prior_matrix: str | None
    prior_error: float | None
    zone_totals: Table | None
    total_trips: float | None
    total_error: float | None
    route_sample: Table | None
    od_sample: Table | None
    known_flows: Table | None
    known_splits: Table | None
    weights: Table | None


class Method(TypedDict, total=False):
    method: str | None
    noise: float | None
    delta: float | None
    validation: Table | None
    holdout: bool | None
    pcu: str | Mapping[str, float] | None


class Day(TypedDict, total=False):
    slice_minutes: float | None
    smooth_minutes: float | None
    slowdown: float | None
    lags: str | None
    format: str | None


class Asked(TypedDict, total=False):
    sectors: Table | None
    inner_sectors: int | None
    cordon: Table | None
    junctions: Listed | None
    corridor: Listed | None
    mean_pcu: float | None
    year_factor: float | None


class Workers(TypedDict, total=False):
    workers: int | None
    scheduler: str | None


class CheckKeywords(Streets, CountFiles, Period, Tables):
    pass


class StudyKeywords(CheckKeywords, Zoning, Paths, Known, Method, SavedStudies):
    pass


class EstimateKeywords(StudyKeywords, Asked, Day, Workers, total=False):
    dynamic: bool | None
    save: File | None


class BoundsKeywords(StudyKeywords, total=False):
    largest: int | None
    bound_pair: Sequence[Sequence[str | int] | str | int] | None
    bound_link: Listed | None
    assume_capacity: bool | None
    assume_prior: float | None
    save: File | None


class SurveyKeywords(StudyKeywords, total=False):
    number: int | None
    rule_out: Listed | None


class ScenarioKeywords(StudyKeywords, total=False):
    changes: Table | None
    name: str | None
    ranges: bool | None
    save: File | None


class AssignKeywords(Streets, Zoning, Tables, total=False):
    study: File | None
    demand: Table | None
    demand_matrix: str | None
    gap: float | None
    hours: float | None
    cost: str | None
    toll_minutes: float | None


class LabKeywords(CheckKeywords, Zoning, Paths, Method, Workers, total=False):
    experiments: Listed | None
    seed: int | None
    trials: int | None
    draws: int | None
    routes: int | None
    demand: str | None


def names_in(*groups: Any) -> list[str]:
    """Return the keywords of some of the classes above."""
    return [name for group in groups for name in group.__annotations__]


def taking(keywords: Any) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Have a function refuse any other keyword, and show its own to `help` and to notebooks."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        known = [*names_in(keywords), *(each.name for each in own)]

        @wraps(function)
        def checked(*arguments: P.args, **given: P.kwargs) -> R:
            for name in (name for name in given if name not in known):
                near = "".join(
                    f". Did you mean {it!r}?" for it in get_close_matches(name, known, 1)
                )
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}{near}"
                )
            return function(*arguments, **given)

        listed = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=OPTIONS[name].default if OPTIONS[name].is_limit else None,
                annotation=kind.__forward_arg__,
            )
            for name, kind in keywords.__annotations__.items()
        ]
        vars(checked)["__signature__"] = signature.replace(parameters=[*listed, *own])
        return checked

    return decorate
