"""All that a user has given or chosen. It compares by value, which is how staleness is found.

Importing this is instant, since `--help` is written from it.
"""

# ruff: noqa: RUF009 - `setting` returns a dataclass field

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from codecore.analysis.answers.settings import Questions
from codecore.analysis.bounds.settings import BoundSettings
from codecore.analysis.lab.settings import LabSettings
from codecore.analysis.scenarios.changes import Scenario
from codecore.analysis.siting.settings import SitingSettings
from codecore.core.files import InputFile
from codecore.core.notation import items
from codecore.core.settings import (
    MOST_TRIPS,
    SHARE,
    Setting,
    Settings,
    crs_setting,
    declared,
    setting,
)
from codecore.counts.edits import Correction
from codecore.counts.settings import MOST_DISTANCE_M, USUAL_DISTANCE_M, CountSettings
from codecore.estimation.dynamic.settings import DynamicSettings
from codecore.estimation.settings import TOTAL_ERROR, EstimateSettings
from codecore.network.classes import DEFAULT_ROAD_CLASSES, ROAD_CLASSES, road_classes_named
from codecore.network.settings import ALL_GAPS, USUAL_BUFFER_M, CountedPeriod, FileSettings
from codecore.network.units import LENGTH
from codecore.paths.settings import PathSettings
from codecore.pipeline.presentation import ComparedPeriods, ReportWords
from codecore.zones.edits import ZoneEdit

if TYPE_CHECKING:
    from shapely import Polygon

T = TypeVar("T")


@dataclass(frozen=True)
class Demo:
    """The bundled streets."""


@dataclass(frozen=True)
class Download:
    """A place's name, a box as west, south, east, north, or a drawn shape."""

    area: "str | tuple[float, float, float, float] | Polygon"


@dataclass(frozen=True)
class Upload:
    """The files of one network."""

    files: tuple[InputFile, ...]
    name: str = field(default="", compare=False)
    """That of the folder that they came from, if any."""


Source: TypeAlias = Demo | Download | Upload

_network, _zones, _paths, _matching, _known = (
    partial(setting, stage=name) for name in ("network", "zones", "paths", "counts", "prior_data")
)


