"""The values of the network's settings. Importing this is instant."""

from dataclasses import dataclass
from functools import partial

from codecore.core.settings import Settings, setting
from codecore.network.units import SPEED, TIME

FORMATS = (
    "OpenStreetMap (.osm, .osm.bz2, .osm.gz, .osm.pbf or Overpass .json), osmnx (.graphml or "
    ".gpkg), GMNS (node.csv and link.csv, or their folder or zip), TNTP (_net.tntp), SUMO "
    "(.net.xml or .net.xml.gz), or a GIS layer of lines (GeoJSON, GeoPackage or shapefile)"
)
FIELD_ROLES = (
    *("id", "from", "to", "oneway", "forward", "backward", "class", "name", "ref"),
    *("length", "time", "speed", "lanes", "capacity"),
)
ALL_GAPS = "all"
USUAL_BUFFER_M = 500.0
"""Enough for a bypass that runs along a boundary, with its interchanges."""
WHOLE_DAY = range(24 * 60)
DAYTIME = range(7 * 60, 19 * 60)
"""The minutes after midnight in which most of a day's traffic drives."""
STEP_MINUTES = 15
SHORT_MINUTES = 4 * 60
LEAST_OPEN_SHARE = 0.1
"""A road is left out if less of the period's traffic drives while it is open."""


@dataclass(frozen=True)
class CountedPeriod:
    """When the traffic was counted, which decides the timed restrictions that are in force."""

    dates: tuple[str, ...] = ()
    """As 2024-03-04. None stand for weekdays throughout a year."""
    minutes: tuple[int, ...] = ()
    """The start of each quarter of an hour, after midnight. None stand for the whole day."""

    @property
    def is_short(self) -> bool:
        """Whether it is a peak or the like, in which a road is either open or shut."""
        return 0 < len(self.minutes) * STEP_MINUTES <= SHORT_MINUTES

    def __str__(self) -> str:
        days = " to ".join(sorted({*self.dates[:1], *self.dates[-1:]})) or "weekdays"
        minutes = self.minutes or WHOLE_DAY[::STEP_MINUTES]
        ends = (minutes[0], minutes[-1] + STEP_MINUTES)
        return " to ".join(f"{at // 60:02}:{at % 60:02}" for at in ends) + f", {days}"


_AS_IT_SAYS = "As the file says"
_of_files = partial(setting, panel="network_files")


@dataclass(frozen=True)
class FileSettings(Settings):
    """What a network's files leave unsaid, or say wrongly."""

    time_unit: str | None = _of_files(
        None,
        "Unit of link times",
        "Of the free-flow times in the network. They are minutes unless the file says otherwise.",
        choices={"min": "Minutes", "h": "Hours", "s": "Seconds"},
        parse=lambda text: TIME.named(text) or text,
        empty=_AS_IT_SAYS,
    )
    speed_unit: str | None = _of_files(
        None,
        "Unit of link speeds",
        "Of the speeds in a GMNS network or a layer of lines.",
        choices={"km/h": "km/h", "mph": "Miles an hour", "m/s": "Metres a second"},
        parse=lambda text: SPEED.named(text) or text,
        empty=_AS_IT_SAYS,
    )
    capacity_per: str | None = _of_files(
        None,
        "Capacities are for",
        "Whether a capacity in the network is that of one lane, or of all a link's lanes.",
        choices={"lane": "One lane", "link": "The whole link"},
        empty=_AS_IT_SAYS,
    )
    toll_factor: float | None = _of_files(
        None,
        "Minutes for a unit of toll",
        "What one unit of a TNTP toll adds to the cost of a route.",
        low=0,
        high=1e6,
        step=0.01,
        empty=_AS_IT_SAYS,
    )
    distance_factor: float | None = _of_files(
        None,
        "Minutes for a unit of length",
        "What one unit of a TNTP length adds to the cost of a route.",
        low=0,
        high=1e6,
        step=0.01,
        empty=_AS_IT_SAYS,
    )
    car_uses: tuple[str, ...] = _of_files(
        (),
        "Uses that are cars",
        "The words in GMNS's allowed_uses that stand for the counted traffic, such as sov,hov2.",
        metavar="USES",
    )
    network_layer: str | None = _of_files(
        None, "Layer of roads", "For a GIS file with several layers.", metavar="NAME"
    )
    network_fields: tuple[str, ...] = _of_files(
        (),
        "Fields of the layer",
        "Which field of a layer of lines holds what, as in speed=VMAX,oneway=SENS. Give any of "
        f"{', '.join(FIELD_ROLES)}. Forward and backward take a value of the oneway field. "
        "Nothing after the = leaves a field unread.",
        metavar="ROLE=FIELD",
    )
    lines_are: str | None = _of_files(
        None,
        "Lines with no direction are",
        "For the lines of a layer that no one-way field settles.",
        choices={"two-way": "Two-way streets", "one-way": "One-way, as they are drawn"},
        empty="Judged from the layer",
    )


@dataclass(frozen=True)
class Answers(FileSettings):
    """All that a reader is told besides the files."""

    crs: str | None = setting(None, "Coordinate system")
    length_unit: str | None = setting(None, "Unit of link lengths")
