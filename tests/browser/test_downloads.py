"""Downloads from the Network page, over a background map, all served on loopback."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from codecore.network.services import NOMINATIM, OVERPASS, TILES_POLICY
from tests.browser.dashboard import PIXEL, Tab, serving
from tests.network.downloading import BOX, TOWN
from tests.network.overpass_server import overpass_server, result

TILE = """<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">
<rect width="256" height="256" fill="tan" stroke="black"/><text x="20" y="40">{}</text></svg>"""
SHAPES = "drawnItems.getLayers().map(it => it.getBounds().toBBoxString().split(',').map(Number))"


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.referrers.add(self.headers["Referer"])
        self.send_response(403 if self.server.is_blocking else 200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b"" if self.server.is_blocking else TILE.format(self.path).encode())

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles, overpass_server(TOWN) as osm:
        tiles.referrers, tiles.is_blocking = set(), False
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png"
        settings = osm.environment | {"CODECORE_TILES_URL": address, "CODECORE_WORKERS": "1"}
        with serving(tmp_path_factory.mktemp("server"), **settings) as dashboard:
            yield dashboard, osm, tiles
        tiles.shutdown()


@pytest.fixture
def tab(browser, services):
    opened = Tab(browser, services[0].url)
    opened.page.set_viewport_size({"width": 1280, "height": 1000})
    opened.open("network")
    yield opened
    opened.context.close()
    assert opened.refused == []


def drawing_map(tab):
    tab.settle()
    frame = tab.page.locator("iframe").element_handle().content_frame()
    frame.get_by_role("button", name="Rectangle").wait_for()
    return frame


def draw(frame, box):
    frame.get_by_role("button", name="Rectangle").click()
    for lon, lat in (box[:2], box[2:]):
        frame.locator(".leaflet-container").click(position=frame.evaluate(PIXEL, [lat, lon]))


def test_a_place_is_shown_with_its_namesakes_which_can_be_chosen(tab, services):
    services[1].places["Ash"] = [
        result("Ash, Finland", 1, "place=town", BOX, is_point=True),
        result(
            "Ash, Links *Lane*, Finland", 2, "leisure=golf_course", (23.99, 59.99, 24.02, 60.01)
        ),
    ]
    links = tab.page.locator("a[target=_blank]").evaluate_all("all => all.map(it => it.href)")
    assert {OVERPASS.policy, NOMINATIM.policy, TILES_POLICY} <= {*links}
    in_use = tab.page.locator(".st-key-in_use")
    tab.fill("Town or district", "Ash")
    expect(in_use).to_contain_text("Ash, Finland (town, no boundary)")
    tab.see("mapped only as a point")
    tab.click("Other places found")
    tab.click("golf course")
    expect(in_use).to_contain_text("Ash, Links *Lane*, Finland (golf course")
    tab.reload()
    expect(tab.page.get_by_role("textbox", name="Town or district")).to_have_value("Ash [R2]")

    tab.fill("Town or district", "Ash [N9]")
    tab.see("Which place do you mean?")
    tab.press(tab.page.locator(".st-key-question_place").get_by_role("button", name="(town"))
    expect(in_use).to_contain_text("Ash, Finland (town")
    assert services[1].searches == ["Ash"]
    tab.press(tab.page.locator(".st-key-study_undo button").first)
    expect(in_use).to_contain_text("golf course")
    expect(tab.page.get_by_role("textbox", name="Town or district")).to_have_value("Ash [R2]")


def test_a_shape_drawn_over_tiles_outlasts_a_refusal_and_a_cancel(tab, services):
    dashboard, osm, tiles = services
    tab.way("Draw")
    frame = drawing_map(tab)
    frame.evaluate("void map.setView([60.005, 24], 13, {animate: false})")
    # The tile that holds 60.005° N, 24° E at this zoom.
    expect(frame.locator('img.leaflet-tile-loaded[src$="/13/4642/2378.png"]')).to_be_visible()
    expect(frame.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap")
    expect(frame.get_by_text("No background map")).to_be_hidden()
    # The tiles' policy asks for a referrer.
    assert {it and it.startswith(dashboard.url) for it in tiles.referrers} == {True}
    draw(frame, BOX)
    kept = [pytest.approx(BOX, abs=5e-4)]

    osm.script = [400]
    tab.click("Download the drawn area")
    tab.see("HTTP 400")
    assert drawing_map(tab).evaluate(SHAPES) == kept

    osm.script, osm.retry_after = [503], "20"
    tab.click("Download the drawn area")
    expect(tab.job).to_contain_text(re.compile(r"too busy.*Asking again in \d+ s"))
    osm.script = ["silence"]  # So that there is a job to cancel, however slow this computer is.
    tab.job.get_by_role("button", name="Cancel").click()
    tab.go_to("Counts")
    osm.script, tiles.is_blocking = [], True
    tab.go_to("Network")
    frame = drawing_map(tab)
    assert frame.evaluate(SHAPES) == kept

    tab.click("Download the drawn area")
    assert tab.figure("Links") > 0
    tab.reload()
    tab.see("A drawn area that spans")
    tab.click("Change the area")
    frame = drawing_map(tab)
    assert frame.evaluate(SHAPES) == kept
    expect(frame.get_by_text("No background map")).to_be_visible()

    frame.evaluate("void map.setView([60.005, 24], 13, {animate: false})")
    smaller = (*BOX[:3], 60.01)
    tab.outwait_the_map()
    tab.settle()
    sent = tab.traffic.sent
    draw(frame, smaller)
    tab.until(lambda: tab.traffic.sent > sent)
    osm.script = [400]
    tab.click("Download the drawn area")
    tab.see("Your study is as it was")
    for step in (tab.settle, tab.reload):
        step()
        frame = drawing_map(tab)
        assert frame.evaluate(SHAPES) == [pytest.approx(smaller, abs=5e-4)]
    frame.get_by_role("button", name="Clear").click()
    expect(tab.page.get_by_role("button", name="Download the drawn area")).to_be_disabled()