@dataclass(frozen=True)
class Inputs(Settings):
    """Files and settings, with the defaults that a new user starts from."""

    source: Source | None = _network(None, "Network")
    road_classes: tuple[str, ...] = _network(
        DEFAULT_ROAD_CLASSES,
        "Road classes",
        "Which OpenStreetMap roads to keep. Leaving out minor roads makes a large area quicker, "
        "but counts on them can then not be used. The demo keeps its own.",
        choices={name: name.replace("_", " ").capitalize() for name in ROAD_CLASSES},
        parse=lambda given: road_classes_named(items(given)),
    )
    buffer_m: float = _network(
        USUAL_BUFFER_M,
        "Beyond a place's boundary",
        "A place is downloaded with this much around it, so that a bypass along its boundary "
        "stays whole. A box or a drawn area is taken as it is.",
        flag="buffer",
        low=0,
        high=3000,
        step=100,
        unit="m",
        called="the buffer",
    )
    network_crs: str | None = crs_setting("Network's coordinate system", stage="network")
    length_unit: str | None = _network(
        None,
        "Unit of link lengths",
        "For a file that does not say, or says wrongly. Without a unit, distances are left out.",
        choices={"m": "Metres", "km": "Kilometres", "ft": "Feet", "mi": "Miles"},
        parse=lambda text: LENGTH.named(text) or text,
        empty="As the file says",
        called="the length unit",
    )
    network_settings: FileSettings = _network(FileSettings(), "", called="how the network is read")
    open_gaps: tuple[str, ...] = _network(
        (),
        "Gaps to leave open",
        f"Gaps in main roads are joined, but for these: their ids, or {ALL_GAPS}.",
        metavar="IDS",
        called="which gaps are joined",
    )
    counted_period: CountedPeriod = _network(
        CountedPeriod(), "Period for timed restrictions", called="the counted period"
    )
    """No user sets this: see `follow_counted_period`."""
    zones_file: InputFile | None = _zones(
        None,
        "Your own zones",
        "Points or polygons: GeoJSON, GeoPackage, a zipped shapefile, or a table with zone_id and "
        "either lat and lon or node_id.",
        called="the zone file",
    )
    zones_crs: str | None = crs_setting("Zones' coordinate system", stage="zones")
    zone_id_field: str | None = _zones(
        None,
        "Field with the zone's id",
        "Such as GEOID. Priors and totals name the zones by it.",
        empty="Automatic",
        needs="zones_file",
        metavar="FIELD",
    )
    zone_name_field: str | None = _zones(
        None,
        "Field with the zone's name",
        "Such as NAMELSAD. Without one, a zone is named after its streets.",
        empty="Automatic",
        needs="zones_file",
        metavar="FIELD",
    )
    zone_layer: str | None = _zones(
        None,
        "Layer with the zones",
        "For a zone file with several layers or sheets.",
        empty="Automatic",
        needs="zones_file",
        metavar="NAME",
    )
    inner_zones: int | None = _zones(
        None,
        "Zones inside the area",
        "Besides these, a gate is made wherever a road crosses the edge of the area.",
        low=0,
        step=5,
        empty="Automatic",
        called="the number of zones",
    )
    zone_sizes_file: InputFile | None = _zones(
        None,
        "Population and jobs",
        "A table with zone, and population, jobs or both. Zones that it leaves out are sized by "
        "their streets and buildings.",
        called="the zones' sizes",
    )
    zone_edits: tuple[ZoneEdit, ...] = _zones((), "Changes to the zones", called="the zones")
    path_settings: PathSettings = _paths(PathSettings(), "Path settings")
    pairs_file: InputFile | None = _paths(
        None,
        "Only these pairs",
        "A table with origin and destination, as zone ids. No other pair then has trips.",
        panel="paths",
        called="the list of pairs",
    )
    paths_file: InputFile | None = _paths(
        None,
        "Your own paths",
        "A table with origin, destination, nodes (separated by spaces) and an optional weight. "
        "These paths are used and no others, whatever else is set.",
        panel="paths",
        called="the path file",
    )
    counts_file: InputFile | None = setting(
        None,
        "Count file",
        "The file as your agency exports it: CSV, text, Excel, GeoJSON, GeoPackage, a zipped "
        "shapefile or SUMO's XML. It needs counts, and their positions, ids or cross streets.",
        stage="reading",
        called="the counts",
    )
    validation_file: InputFile | None = setting(
        None,
        "Validation file",
        "Counts that are compared with the estimate, and never influence it.",
        stage="held_back",
        called="the validation counts",
    )
    count_settings: CountSettings = setting(
        CountSettings(), "", key="count_mapping", stage="reading", called="how the counts are read"
    )
    validation_settings: CountSettings = setting(
        CountSettings(),
        "Validation file",
        key="validation_mapping",
        stage="held_back",
        called="how the validation is read",
    )
    validation_alone: bool = setting(
        False,
        "Read it on its own if its headings differ",
        "For a file from another source. It then shares only the counts' period and coordinate "
        "system, and not their columns or vehicle classes.",
        stage="held_back",
        called="how the validation is read",
    )
    locations_file: InputFile | None = setting(
        None,
        "Sites' locations",
        "For a count file with no positions: a table or a GIS layer of its sites.",
        stage="reading",
        panel="matching",
    )
    corrections: tuple[Correction, ...] = _matching(
        (), "Corrections", "Sites to move, flip or exclude.", metavar="FILE"
    )
    max_distance_m: float = _matching(
        USUAL_DISTANCE_M,
        "Furthest from a street",
        "A count further than this from any street is listed and not used.",
        flag="max_distance",
        low=0,
        high=MOST_DISTANCE_M,
        step=10,
        unit="m",
        panel="matching",
        called="the distance limit",
    )
    settings: EstimateSettings = setting(
        EstimateSettings(), "Estimate's settings", key="estimate_settings", stage="study"
    )
    weights_file: InputFile | None = _known(
        None,
        "Path weights",
        "For the weighted method: origin, destination, nodes and weight. A low weight favours a "
        "path. A path that is not listed has weight 1.",
        panel="estimate",
    )
    known_flows_file: InputFile | None = _known(
        None,
        "Known OD flows",
        "Flows that the estimate must keep: origin, destination and trips.",
        panel="estimate",
    )
    known_splits_file: InputFile | None = _known(
        None,
        "Known splits",
        "Shares of a pair's trips that paths must keep: origin, destination, nodes and share "
        "(0 to 1).",
        panel="estimate",
    )
    prior_file: InputFile | None = _known(
        None,
        "Prior matrix",
        "Trips between these zones from an earlier model or survey: origin, destination and trips, "
        "or a square table, as CSV, text with spaces or a workbook; OMX; Visum's O or V format; or "
        "TNTP trips. Sums and names in the file are left out.",
    )
    prior_matrix: str | None = _known(
        None,
        "Matrix in the file",
        "For an OMX file with several, or a list of pairs with several columns of trips.",
        needs="prior_file",
    )
    prior_error: float | None = _known(
        None,
        "Error of a cell",
        "How far a typical cell of the prior may be from the truth. The smaller this is, the "
        "closer the estimate stays to the prior.",
        low=0.01,
        high=3,
        step=5,
        unit=SHARE,
        empty="Chosen for you",
        needs="prior_file",
        called="the prior's error",
    )
    zone_totals_file: InputFile | None = _known(
        None,
        "Zone totals",
        "Each zone's trips_out and trips_in, in the time that the counts cover. Leave empty what "
        f"you do not know. A total without an error is good to {TOTAL_ERROR:.0%}.",
    )
    total_trips: float | None = _known(
        None,
        "Total trips",
        "All trips, those within a zone too, in the time that the counts cover.",
        low=1,
        high=MOST_TRIPS,
        step=100,
        empty="Not known",
    )
    total_error: float = _known(
        TOTAL_ERROR,
        "Error of the total",
        "Zone totals take theirs from the file's column 'error'.",
        low=0,
        high=1,
        step=1,
        unit=SHARE,
        needs="total_trips",
    )
    route_sample_file: InputFile | None = _known(
        None,
        "Route sample",
        "Vehicles traced: nodes (with spaces between, as in path_flows.csv). The columns origin, "
        "destination and seen are optional.",
    )
    od_sample_file: InputFile | None = _known(
        None,
        "OD sample",
        "Vehicles matched: origin and destination. Without a number seen, each row is one vehicle.",
        called="the OD sample",
    )
    dynamic: DynamicSettings = setting(DynamicSettings(), "Slices of time", key="day_settings")
    bounds: BoundSettings = setting(BoundSettings(), "Bounds' settings", key="bound_settings")
    siting: SitingSettings = setting(
        SitingSettings(), "Budget or the streets ruled out", key="survey_settings"
    )
    scenarios: tuple[Scenario, ...] = setting((), "Scenarios")
    questions: Questions = setting(Questions(), "Sectors, cordons and junctions")
    lab: LabSettings = setting(LabSettings(), "Lab's settings", key="lab_settings")
    truth_file: InputFile | None = setting(
        None,
        "True matrix",
        "A table with origin, destination and trips, in the unit of the counts.",
        key="true_matrix",
    )
    report: ReportWords = setting(ReportWords(), "Report's title and notes", key="report_words")
    compared: ComparedPeriods = setting(ComparedPeriods(), "Periods", key="compared_periods")

    def at(self, name: str) -> Any:
        """Return a field, or a field or property of one, such as `settings.noise`."""
        return attrgetter(name)(self)

    def changed(self, name: str, value: object) -> "Inputs":
        """Return these inputs with a new value where `at` finds `name`."""
        outer, _, inner = name.partition(".")
        changes: dict[str, Any] = {
            outer: replace(getattr(self, outer), **{inner: value}) if inner else value
        }
        return replace(self, **changes)

    def differences(self, other: "Inputs", names: Iterable[str]) -> list[str]:
        """Return those of the names under which the other has another value."""
        return [name for name in names if self.at(name) != other.at(name)]

    def with_values_of(self, other: "Inputs", names: Iterable[str]) -> "Inputs":
        """Return these inputs, agreeing with the other wherever `at` finds one of `names`."""
        places = (_FOLLOWS.get(name, name) for name in self.differences(other, names))
        return reduce(lambda so_far, name: so_far.changed(name, other.at(name)), places, self)

    @property
    def are_own(self) -> bool:
        """Whether the user has given or changed anything, which a demo would replace."""
        return self not in (Inputs(), demo_inputs(), demo_inputs(day=True))

    @property
    def simulated(self) -> bool:
        """Whether the counts are the demo's."""
        from codecore.pipeline.demo import demo_counts_file, demo_day_file

        file = self.counts_file
        return file is not None and file in (demo_counts_file(), demo_day_file())


