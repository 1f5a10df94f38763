"""Tags that hold only at certain times, such as `motor_vehicle:conditional=no @ (07:00-19:00)`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import compress

import numpy as np
from opening_hours import OpeningHours, validate

from codecore.core.arrays import Bools, Floats
from codecore.network.osm.extract import ACCESS_KEYS, Extract, Tags
from codecore.network.settings import STEP_MINUTES, WHOLE_DAY, CountedPeriod

_TIMED_KEY = re.compile(
    rf"((oneway|restriction|toll)(:({'|'.join(ACCESS_KEYS)}))?"
    rf"|({'|'.join(ACCESS_KEYS)})(:forward|:backward)?):conditional"
)
_CLAUSE = re.compile(r"([^@;]+)@([^@]*?)(?:;(?=[^@;]*@)|$)")
_DAY_NAME = re.compile(r"(?i)\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_OLD_KEYS = ("day_on", "day_off", "hour_on", "hour_off", "time")
_EITHER = " OR "
_FIRST_MONDAY = datetime(2001, 1, 1)
"""Of a year before OpenStreetMap, so that no dated roadworks fall in it."""
_WEEKDAYS = [_FIRST_MONDAY + timedelta(weeks=2 * n, days=n % 5) for n in range(25)]
_PERCENT_BY_HOUR = (
    *(0.8, 0.5, 0.4, 0.4, 0.6, 1.6, 3.9, 6.6, 7.2, 5.8, 5.3, 5.5),
    *(5.7, 5.8, 6.2, 7.0, 7.7, 7.8, 6.3, 4.7, 3.6, 2.8, 2.3, 1.5),
)
"""A usual weekday's traffic in a town, from midnight. It is a planning assumption."""


class Timetable:
    """Tags as they stand in a period. It keeps what `Network.conditions` and `closures` hold."""

    def __init__(self, period: CountedPeriod) -> None:
        self.period = period
        self.verdicts: dict[str, bool] = {}
        self.closures: dict[str, float] = {}

    def in_force(self, tags: Tags) -> Tags:
        """Return the tags, with each timed value that mostly holds in place of the usual one."""
        timed = {key: value for key, value, when in _timed(tags) if self._holds(when)}
        return {**tags, **timed} if timed else tags

    def states(self, tags: Tags) -> list[tuple[Tags, float]]:
        """Return the tags under each rule of access, with the share of traffic that meets it."""
        usual = self.in_force(tags)
        access = [each for each in _timed(tags) if each[0].partition(":")[0] in ACCESS_KEYS]
        self.closures |= {when: share_held(when, self.period) for _, _, when in access}
        if not access or self.period.is_short:
            return [(usual, 1.0)]
        keys = {key for key, _, _ in access}
        plain = dict(tags) | {key: it for key, it in usual.items() if key not in keys}
        return [
            (plain | {key: value for key, value, _ in compress(access, kind)}, share)
            for kind, share in self.combinations([when for _, _, when in access])
        ]

    def combinations(self, conditions: Sequence[str]) -> list[tuple[Bools, float]]:
        """Return each set of the conditions that hold together, with its share of the traffic."""
        met = np.array([_met(when, self.period) for when in conditions]).T
        kinds, kind_of = np.unique(met, axis=0, return_inverse=True)
        shares = np.bincount(kind_of.ravel(), _moments(self.period)[1])
        return [*zip(kinds, shares.tolist(), strict=True)]

    def applied(self, extract: Extract) -> Extract:
        """Return the extract with its restrictions' tags as they stand in the period."""
        timed = [it._replace(tags=self.in_force(_modern(it.tags))) for it in extract.restrictions]
        return replace(extract, restrictions=timed)

    def _holds(self, condition: str) -> bool:
        self.verdicts[condition] = holds(condition, self.period)
        return self.verdicts[condition]


def holds(condition: str, period: CountedPeriod) -> bool:
    """Return whether a condition is met while most of the period's traffic drives."""
    return share_held(condition, period) > 0.5


