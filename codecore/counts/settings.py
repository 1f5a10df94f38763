"""What a user can choose about a count file. Importing this is instant."""

# ruff: noqa: RUF009 - `setting` returns a dataclass field

import calendar
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from codecore.core.errors import InputError
from codecore.core.notation import items
from codecore.core.notices import about
from codecore.core.settings import Settings, check_choice, crs_setting, declared, setting
from codecore.counts import notation
from codecore.counts.vehicle_classes import check_classes, parse_classes
from codecore.tables.hints import DATE_ORDERS, DECIMALS

COUNT_ERROR = 0.05
"""The relative error of a count for which none is given."""
FEWEST_HOURS, MOST_HOURS = 1 / 3600, 10 * 8766
USUAL_DISTANCE_M, MOST_DISTANCE_M = 50.0, 5000
"""How far from a street a count may lie: by default, and at the most that a user can choose."""

ROLES = {
    "site_id": "Site",
    "count": "Count",
    "rate": "Vehicles an hour",
    "split": "Counts by direction, as text",
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "Easting",
    "y": "Northing",
    "position": "Both coordinates",
    "direction": "Direction of travel",
    "approach": "Arm that traffic comes from",
    "exit": "Arm that traffic leaves by",
    "movement": "Left, through or right",
    "street": "Street",
    "from_street": "From cross street",
    "to_street": "To cross street",
    "between": "Both cross streets",
    "road_class": "Road class",
    "from_node": "From node",
    "via_node": "Via node",
    "to_node": "To node",
    "junction": "Junction's node",
    "link_id": "Link",
    "to_link": "Link that a turn leads to",
    "screenline": "Screenline",
    "lane": "Lane",
    "vehicle_class": "Vehicle class",
    "start": "Start, with its date",
    "end": "End",
    "date": "Date",
    "time": "Time of day",
    "year": "Year",
    "month": "Month",
    "day": "Day of the month",
    "minute": "Minute of the hour",
    "elapsed_minutes": "Minutes from the start",
    "elapsed_seconds": "Seconds from the start",
    "hours": "Length in hours",
    "minutes": "Length in minutes",
    "duration": "Length, in any unit",
    "estimated": "Counted or estimated",
    "error": "Relative error",
}
"""The parts that a column can play, with their labels."""

SEVERAL = ("count", "site_id")
"""The roles that take more than one column: counts add up, and ids are joined."""

COUNTING = ("count", "rate", "split")
"""The roles that hold the counts, of which a file uses one."""
ADD, AVERAGE, APART = "add", "average", "apart"
VEHICLE, ZERO, START, END = "vehicle", "zero", "start", "end"
TWO_WAYS, ONE, APPROACH = "both", "one", "approach"
_WAYS = {
    TWO_WAYS: "Both ways together",
    ONE: "One way, as its line or street runs",
    APPROACH: "Arriving at a junction",
} | {way[0].upper(): f"Heading {way}" for way in ("north", "east", "south", "west")}
_WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DAYS = {"weekdays": (0, 1, 2, 3, 4), "weekends": (5, 6)} | {
    name: (number,) for number, name in enumerate(_WEEK)
}
"""The types of day, with Monday as 0."""


def _roles_in_words(roles: notation.Columns) -> str:
    return "; ".join(f"{ROLES[role]}: {', '.join(them) or 'no column'}" for role, them in roles)


_answer = partial(setting, empty="As the file shows")
_period = partial(setting, empty="All")