EXACT = "settings.is_exact"
"""What a stage reads that must be made again only when the count error becomes 0, or ceases to."""
_FOLLOWS = {EXACT: "settings.noise"}


def _all_settings() -> Iterable[Setting]:
    for outer in declared(Inputs).values():
        if isinstance(outer.default, Settings):
            inner = declared(outer.type).values()
            yield from (replace(each, name=f"{outer.name}.{each.name}") for each in inner)
        else:
            yield outer


SETTINGS = {each.name: each for each in _all_settings()}
"""Every single setting, by the name that `Inputs.at` knows, in the order of the work."""
BY_FLAG = {it.flag: it for name, it in SETTINGS.items() if "validation_settings" not in name}


@dataclass(frozen=True, eq=False)
class Made(Generic[T]):
    """A stage's value or error, with the inputs as they stood when it was asked for."""

    value: T
    inputs: Inputs


def read_by(stage: str) -> tuple[str, ...]:
    """Return the fields that are declared to be a stage's."""
    return tuple(name for name, each in declared(Inputs).items() if each.stage == stage)


def in_words(names: Iterable[str]) -> list[str]:
    """Return what a sentence calls the named inputs, in the order of the work."""
    outer = {name.partition(".")[0] for name in names}
    chosen = (each for name, each in declared(Inputs).items() if name in outer)
    return [
        *dict.fromkeys(it.called or f"the {it.label[0].lower()}{it.label[1:]}" for it in chosen)
    ]


def demo_inputs(*, day: bool = False) -> Inputs:
    """Return the bundled streets and their simulated counts, with default settings."""
    from codecore.pipeline.demo import demo_counts_file, demo_day_file

    return Inputs(source=Demo(), counts_file=demo_day_file() if day else demo_counts_file())
