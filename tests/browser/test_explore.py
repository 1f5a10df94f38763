import numpy as np
import pytest
from playwright.sync_api import expect

from codecore.analysis.answers.junctions import forks
from tests.browser.dashboard import PIXEL
from tests.report.reading import read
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
    demo.open_tab("Trips between zones")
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


def test_a_drawn_cordon_and_clicked_junctions_reach_the_report(demo, study):
    def view(name):
        demo.press(demo.page.locator(".st-key-explore_view").get_by_text(name, exact=True))
        return demo.drawn_map()

    demo.open_tab("Streets")
    flows = demo.downloaded("link_flows.csv")["flow"].to_numpy()
    demo.go_to("Explore")
    frame, (west, south, east, north) = view("Cordon"), (24.938, 60.165, 24.948, 60.169)
    frame.evaluate("void window.map.setView([60.167, 24.943], 15, {animate: false})")
    frame.get_by_role("button", name="Rectangle").click()
    corners = [frame.evaluate(PIXEL, corner) for corner in ([south, west], [north, east])]
    for corner in corners:
        frame.locator(".leaflet-container").click(position=corner)
    demo.see("drive through")
    demo.fill("Name of drawn cordon 1", "Core <b>")
    trips = demo.downloaded("cordon_totals.csv").set_index("traffic")["trips"]
    demo.open_tab("Matrix")
    assert demo.downloaded("cordon_matrix.csv")["trips"].sum() == pytest.approx(trips.sum())

    links, lonlat = study.network.links, study.network.nodes.lonlat
    busy = [it for it in links.head[np.argsort(-flows)] if it in forks(study.network)]
    other = next(it for it in busy if np.abs(lonlat[it] - lonlat[busy[0]]).max() > 0.003)
    for count, node in enumerate((busy[0], other), start=1):
        click_at(view("Corridor"), lonlat[node])
        expect(demo.page.get_by_role("button", name="Remove")).to_have_count(count)
    assert "Balanced flows" in demo.download("Download the diagram").path().read_text()
    demo.go_to("Export")
    report = read(demo.download("Download the report").path().read_bytes())
    assert report["cordons"].all("h3")[0].text == "Core <b>"
    assert len(report["junctions"].all("svg")) == 3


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
