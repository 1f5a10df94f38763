import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import PIXEL
from tests.studies import demo_study


@pytest.fixture(scope="module")
def study():
    return demo_study()


@pytest.fixture
def demo(tab):
    tab.run_the_demo()
    tab.drawn_map()
    return tab


def click_at(frame, lonlat):
    place = [float(lonlat[1]), float(lonlat[0])]
    frame.evaluate("place => void window.map.setView(place, 17, {animate: false})", place)
    frame.locator(".leaflet-container").click(position=frame.evaluate(PIXEL, place))


def test_a_click_on_a_street_or_a_zone_shows_its_trips(demo, study):
    trips = demo.downloaded("od_matrix.csv")
    demo.open_tab("Streets")
    flows = demo.downloaded("link_flows.csv")
    links, zones = study.network.links, study.zones
    is_plain = (links.reverse < 0) & (links.length > 100) & (links.names != "")
    link = flows["flow"].where(is_plain).idxmax()
    demo.go_to("Explore")
    click_at(demo.drawn_map(), links.geometry[link].interpolate(0.5, normalized=True).coords[0])
    demo.see("This link is one-way")
    assert demo.downloaded("link_pairs.csv")["trips"].sum() == pytest.approx(flows["flow"][link])

    # With the top of the map out of sight.
    zone = zones.index["Z1"]
    click_at(demo.drawn_map(), zones.lonlat[zone])
    out = demo.downloaded("zone_trips_out.csv")["trips"].sum()
    assert out == pytest.approx(trips.loc[trips["origin"] == "Z1", "trips"].sum())


def test_a_zone_is_added_renamed_moved_and_removed_on_the_map(demo, study):
    def after(words):
        demo.see(words)
        return demo.downloaded("as a zone file").query("zone_id == 'N1'")

    def panel(name):
        demo.settle()
        group = demo.page.frame_locator("iframe").get_by_role("group", name="Change a zone")
        expect(group).to_contain_text(name)
        return group

    first, second = (24.9490, 60.1690), (24.9379, 60.1662)
    demo.go_to("Network")
    frame = demo.drawn_map()
    frame.get_by_role("button", name="Add a zone").click()
    click_at(frame, first)
    added = after("Add N1")
    assert added[["lon", "lat"]].to_numpy()[0] == pytest.approx(first, abs=0.002)
    demo.see_figure("Zones", len(study.zones) + 1)

    panel("(N1)").get_by_role("button", name="Move", exact=True).click()
    click_at(demo.drawn_map(), second)
    moved = after("Move N1")
    assert moved[["lon", "lat"]].to_numpy()[0] == pytest.approx(second, abs=0.002)

    panel(moved["name"].iloc[0]).get_by_label("Name of the zone").fill("<i>Depot</i>")
    panel("(N1)").get_by_role("button", name="Rename").click()
    assert after("Rename N1 to <i>Depot</i>")["name"].tolist() == ["<i>Depot</i>"]

    click_at(demo.drawn_map(), moved[["lon", "lat"]].to_numpy()[0])
    panel("<i>Depot</i>").get_by_role("button", name="Remove").click()
    assert after("Remove N1").empty
    demo.see_figure("Zones", len(study.zones))
