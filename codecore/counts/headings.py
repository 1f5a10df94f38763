"""What the headings of a wide table say: a time of day, a direction, a movement or a lane."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from codecore.counts.directions import MOVEMENTS, opposite, standard_direction
from codecore.counts.vocabulary import plain_name

DAY = 1440

_TIME_WORDS = r"(?<![a-z])(?:[ap]\.?m\.?|to|bis|tot|uhr|noon|midnight)(?![a-z])"
_HOUR_WORD = r"(?:^|_)(?:h|hr|hrs|hour|hora|hor|heure|stunde|std|uur|u|klo)(?=_|$)"
_YEAR = r"(?<!\d)(?:19[6-9]|20[0-5])\d(?!\d)"
_MOMENT = r"\D*\d\d?(?:[:h.]?\d\d(?::00)?|\s*[ap]\.?m)\D*"
_COMPASS = r"(?:north|south)_?(?:east|west)|north|south|east|west|nord|sud|ost|[ns][ew]|[nsew]"
_TURNS = "|".join(sorted(MOVEMENTS, key=len, reverse=True))
_ARM = re.compile(
    rf"_(?:(?:from|von|appr|approach|entry|zufahrt)_({_COMPASS})"
    rf"|({_COMPASS})_(?:app|appr|approach|leg|arm|entry|zufahrt))(?=_)"
)
_HEADING = re.compile(rf"_({_COMPASS})(?:_?(?:bound|b)({_TURNS})?)?(?=_)")
_SIDE = re.compile(
    r"_(?:(?:r|ri|dir|direction|richtung|richting|sens|sentido|suunta)_?([12ab])"
    r"|(ab|ba|inbound|outbound|in|out))(?=_)"
)
_TURN = re.compile(rf"_(u_turns?|{_TURNS})(?:_turns?)?(?=_)")
_LANE = re.compile(r"_(?:lane|spur|fs|rijstrook|carril|voie)_?(\d+)(?=_)")


@dataclass(frozen=True)
class ValueColumn:
    """A column of numbers, with what its heading says about each of them."""

    column: str
    stem: str
    """What is left of the heading: the name of a count or of a vehicle class, or nothing."""
    direction: str = ""
    movement: str = ""
    lane: str = ""
    minute: int | None = None
    """When the count starts, after midnight."""
    minutes: int | None = None
    year: int | None = None
    is_arm: bool = False
    """Whether the direction is that of traffic arriving at a junction."""
    is_moment: bool = False
    """Whether the heading is a single time, which could as well be the count's end."""

    @property
    def label(self) -> tuple[str, str, str, int | None, int | None]:
        """What columns that are to be added up have in common."""
        return self.direction, self.movement, self.lane, self.minute, self.year

    @property
    def is_wide(self) -> bool:
        """Whether the heading says more than what was counted."""
        return self.label != ("", "", "", None, None)


def value_columns(headings: Mapping[str, str]) -> list[ValueColumn]:
    """Return the meaning of each heading. Only a family of like headings is taken apart."""
    found = {column: ValueColumn(column, heading) for column, heading in headings.items()}
    families: dict[str, list[str]] = defaultdict(list)
    for column, heading in headings.items():
        if re.search(r"\d", heading):
            families[plain_name(re.sub(rf"\d+|{_TIME_WORDS}", " ", heading.lower()))].append(column)
    for stem, columns in families.items():
        texts = [headings[column].lower() for column in columns]
        years = [re.findall(_YEAR, text) for text in texts]
        if (
            len(texts) > 1
            and all(len(it) == 1 for it in years)
            and len({*map(tuple, years)}) == len(texts)
        ):
            for column, (year,) in zip(columns, years, strict=True):
                found[column] = ValueColumn(column, stem, year=int(year))
            continue
        periods = _periods(texts, stem)
        is_moment = all(re.fullmatch(_MOMENT, text) for text in texts) and not re.search(
            r"(?<!\d)24", texts[-1]
        )
        for column, (minute, minutes) in zip(columns, periods, strict=False):
            rest = re.sub(_HOUR_WORD, "", stem).strip("_")
            found[column] = ValueColumn(
                column, rest, minute=minute, minutes=minutes, is_moment=is_moment
            )

    alike: dict[object, list[ValueColumn]] = defaultdict(list)
    for each in map(_with_way, found.values()):
        alike[each.stem, *map(bool, each.label[:3])].append(each)
    for family in alike.values():
        # Single letters may be classes or coordinates, unless two of them are opposites.
        letters = {headings[each.column].lower() for each in family}
        is_sure = max(map(len, letters)) > 1 or any({*two} <= letters for two in ("ns", "ew", "lr"))
        if is_sure and len({each.label[:3] for each in family}) > 1:
            found |= {each.column: each for each in family}
    return list(found.values())


