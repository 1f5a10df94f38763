"""Lengths, times and capacities from a file's own columns, any of which it may leave out.

Each choice is recorded in a notice that mentions the setting which changes it.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.errors import InputError
from codecore.core.notices import Audience, Level, Notice, about, note, warning
from codecore.network.scale import length_unit, stretch
from codecore.network.settings import Answers
from codecore.network.units import KM_PER_UNIT, SPEED, TIME

LANE_CAPACITY = 1800.0
"""Vehicles an hour, where nothing better is known."""
_LEAST_A_LANE, _MOST_A_LANE = 600.0, 2700.0
_ASSUMED_KMH = 50.0
_LARGEST = 1e15
_OF = {"lane": "one lane", "link": "the whole link"}


@dataclass(frozen=True, eq=False)
class Given:
    """A file's value for each link, or NaN, and the units that the file states."""

    source: str
    length: Floats
    time: Floats
    speed: Floats
    lanes: Floats
    capacity: Floats
    kinds: Strings
    length_unit: str | None = None
    time_unit: str | None = None
    speed_unit: str | None = None
    capacity_per: str | None = None
    usual_capacity_per: str = "link"
    """What the format means by a capacity."""
    guessed_speed_unit: Level = Level.NOTE
    """How much to make of speeds in no stated unit."""

    def take(self, chosen: Ints) -> "Given":
        """Return the chosen links, in that order."""
        columns = {name: it for name, it in vars(self).items() if isinstance(it, np.ndarray)}
        taken: dict[str, Any] = {name: it[chosen] for name, it in columns.items()}
        return replace(self, **taken)


class Measures(NamedTuple):
    """Columns for `Links`, and the unit of length."""

    length: Floats
    minutes: Floats
    kmh: Floats
    """The file's own speeds, and NaN where it has none or their unit is unknown."""
    capacity: Floats
    """NaN where the file gives none."""
    km_per_unit: float | None


def measures(
    given: Given, drawn: Floats | None, answers: Answers, notes: list[Notice], *, is_km: bool = True
) -> Measures:
    """Return the measures. `drawn` is each link's length on the map, in km or in its own unit."""
    for name in ("length", "time", "speed", "lanes", "capacity"):
        values = getattr(given, name)
        if (odd := (values > _LARGEST) | ((values > 0) & (values < 1 / _LARGEST))).any():
            problem = f"{given.source} gives a link the {name} {values[odd][0]:g}"
            raise InputError(f"{problem}, which no road has. Correct it.")
    drawn_km = drawn if is_km else None
    unit = length_unit(
        given.source, given.length, drawn_km, given.length_unit, answers.length_unit, notes
    )
    if np.isnan(given.length).all():
        unit = None if drawn_km is None else unit or "m"
    km = KM_PER_UNIT[unit] if unit else None
    # The unit that the map suggests serves for travel times, but is not reported.
    scale = km or ((ratio := stretch(given.length, drawn_km)) and 1 / ratio)
    length = _lengths(given, drawn, scale if is_km else None, notes)
    minutes, kmh = _given_minutes(given, answers, notes), np.full(len(length), np.nan)
    if (untimed := np.isnan(minutes)).any():
        speed = _speeds(given, np.where(untimed, given.speed, np.nan), scale, answers, notes)
        kmh, pace = speed if scale else kmh, stretch(minutes, length)
        minutes[untimed] = _minutes(
            length[untimed], speed[untimed], scale, pace, given.source, notes
        )
    return Measures(length, minutes, kmh, _capacities(given, answers, notes), km)


def uncongested(capacity: Floats, notes: list[Notice]) -> Bools:
    """Return the links that have no capacity."""
    if (unlimited := np.isnan(capacity)).any():
        fact = f"Links with no capacity, taken never to be congested: {unlimited.sum():,}."
        notes.append(note("no_capacity", fact))
    return unlimited


def _lengths(given: Given, drawn: Floats | None, km: float | None, notes: list[Notice]) -> Floats:
    length, lacking = given.length, np.isnan(given.length)
    if not lacking.any():
        return length
    per_drawn = 1 / km if km else stretch(length, drawn)
    if drawn is not None and per_drawn:
        fact = f"Links with no length, measured on the map: {lacking.sum():,}."
        notes.append(note("lengths_measured", fact))
        return np.where(lacking, drawn * per_drawn, length)
    if lacking.all():
        fact = f"{given.source} gives no lengths, so all links are taken to be equally long."
        notes.append(warning("no_lengths", fact))
        return np.ones(len(length))
    fact = (
        f"Links of {given.source} with no length, and no coordinates to measure one by, were given "
        f"the median of the rest: {lacking.sum():,}."
    )
    notes.append(warning("lengths_guessed", fact))
    return np.where(lacking, np.nanmedian(length), length)


