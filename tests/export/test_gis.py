import json

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely

from tests.export.results import CREDIT, awkward, demo, trips_by_pair, written

LAYERS = ("links", "zones", "count_sites")


def layers(key, result, folder):
    written(key, result, folder)
    if key == "gpkg":
        return [gpd.read_file(folder / "results.gpkg", layer=name) for name in LAYERS]
    return [gpd.read_file(folder / f"{name}.geojson") for name in LAYERS]


@pytest.mark.parametrize("key", ["gpkg", "geojson"])
@pytest.mark.parametrize("make", [demo, awkward])
def test_gdal_reads_each_layer_in_its_place_with_its_text_unchanged(key, make, tmp_path):
    result = make()
    network = result.study.network
    links, zones, sites = layers(key, result, tmp_path)
    assert {layer.crs.to_epsg() for layer in (links, zones, sites)} == {4326}

    assert links["link_id"].tolist() == network.links.ids.tolist()
    named = network.links.names != ""
    assert links["street"][named].tolist() == network.links.names[named].tolist()
    assert links["flow"].to_numpy() == pytest.approx(result.link_flows)
    starts = shapely.get_coordinates(shapely.get_point(links.geometry.to_numpy(), 0))
    assert starts == pytest.approx(network.nodes.lonlat[network.links.tail], abs=1e-7)

    assert zones["name"].tolist() == result.study.zones.names.tolist()
    assert zones.get_coordinates().to_numpy() == pytest.approx(result.study.zones.lonlat, abs=1e-7)
    trips = trips_by_pair(result)
    for end, column in enumerate(["trips_out", "trips_in"]):
        totals = [sum(v for p, v in trips.items() if p[end] == zone) for zone in zones["zone_id"]]
        assert zones[column].tolist() == pytest.approx(totals)

    assert sites["site_id"].tolist() == result.fit["site_id"].tolist()
    assert sites["observed"].tolist() == pytest.approx(result.fit["observed"].tolist())
    site, link = result.study.counts.on_links.nonzero()
    metres = sites.to_crs(32635).iloc[site].distance(links.to_crs(32635).iloc[link], align=False)
    assert metres.max() < 50


def test_each_layer_of_the_geopackage_has_the_credit(tmp_path):
    path = written("gpkg", demo(), tmp_path) / "results.gpkg"
    for name in LAYERS:
        assert CREDIT in pyogrio.read_info(path, layer=name)["layer_metadata"]["DESCRIPTION"]


def test_a_missing_number_is_null_in_geojson(tmp_path):
    content = (written("geojson", awkward(), tmp_path) / "links.geojson").read_bytes()
    first = json.loads(content, parse_constant=pytest.fail)["features"][0]["properties"]
    assert first["low"] is None
    assert np.isfinite(first["flow"])
