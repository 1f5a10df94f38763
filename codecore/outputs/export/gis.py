"""Links, zones and count sites as map layers in longitude and latitude."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from codecore.analysis.scenarios.model import Forecasts
from codecore.core.arrays import Shapes
from codecore.counts.model import MatchedCounts
from codecore.outputs.export.about import congestion_words, description, provenance
from codecore.outputs.export.matrix import zone_table
from codecore.outputs.export.tables import fit_table, link_table
from codecore.outputs.figures.mapping.placing import link_shapes
from codecore.outputs.scenarios.tables import link_changes
from codecore.outputs.scenarios.words import about_scenario
from codecore.pipeline.result import Result

_SHAPES = {"zones": "Point", "count_sites": "Point"}
_DECIMALS = 7
"""About a centimetre, and all that OpenStreetMap has."""


def geopackage_files(result: Result, forecasts: Forecasts) -> dict[str, bytes]:
    """Return one file with every layer."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "results.gpkg")
        for name, layer, about in _described_layers(result, forecasts):
            pyogrio.write_dataframe(
                layer,
                path,
                layer=name,
                geometry_type=_SHAPES.get(name, "LineString"),
                layer_metadata={"DESCRIPTION": about},
                dataset_metadata={"DESCRIPTION": " ".join(provenance(result))},
                # Older GIS programs warn of any later version.
                dataset_options={"VERSION": "1.2"},
            )
        return {path.name: path.read_bytes()}


def geojson_files(result: Result, forecasts: Forecasts) -> dict[str, bytes]:
    """Return a file for each layer, as RFC 7946 has it."""
    files = {}
    for name, layer, about in _described_layers(result, forecasts):
        rounded = shapely.transform(layer.geometry.to_numpy(), lambda xy: xy.round(_DECIMALS))
        collection = {
            "type": "FeatureCollection",
            "name": name,
            "description": about,
            "features": list(layer.set_geometry(rounded).iterfeatures(drop_id=True)),
        }
        text = json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
        files[f"{name}.geojson"] = text.encode()
    return files


def _described_layers(
    result: Result, forecasts: Forecasts
) -> Iterator[tuple[str, gpd.GeoDataFrame, str]]:
    for name, layer in _layers(result).items():
        about = [description(result), *congestion_words(result) * (name == "links")]
        yield name, layer, "\n".join(about)
    for number, (name, forecast) in enumerate(forecasts.items(), start=1):
        table = link_changes(forecast).assign(scenario_name=name)
        about = [*provenance(result), *about_scenario(name, forecast)]
        yield f"scenario_{number}", _layer(table, link_shapes(forecast.network)), "\n".join(about)


def _layers(result: Result) -> dict[str, gpd.GeoDataFrame]:
    study = result.study
    links = study.network.links
    assert links.geometry is not None
    assert study.zones.lonlat is not None
    streets = link_table(result).assign(
        km=links.length * (study.network.km_per_unit or np.nan),
        free_flow_minutes=links.minutes,
        capacity_per_hour=np.where(links.bpr_b > 0, links.capacity, np.nan),
    )
    files = [file for file in (study.counts, study.validation) if file is not None]
    sites = fit_table(result, for_client=True).drop(columns=["lat", "lon"])
    return {
        "links": _layer(streets, links.geometry),
        "zones": _layer(zone_table(result), np.asarray(shapely.points(study.zones.lonlat))),
        "count_sites": _layer(
            sites, np.concatenate([_site_points(file, links.geometry) for file in files])
        ),
    }


def _layer(table: pd.DataFrame, shapes: Shapes) -> gpd.GeoDataFrame:
    finite = table.replace([np.inf, -np.inf], np.nan)
    return gpd.GeoDataFrame(finite, geometry=shapes, crs="EPSG:4326")


def _site_points(counts: MatchedCounts, lines: Shapes) -> Shapes:
    """Return each site's own position, else a point on a link that it counts, else None."""
    points = np.full(len(counts.sites), None)
    site, link = counts.on_links.nonzero()
    points[site] = shapely.line_interpolate_point(lines[link], 0.5, normalized=True)
    points[counts.on_turns[:, 0]] = shapely.get_point(lines[counts.on_turns[:, 1]], -1)
    lonlat = counts.sites[["lon", "lat"]].to_numpy(dtype=float)
    placed = (np.abs(lonlat) <= (180, 90)).all(axis=1)
    points[placed] = shapely.points(lonlat[placed])
    return points