def share_held(condition: str, period: CountedPeriod) -> float:
    """Return the share of the period's traffic that drives while a condition is met.

    In a short period it is all or none. A condition that is no time is never met.
    """
    met = _met(condition, period)
    if period.is_short:
        return float(met.mean() > 0.5)
    return round(float(_moments(period)[1][met].sum()), 6)


@lru_cache(maxsize=16)
def _moments(period: CountedPeriod) -> tuple[list[datetime], Floats]:
    """Return the middle of each step of the period, and its share of the traffic."""
    days = [*map(datetime.fromisoformat, period.dates)] or _WEEKDAYS
    minutes = period.minutes or WHOLE_DAY[::STEP_MINUTES]
    moments = [day + timedelta(minutes=at + STEP_MINUTES / 2) for day in days for at in minutes]
    traffic = np.array([_PERCENT_BY_HOUR[moment.hour] for moment in moments])
    return moments, traffic / traffic.sum()


@lru_cache(maxsize=4096)
def _met(condition: str, period: CountedPeriod) -> Bools:
    either = [
        [_test(part) for part in re.split(r"(?i)\s+and\s+", each)]
        for each in condition.split(_EITHER)
    ]
    moments, _ = _moments(period)
    return np.array([any(all(test(at) for test in tests) for tests in either) for at in moments])


def _timed(tags: Tags) -> list[tuple[str, str, str]]:
    """Return the key, value and condition of everything timed."""
    return [
        (key.removesuffix(":conditional"), value, condition)
        for key, text in tags.items()
        if key.endswith(":conditional") and _TIMED_KEY.fullmatch(key)
        for value, condition in _clauses(text).items()
    ]


def _test(times: str) -> Callable[[datetime], bool]:
    # In a shop's hours a rule after a semicolon replaces the one before. On a road sign it adds.
    added = re.sub(r";|(?<=:\d\d),(?= *[A-Za-z])", ", ", _respelt(times)).replace(",  ", ", ")
    return OpeningHours(added).is_open if validate(added) and '"' not in times else _never


def _respelt(times: str) -> str:
    """Return days and hours that a mapper copied from the sign, as OpenStreetMap spells them."""

    def on_24_hours(time: re.Match[str]) -> str:
        return f"{int(time[1]) % 12 + 12 * (time[3].lower() == 'p'):02}:{time[2] or '00'}"

    times = _DAY_NAME.sub(lambda day: day[0][:2].title(), times.strip("(); "))
    times = re.sub(r"(?i)\b(\d\d?)(?:[:.](\d\d))? ?([ap])m\b", on_24_hours, times)
    # Not 2019-2021, which are years.
    return re.sub(r"\b([01]\d)([0-5]\d) ?- ?([0-2]\d)([0-5]\d)\b", r"\1:\2-\3:\4", times)


def _never(moment: datetime) -> bool:
    return False


def _clauses(text: str) -> dict[str, str]:
    """Return each value with all its conditions, which may hold for most of a day only together."""
    found: dict[str, list[str]] = {}
    for value, condition in _CLAUSE.findall(text):
        found.setdefault(value.strip(), []).append(condition.strip("(); "))
    return {value: _EITHER.join(conditions) for value, conditions in found.items()}


def _modern(tags: Tags) -> Tags:
    """Return a restriction's tags with the older ways to state its times as a condition."""
    if not tags.keys() & _OLD_KEYS:
        return tags
    days = "-".join(tags[key][:2].title() for key in ("day_on", "day_off") if key in tags)
    ends = (re.split(r"\s*[;,]\s*", tags.get(key, "")) for key in ("hour_on", "hour_off"))
    spans = (f"{on}-{off}" for on, off in zip(*ends, strict=False) if on and off)
    hours = tags.get("time", ",".join(spans)).replace(";", ",")
    when = f"{days} " + re.sub(r"(?<![:\d])(\d\d?)(?![:\d])", r"\1:00", hours)
    kinds = {key for key in tags if _TIMED_KEY.fullmatch(f"{key}:conditional")}
    rest = {key: value for key, value in tags.items() if key not in kinds}
    return rest | {f"{key}:conditional": f"{tags[key]} @ ({when})" for key in kinds}
