"""The formats in which a result goes to other tools. A writer is loaded only when it is used."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.outputs.export.folder import zipped

if TYPE_CHECKING:
    from codecore.analysis.scenarios.model import Forecasts
    from codecore.pipeline.answers import Answers
    from codecore.pipeline.result import Result

_MEDIA_TYPES = {
    "zip": "application/zip",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "gpkg": "application/geopackage+sqlite3",
}


def _needs_nothing(result: "Result") -> str | None:
    return None


def _needs_a_map(result: "Result") -> str | None:
    if result.study.network.links.geometry is not None:
        return None
    return (
        "The network has no longitude and latitude, so it cannot be put on a map. Give its node "
        "coordinates and their coordinate system"
        + about("crs")
        + ", or join the CSV table of link flows to "
        "your own map by its node ids."
    )


def _needs_metres(result: "Result") -> str | None:
    if result.study.network.km_per_unit is not None:
        return None
    return (
        "SUMO needs lengths in metres, and the network does not state its length unit. Give the "
        "unit" + about("length_unit") + ", and estimate again."
    )


@dataclass(frozen=True)
class Format:
    """One way to hand a result over. No two formats have a file name in common."""

    title: str
    purpose: str
    download_name: str
    """A zip archive, where there are several files."""
    writer: str
    """The function that makes the files, as `module:name` within `codecore.outputs.export`."""
    obstacle: Callable[["Result"], str | None] = _needs_nothing
    """Says why a result cannot have this format and what to do, or gives None."""
    has_scenarios: bool = False
    """Whether the writer also takes `Forecasts`."""
    has_answers: bool = False
    """Whether it takes `Answers` after those."""

    @property
    def media_type(self) -> str:
        """The type of what `download` returns."""
        return _MEDIA_TYPES[self.download_name.rpartition(".")[2]]

    def files(
        self,
        result: "Result",
        forecasts: "Forecasts | None" = None,
        answers: "Answers | None" = None,
    ) -> dict[str, bytes]:
        """Return each file's content by its name, or raise the obstacle as an `InputError`."""
        if reason := self.obstacle(result):
            raise InputError(f"{self.title} cannot be made. " + reason)
        write = resolve_name(f"codecore.outputs.export.{self.writer}")
        return write(result, *[forecasts or {}] * self.has_scenarios, *[answers] * self.has_answers)

    def download(
        self,
        result: "Result",
        forecasts: "Forecasts | None" = None,
        answers: "Answers | None" = None,
    ) -> bytes:
        """Return the content of `download_name`."""
        files = self.files(result, forecasts, answers)
        if self.download_name in files:
            return files[self.download_name]
        return zipped(files)


FORMATS: dict[str, Format] = {
    "xlsx": Format(
        "Excel workbook",
        "For Excel: headline figures, sectors, cordons, junctions, trips, streets and counts.",
        "results.xlsx",
        "workbook:workbook_files",
        has_scenarios=True,
        has_answers=True,
    ),
    "csv": Format(
        "CSV tables",
        "For R, Python or a database: flows on streets, turns, routes and OD pairs, and the fit.",
        "results_csv.zip",
        "plain:csv_files",
        has_scenarios=True,
        has_answers=True,
    ),
    "gpkg": Format(
        "GeoPackage",
        "For QGIS or ArcGIS: streets with their flows, zones and count sites, in one file.",
        "results.gpkg",
        "gis:geopackage_files",
        _needs_a_map,
        has_scenarios=True,
    ),
    "geojson": Format(
        "GeoJSON",
        "For web maps: streets with their flows, zones and count sites, a file for each.",
        "results_geojson.zip",
        "gis:geojson_files",
        _needs_a_map,
        has_scenarios=True,
    ),
    "omx": Format(
        "OMX matrix",
        "For modelling packages such as Visum, Emme or Cube: the trips between numbered zones.",
        "results_omx.zip",
        "omx:omx_files",
    ),
    "gmns": Format(
        "GMNS network",
        "For Path4GMNS and other assignment tools: the network, its zones and their trips.",
        "results_gmns.zip",
        "gmns:gmns_files",
    ),
    "sumo": Format(
        "SUMO scenario",
        "For the SUMO traffic simulator: the network, and whole vehicles on the estimated routes.",
        "results_sumo.zip",
        "sumo.scenario:sumo_files",
        _needs_metres,
    ),
}
