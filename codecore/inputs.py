"""All that a user has given or chosen. It compares by value, which is how staleness is found."""

# ruff: noqa: RUF009 - `_called` returns a dataclass field

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import reduce
from operator import attrgetter
from typing import Any, Generic, TypeAlias, TypeVar

from shapely import Polygon

from codecore.analysis.bounds.settings import BoundSettings
from codecore.analysis.siting.settings import SitingSettings
from codecore.counts.corrections import Correction
from codecore.counts.settings import CountSettings
from codecore.dynamic.settings import DynamicSettings
from codecore.files import InputFile
from codecore.lab.settings import LabSettings
from codecore.network.classes import DEFAULT_ROAD_CLASSES
from codecore.options import TOTAL_ERROR
from codecore.settings import EstimateSettings, PathSettings
from codecore.zones.edits import ZoneEdit

T = TypeVar("T")


@dataclass(frozen=True)
class Demo:
    """The bundled streets."""


@dataclass(frozen=True)
class Download:
    """A place's name, a box as west, south, east, north, or a drawn shape."""

    area: str | tuple[float, float, float, float] | Polygon


@dataclass(frozen=True)
class Upload:
    """The files of one network."""

    files: tuple[InputFile, ...]


Source: TypeAlias = Demo | Download | Upload


def _called(words: str, default: Any = None) -> Any:
    """Declare a field, with the words by which a page says that it has changed."""
    return field(default=default, metadata={"called": words})


@dataclass(frozen=True)
class Inputs:
    """Files and settings, with the defaults that a new user starts from."""

    source: Source | None = _called("the network")
    road_classes: tuple[str, ...] = _called("the road classes", tuple(DEFAULT_ROAD_CLASSES))
    network_crs: str | None = _called("the network's coordinate system")
    length_unit: str | None = _called("the length unit")
    zones_file: InputFile | None = _called("the zone file")
    zones_crs: str | None = _called("the zones' coordinate system")
    inner_zones: int | None = _called("the number of zones")
    zone_edits: tuple[ZoneEdit, ...] = _called("the zones", ())
    path_settings: PathSettings = _called("the path settings", PathSettings())
    pairs_file: InputFile | None = _called("the list of pairs")
    paths_file: InputFile | None = _called("the path file")
    counts_file: InputFile | None = _called("the counts")
    validation_file: InputFile | None = _called("the validation counts")
    count_settings: CountSettings = _called("how the counts are read", CountSettings())
    validation_settings: CountSettings = _called("how the validation is read", CountSettings())
    locations_file: InputFile | None = _called("the sites' locations")
    corrections: tuple[Correction, ...] = _called("the corrections", ())
    max_distance_m: float = _called("the distance limit", 50.0)
    settings: EstimateSettings = _called("the estimate's settings", EstimateSettings())
    weights_file: InputFile | None = _called("the path weights")
    known_flows_file: InputFile | None = _called("the known flows")
    known_splits_file: InputFile | None = _called("the known splits")
    prior_file: InputFile | None = _called("the prior matrix")
    prior_matrix: str | None = _called("the choice of matrix")
    prior_error: float | None = _called("the prior's error")
    zone_totals_file: InputFile | None = _called("the zone totals")
    total_trips: float | None = _called("the total number of trips")
    total_error: float = _called("the total's error", TOTAL_ERROR)
    route_sample_file: InputFile | None = _called("the route sample")
    od_sample_file: InputFile | None = _called("the OD sample")
    dynamic: DynamicSettings = _called("the slices of time", DynamicSettings())
    bounds: BoundSettings = _called("the bounds' settings", BoundSettings())
    siting: SitingSettings = _called("the budget or the streets ruled out", SitingSettings())
    lab: LabSettings = _called("the lab's settings", LabSettings())
    truth_file: InputFile | None = _called("the true matrix")

    def at(self, name: str) -> Any:
        """Return a field, or a field of one, such as `settings.noise`."""
        return attrgetter(name)(self)

    def changed(self, name: str, value: object) -> "Inputs":
        """Return these inputs with a new value where `at` finds `name`."""
        outer, _, inner = name.partition(".")
        changes: dict[str, Any] = {
            outer: replace(getattr(self, outer), **{inner: value}) if inner else value
        }
        return replace(self, **changes)

    def agrees(self, other: "Inputs", names: Iterable[str]) -> bool:
        """Return whether the other has the same value wherever `at` finds one of `names`."""
        return all(self.at(name) == other.at(name) for name in names)

    def with_values_of(self, other: "Inputs", names: Iterable[str]) -> "Inputs":
        """Return these inputs with the other's values wherever `at` finds one of `names`."""
        return reduce(lambda so_far, name: so_far.changed(name, other.at(name)), names, self)

    @property
    def are_own(self) -> bool:
        """Whether the user has given or changed anything, which a demo would replace."""
        return self not in (Inputs(), demo_inputs(), demo_inputs(day=True))

    @property
    def simulated(self) -> bool:
        """Whether the counts are the demo's."""
        from codecore.demo import demo_counts_file, demo_day_file

        file = self.counts_file
        return file is not None and file in (demo_counts_file(), demo_day_file())


FOR_NETWORK = ("source", "road_classes", "network_crs", "length_unit")
FOR_ZONES = ("zones_file", "zones_crs", "inner_zones", "zone_edits")
FOR_PATHS = ("path_settings", "pairs_file", "paths_file")
"""The inputs that each of these is made from, besides those of the one before."""
FOR_ESTIMATE = tuple(
    each.name
    for each in fields(Inputs)
    if each.name not in ("dynamic", "bounds", "siting", "lab", "truth_file")
)
"""Every input that can change an estimate."""


@dataclass(frozen=True, eq=False)
class Made(Generic[T]):
    """A stage's value or error, with the inputs as they stood when it was asked for."""

    value: T
    inputs: Inputs


def in_words(names: Iterable[str]) -> list[str]:
    """Return what a page calls the named inputs, in the order of the work."""
    outer = {name.partition(".")[0] for name in names}
    return [each.metadata["called"] for each in fields(Inputs) if each.name in outer]


def demo_inputs(*, day: bool = False) -> Inputs:
    """Return the bundled streets and their simulated counts, with default settings."""
    from codecore.demo import demo_counts_file, demo_day_file

    return Inputs(source=Demo(), counts_file=demo_day_file() if day else demo_counts_file())
