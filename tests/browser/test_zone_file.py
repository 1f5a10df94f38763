import geopandas
import shapely

from codecore.core.resources import project_file
from codecore.pipeline.demo import STREETS

QUARTERS = [
    shapely.box(west, south, west + 0.009, south + 0.007)
    for west in (24.935, 24.944)
    for south in (60.164, 60.171)
]
CENSUS = {"GEOID": ["091A", "091B", "091C", "091D"], "NAMELSAD": ["<b>Tract</b>", *"XYZ"]}


def test_a_census_is_asked_about_by_layer_and_field_and_then_drawn(tab, tmp_path):
    for name in ("parks", "tracts"):
        fields = CENSUS if name == "tracts" else {"id": [*"abcd"]}
        frame = geopandas.GeoDataFrame(fields, geometry=QUARTERS, crs=4326)
        frame.to_file(tmp_path / "census.gpkg", layer=name)
    tab.open("network")
    tab.way("Upload")
    tab.upload("network_files", project_file("data") / STREETS)
    tab.press(tab.page.locator("summary").filter(has_text="Zones"))
    tab.upload("zones_file", tmp_path / "census.gpkg")
    tab.click("tracts")
    tab.choose("Field with the zone's id", "GEOID")
    tab.page.get_by_text("A question about your file").wait_for(state="detached")
    tab.drawn_map().get_by_text("Outline").wait_for(state="attached")
    zones = tab.downloaded("zones.csv")
    assert zones[["zone_id", "name"]].T.to_numpy().tolist() == [*CENSUS.values()]
