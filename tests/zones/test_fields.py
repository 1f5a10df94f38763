"""Zone files with other names for their fields, several layers, or outlines to draw."""

import json

import numpy as np
import pytest
import shapely

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile, TableHints
from codecore.core.notices import Level, Mention
from codecore.outputs.figures.mapping.trips import boundary_layers
from codecore.zones import boundaries
from codecore.zones.editing import edited_zones
from codecore.zones.edits import ZoneEdit
from codecore.zones.fields import ROW_NUMBER, UNSETTLED, ZoneFields
from codecore.zones.read import offered_fields, read_zones
from tests.zones.test_read import EAST, GRID, WEST, layer, nodes_by_id, read, zipped

US = {"STATEFP": "06", "TRACTCE": ["01", "02"], "GEOID": ["0601", "0602"], "ALAND": [5, 9]}
US |= {"NAMELSAD": ["Tract 1", "Tract 2"]}
UK = {"FID": [1, 2], "LSOA21CD": ["E01", "E02"], "LSOA21NM": ["Hull 1A", "Hull 1B"]}


def codes(zones):
    return {it.code: it for it in zones.notes}


def mentions(message):
    return {it.setting for it in message.parts if isinstance(it, Mention)}


@pytest.mark.parametrize(
    ("fields", "code", "name"), [(US, "GEOID", "NAMELSAD"), (UK, "LSOA21CD", "LSOA21NM")]
)
def test_a_census_is_numbered_with_a_warning_until_its_field_is_named(fields, code, name):
    text = layer(**fields).to_json(drop_id=True)
    numbered = read(text)
    doubt = codes(numbered)[UNSETTLED]
    assert (numbered.ids.tolist(), doubt.level) == (["1", "2"], Level.WARNING)
    assert mentions(doubt) == {"zone_id_field", "zone_name_field"}
    assert [field for field in fields if repr(field) in doubt] == [code, name]
    named = read(text, fields=ZoneFields(code.lower()))
    assert (named.ids.tolist(), named.names.tolist()) == (fields[code], fields[name])
    assert UNSETTLED not in codes(named) | codes(read(text, fields=ZoneFields(ROW_NUMBER)))
    assert read(text, fields=ZoneFields(name=code)).names.tolist() == fields[code]


@pytest.mark.parametrize(
    ("text", "ids", "is_doubtful"),
    [
        (layer(**UK).to_json(), ["0", "1"], True),
        (layer(**US, NAME=["1.5", "2"]).to_json(drop_id=True), ["1.5", "2"], True),
        (layer(**US, TAZ=[1, 2]).to_json(), ["1", "2"], False),
        (layer(name=["a", "b"], people=[3, 4]).to_json(drop_id=True), ["a", "b"], False),
    ],
)
def test_ids_that_were_read_before_stay_and_only_a_stopgap_is_doubted(text, ids, is_doubtful):
    zones = read(text)
    assert (zones.ids.tolist(), UNSETTLED in codes(zones)) == (ids, is_doubtful)


def test_a_table_with_other_headings_is_asked_about():
    text = "Pop,Ward code,Ward,INTPTLAT,INTPTLON\n5,W7,Mill,+60.001,24.002\n6,W9,Quay,60.005,24.01"
    for given in (ZoneFields(), ZoneFields("nonesuch")):
        with pytest.raises(Question) as asked:
            read(text, fields=given)
        assert asked.value.option == "zone_id_field"
        assert {"Ward code", "Ward"} < asked.value.choices.keys()
    zones = read(text, fields=ZoneFields("Ward code", "Ward"))
    assert (nodes_by_id(zones), [*zones.names]) == ({"W7": [8], "W9": [40]}, ["Mill", "Quay"])
    assert read(text, fields=ZoneFields(ROW_NUMBER)).ids.tolist() == ["1", "2"]


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_the_answer_on_layers_gives_that_layer_whatever_the_counts_sheet(tmp_path, suffix):
    for name in ("parks", "wards"):
        path = tmp_path / ("all.gpkg" if suffix == "gpkg" else f"{name}.shp")
        layer(zone_id=[f"{name}1", f"{name}2"]).to_file(path, layer=name)
    data = path.read_bytes() if suffix == "gpkg" else zipped(tmp_path).data
    file = InputFile("all", data, TableHints(sheet="AM counts"))
    with pytest.raises(Question) as asked:
        read_zones(file, GRID)
    assert {asked.value.option} == mentions(asked.value.message) == {"zone_layer"}
    [wards] = (name for name in asked.value.choices if "wards" in name)
    assert read_zones(file, GRID, fields=ZoneFields(layer=wards)).ids[0] == "wards1"
    layers, fields = offered_fields(file, wards)
    assert (layers, [*fields]) == ([*asked.value.choices], ["zone_id"])


def test_a_layer_that_is_not_there_is_not_replaced_by_the_likeliest(tmp_path):
    for name in ("zones", "wards"):
        layer(zone_id=["a", "b"]).to_file(tmp_path / "all.gpkg", layer=name)
    file = InputFile("all.gpkg", (tmp_path / "all.gpkg").read_bytes())
    with pytest.raises(Question):
        read_zones(file, GRID, fields=ZoneFields(layer="ward"))


def test_outlines_are_those_of_the_zones_that_remain():
    far, point = shapely.box(25, 61, 26, 62), shapely.Point(24.012, 60)
    zones = read(layer([WEST, far, EAST, point], zone=[*"wfep"]).to_json())
    assert zones.boundaries.zone_ids.tolist() == ["w", "e"]
    assert shapely.equals(zones.boundaries.lines, [WEST.exterior, EAST.exterior]).all()
    fewer = edited_zones(zones, GRID, [ZoneEdit("remove", "w")])
    drawn = [json.loads(boundary_layers(it)[0][0].source) for it in (zones, fewer)]
    assert [it["sizes"] for it in drawn] == [[5, 5], [5]]


def test_a_vast_outline_is_thinned(monkeypatch):
    monkeypatch.setattr(boundaries, "MOST_POINTS", 100)
    circle = shapely.Point(24, 60).buffer(1, 500)
    [line] = boundaries.boundaries_of(np.array([circle]), np.array(["a"])).lines
    assert len(line.coords) < 110
    assert shapely.Polygon(line).area == pytest.approx(np.pi, rel=0.01)


def test_a_faulty_polygon_holds_the_streets_of_all_its_parts():
    overlapping = shapely.MultiPolygon([WEST, shapely.box(24.001, 60.0005, 24.005, 60.0035)])
    zones = read(layer([overlapping, EAST], zone=["w", "e"]).to_json())
    assert np.flatnonzero(zones.territory == 0).tolist() == [0, 1, 2, 7, 8, 9, 14, 15, 16, 22, 23]


@pytest.mark.parametrize("opening", ["[", '{"type":"GeometryCollection","geometries":['])
@pytest.mark.parametrize("depth", [400, 100_000])
def test_deep_nesting_is_refused(opening, depth):
    nest = opening * depth + ("]" if opening == "[" else "]}") * depth
    for geometry in (nest, f'{{"type":"Polygon","coordinates":{nest}}}'):
        with pytest.raises(InputError):
            read(json.dumps({"features": [{"geometry": "@"}]}).replace('"@"', geometry))