def _with_way(value: ValueColumn) -> ValueColumn:
    name, direction, movement, lane = f"_{plain_name(value.stem)}_", "", "", ""
    is_arm = bool(re.search(r"_(?:appr|approach)_", name) or _ARM.search(name))
    if match := _ARM.search(name):
        direction = opposite(standard_direction(match[1] or match[2]) or "")
    elif match := _HEADING.search(name):
        direction, movement = standard_direction(match[1]) or "", MOVEMENTS.get(match[2], "")
    elif match := _SIDE.search(name):
        direction = match[1] or match[2]
    name = name.replace(match[0] + "_", "_", 1) if match else name
    if not movement and (match := _TURN.search(name)):
        movement = MOVEMENTS[match[1].replace("_", "")]
        name = name.replace(match[0] + "_", "_", 1)
    if match := _LANE.search(name):
        lane, name = match[1], name.replace(match[0] + "_", "_", 1)
    return replace(
        value,
        stem=name.strip("_"),
        direction=direction,
        movement=movement,
        lane=lane,
        is_arm=is_arm,
    )


def _periods(headings: list[str], stem: str) -> list[tuple[int, int]]:
    """Return each heading's start and length in minutes, or nothing if they are not times."""
    numbers = [re.findall(r"[0-9]+", re.sub(r"(:\d\d):00", r"\1", text)) for text in headings]
    if len(headings) < 2 or not all(numbers):
        return []
    halves = [re.findall(r"(?<![a-z])([ap])\.?m(?![a-z])", text) for text in headings]
    is_clock = all(halves) or all(re.search(r"\d[:h]\d\d", text) for text in headings)
    is_named = is_clock or bool(re.search(_HOUR_WORD, stem))
    if not is_clock and all(len(found) == 1 for found in numbers):
        counted = [int(found[0]) for found in numbers]
        if counted == list(range(counted[0], counted[0] + len(counted))):
            if len(counted) in (24, 48, 96, 144, 288) and counted[0] <= 1:
                step = DAY // len(counted)
                return [(index * step, step) for index in range(len(counted))]
            if not (is_named or (not stem and len(counted) >= 8 and counted[0] > 1)):
                return []
    is_range = not any(":" in text for text in headings) and all(
        len(found) == 2 and (int(found[1]) - int(found[0])) % 12 == 1 for found in numbers
    )
    clocks = [_clocks(found, is_range=is_range) for found in numbers]
    is_padded = all(len(digits) == 4 for found in numbers for digits in found)
    if not all(clocks) or not (is_named or is_range or is_padded or len(headings) >= 8):
        return []
    if all(halves):
        clocks = _on_the_day(clocks, halves)
    starts = [times[0] for times in clocks]
    if all(len(times) == 2 for times in clocks):
        lengths = [(end - start) % DAY for start, end in clocks]
    else:
        lengths = [min((after - before) % DAY for before, after in pairwise(starts))] * len(starts)
        if starts[-1] == DAY:
            starts = [start - lengths[0] for start in starts]
    is_regular = all(length % 5 == 0 < length for length in lengths)
    if not is_regular or len({*starts}) < len(starts) or (not is_clock and max(lengths) > 60):
        return []
    return [(start % DAY, length) for start, length in zip(starts, lengths, strict=True)]


def _clocks(numbers: list[str], *, is_range: bool) -> list[int]:
    """Return the one or two times that the numbers spell, or nothing."""
    if all(len(digits) in (3, 4) for digits in numbers):
        pairs = [divmod(int(digits), 100) for digits in numbers]
    elif is_range or len(numbers) == 1:
        pairs = [(int(digits), 0) for digits in numbers]
    else:
        pairs = list(zip(map(int, numbers[::2]), map(int, numbers[1::2]), strict=False))
    if len(pairs) > 2 or any(hour > 24 or minute > 59 for hour, minute in pairs):
        return []
    times = [60 * hour + minute for hour, minute in pairs]
    # A range may end on its last minute, as 07:00-07:59 does.
    return [times[0], times[1] + 1] if len(times) == 2 and times[1] % 5 == 4 else times


def _on_the_day(clocks: list[list[int]], halves: list[list[str]]) -> list[list[int]]:
    """Return 12-hour times on the 24-hour clock."""
    noon, placed = DAY // 2, list[list[int]]()
    for times, marks in zip(clocks, halves, strict=True):
        length = (times[-1] - times[0]) % noon
        start = times[0] % noon + noon * (marks[0] == "p")
        if len(marks) < len(times):
            # In 11:00-12:00PM agencies disagree on which end is meant, but the order shows it.
            if placed and (placed[-1][-1] - times[0]) % noon == 0:
                start = placed[-1][-1] % DAY
            elif times[0] % noon + length >= noon:
                start = (start + noon) % DAY
        placed.append([start, start + length][: len(times)])
    return placed