def _read_as(setting: str, fact: str, level: Level = Level.NOTE) -> Notice:
    advice = "If that is wrong, say so" + about(setting) + "."
    audience = Audience.ANALYST if level == Level.NOTE else Audience.EVERYONE
    return Notice(setting, level, fact, advice, audience)


def _given_minutes(given: Given, answers: Answers, notes: list[Notice]) -> Floats:
    unit = answers.time_unit or given.time_unit or "min"
    if not np.isnan(given.time).all():
        words = TIME.spellings[unit].split()[-1]
        notes.append(_read_as("time_unit", f"The times in {given.source} were read as {words}."))
    return given.time * TIME.sizes[unit]


def _speeds(
    given: Given, speed: Floats, km: float | None, answers: Answers, notes: list[Notice]
) -> Floats:
    """Return km/h, or the speeds as they are if lengths have no unit. A speed of 0 is none."""
    speed = np.where(speed > 0, speed, np.nan)
    if np.isnan(speed).all():
        return speed
    if km is None:
        fact = "Speeds were taken to be in the network's unit of length an hour."
        notes.append(note("speed_unit", fact, "Give that unit" + about("length_unit") + "."))
        return speed
    known = answers.speed_unit or given.speed_unit
    nearest = min(KM_PER_UNIT, key=lambda name: abs(np.log(KM_PER_UNIT[name] / km)))
    unit = known or ("mph" if nearest in ("mi", "ft") else "km/h")
    fact = f"The speeds in {given.source} were {'read as' if known else 'taken to be in'} {unit}."
    notes.append(_read_as("speed_unit", fact, Level.NOTE if known else given.guessed_speed_unit))
    return speed * SPEED.sizes[unit]


def _minutes(
    length: Floats,
    speed: Floats,
    km: float | None,
    pace: float | None,
    source: str,
    notes: list[Notice],
) -> Floats:
    unknown = np.isnan(speed)
    if unknown.all():
        if pace:
            fact = (
                f"Links with no time or speed, given the median pace of the rest: {len(length):,}."
            )
            notes.append(note("median_speed", fact))
            return length * pace
        fact = f"{source} gives no speeds, so travel time is in proportion to length."
        notes.append(note("no_speeds", fact))
        return length if km is None else length * km / _ASSUMED_KMH * 60
    if unknown.any():
        fact = f"Links with no speed, given the median of the rest: {unknown.sum():,}."
        notes.append(note("median_speed", fact))
    return length * (km or 1) / np.where(unknown, np.nanmedian(speed), speed) * 60


def _capacities(given: Given, answers: Answers, notes: list[Notice]) -> Floats:
    capacity = np.where(given.capacity > 0, given.capacity, np.nan)
    lanes = np.where(given.lanes > 0, given.lanes, 1.0)
    per = answers.capacity_per or given.capacity_per
    if not ((lanes != 1) & (capacity > 0)).any():
        if per == "lane" and np.isnan(given.lanes).all() and (capacity > 0).any():
            fact = f"The capacities in {given.source} are for one lane, but it gives no lanes."
            notes.append(_read_as("capacity_per", fact + " Each link has one.", Level.WARNING))
        return capacity
    level, why = Level.NOTE, ""
    if per is None:
        per, why = _judged(given.usual_capacity_per, capacity, lanes, given.kinds)
        level = Level.WARNING if why else level
    fact = f"Each capacity in {given.source} was read as that of {_OF[per]}{why}."
    notes.append(_read_as("capacity_per", fact, level))
    return capacity * lanes if per == "lane" else capacity


def _judged(usual: str, capacity: Floats, lanes: Floats, kinds: Strings) -> tuple[str, str]:
    """Return what the capacities are for, with a reason if they speak against the usual."""
    links = pd.DataFrame({"kind": kinds, "lanes": lanes, "capacity": capacity})
    # Larger ones are a connector's, or a day's, and say nothing.
    links = links[capacity / lanes <= _MOST_A_LANE]
    wide = links["capacity"][links["lanes"] > 1]
    if (wide > _MOST_A_LANE).mean() > 0.1:
        return "link", ", since many are more than a lane can carry" * (usual == "lane")
    logs = links[["lanes", "capacity"]].apply(np.log)
    within = logs - logs.groupby(links["kind"]).transform("mean")
    spread = (within["lanes"] ** 2).sum()
    power = (within["lanes"] * within["capacity"]).sum() / spread if spread > 1e-9 else np.nan
    if usual == "lane":
        return usual, ", although they rise in step with the lanes" * bool(power > 0.8)
    is_low = (links["capacity"] / links["lanes"])[wide.index].median() < _LEAST_A_LANE
    is_odd = is_low if np.isnan(power) else power < 0.4
    return usual, ", although they are small for their lanes" * bool(is_odd)