@dataclass(frozen=True, kw_only=True)
class CountSettings(Settings):
    """How to read a count file, and which of it to use. What is left empty is guessed, or all.

    The last four are the answers in `TableHints`, for a file that has none.
    """

    columns: notation.Columns = _answer(
        (),
        "Columns",
        "A column's role, as count=Volume. A role with no heading is switched off.",
        flag="column",
        metavar="ROLE=HEADING",
        parse=notation.columns,
        show=_roles_in_words,
    )
    classes: tuple[str, ...] = setting(
        (),
        "Vehicle classes to add up",
        "Headings, or values in the column of classes.",
        empty="The count's column",
    )
    by_class: notation.Columns = setting(
        (),
        "Vehicle classes to estimate",
        "Each class's name, and the headings, or values in the column of classes, that add up to "
        "it. The classes are estimated together, and add up to the total.",
        empty="All vehicles as one",
        metavar="NAME=A+B,…",
        parse=parse_classes,
        show=lambda classes: ", ".join(f"{name}={'+'.join(them)}" for name, them in classes),
    )
    directions: tuple[tuple[str, str], ...] = _answer(
        (),
        "What the directions mean",
        "Such as 1=N, 2=S. For one site: A01:1=E.",
        flag="direction",
        metavar="CODE=N",
        parse=notation.directions,
        show=lambda codes: ", ".join(map("=".join, codes)),
    )
    repeats: str | None = _answer(
        None,
        "Rows of one site and time",
        choices={ADD: "Add up, as lanes", AVERAGE: "Average, as repeats"},
    )
    where: notation.Columns = _period(
        (),
        "Rows to keep",
        "Only rows with this value in this column, as Category=AADT. Several values of one column "
        "are all kept.",
        metavar="HEADING=VALUE",
        parse=notation.filters,
        show=lambda kept: "; ".join(f"{name}: {', '.join(values)}" for name, values in kept),
    )
    header_rows: tuple[int, ...] = _answer(
        (),
        "Lines of the headings",
        "The line that names the columns, or several to join, as 3,4.",
        metavar="N",
        parse=notation.lines,
        show=lambda lines: ", ".join(map(str, lines)),
    )
    each_row: str | None = _answer(
        None, "Each row is", choices={"count": "A count", VEHICLE: "One vehicle"}
    )
    ways: str | None = _answer(
        None,
        "A count with no direction is",
        "This also says whether counts that have a direction go on the way into a junction, or "
        "stay where they lie.",
        choices=_WAYS,
    )
    stamps: str | None = _answer(
        None, "A time marks", choices={START: "The start of its count", END: "The end of its count"}
    )
    absent_rows: str | None = _answer(
        None, "A time with no row", choices={ZERO: "Had no vehicles", "missing": "Was not counted"}
    )
    same_place: str | None = _answer(
        None,
        "Sites at one place",
        "For sites with different ids, and the same link or position and direction.",
        choices={ADD: "Add up, as lanes", APART: "Keep apart"},
    )
    counted_only: bool = setting(
        False, "Leave out the publisher's estimates", "For a file that marks some rows so."
    )
    since: int | None = _period(
        None, "Earliest year", "Leaves out older counts.", low=1900, high=2200, step=1
    )
    years: tuple[int, ...] = setting(
        (), "Years", empty="Each site's latest", metavar="A,B-C", parse=notation.years
    )
    dates: tuple[str, str] | None = _period(
        None,
        "Dates",
        "The first and the last, as 2024-03-04..2024-03-08.",
        metavar="FIRST..LAST",
        parse=notation.dates,
        show=" to ".join,
    )
    days: tuple[str, ...] = _period(
        (),
        "Types of day",
        choices={
            name: name.capitalize() if len(days) > 1 else calendar.day_name[days[0]]
            for name, days in DAYS.items()
        },
        parse=lambda given: tuple(map(str.lower, items(given))),
    )
    times: tuple[float, float] | None = _period(
        None,
        "Times of day",
        "Such as 7-9:30. The period may run past midnight.",
        metavar="FROM-TO",
        parse=notation.times,
        show=lambda times: " to ".join(map(notation.clock, times)),
    )
    hours: float | None = setting(
        None,
        "Hours that one count covers",
        "Enter 24 for daily flows. Results come back in the same unit as the counts.",
        step=1,
        empty="From the file, or else 1",
        show="{:.4g} h".format,
    )
    crs: str | None = crs_setting("Coordinate system")
    keep_flagged: bool = setting(
        False,
        "Use detectors that look faulty",
        "Detectors that look dead, stuck or implausibly low are otherwise left out, unless the "
        "count error is 0.",
    )
    decimal: str | None = _answer(None, "Numbers", choices=DECIMALS, takes_others=True)
    date_order: str | None = _answer(
        None, "Order of a date", choices=DATE_ORDERS, takes_others=True
    )
    sheet: str | None = _answer(None, "Sheet, or file in a zip")
    encoding: str | None = _answer(None, "Text encoding", "Such as cp1250.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for role, headings in self.columns:
            check_choice("A column's role" + about("column"), role, ROLES)
            if len(headings) > 1 and role not in SEVERAL:
                raise InputError(
                    f"The role {role}" + about("column") + " takes one column. Name only one."
                )
        check_classes(self.by_class)
        if self.hours is not None and not FEWEST_HOURS <= self.hours <= MOST_HOURS:
            span = "above 0, from a second to ten years"
            raise _refused("hours", f"is {self.hours:g}, but must be {span}")
        if self.times and not (
            all(0 <= t <= 24 for t in self.times) and len(self.times) == len({*self.times}) == 2
        ):
            raise _refused("times", "must be two from 0 to 24, as 7-9:30")
        if self.dates and not _in_order(self.dates):
            raise _refused("dates", "must be the first and the last, as 2024-03-04..2024-03-08")

    @property
    def has_classes(self) -> bool:
        """Whether the user chose which vehicle classes are counted."""
        return bool(self.classes or self.by_class)

    def with_columns(self, chosen: notation.Columns) -> "CountSettings":
        """Return these settings with some roles given anew, and any that they displace gone."""
        roles, taken = dict(chosen), {heading for _, them in chosen for heading in them}
        rivals = COUNTING if any(map(roles.get, COUNTING)) else ()
        kept = {r: them for r, them in self.columns if r not in rivals and taken.isdisjoint(them)}
        # Classes that are columns would be counted instead.
        drops_classes = {"count", "rate"} & roles.keys() and "vehicle_class" not in kept | roles
        classes = () if drops_classes else self.classes
        return replace(self, columns=tuple((kept | roles).items()), classes=classes)

    def with_filters(self, chosen: notation.Columns) -> "CountSettings":
        """Return these settings with the values to keep of more columns. None keeps all."""
        kept = dict((*self.where, *chosen))
        return replace(self, where=tuple(pair for pair in kept.items() if pair[1]))

    def with_directions(self, chosen: tuple[tuple[str, str], ...]) -> "CountSettings":
        """Return these settings with the meanings of more codes."""
        return replace(self, directions=tuple(dict((*self.directions, *chosen)).items()))


def _refused(name: str, why: str) -> InputError:
    return InputError(declared(CountSettings)[name].subject + f" {why}.")


def _in_order(dates: tuple[str, str]) -> bool:
    try:
        first, last = map(date.fromisoformat, dates)
    except ValueError:
        return False
    return first <= last
