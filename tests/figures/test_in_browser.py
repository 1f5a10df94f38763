"""Maps and charts in Chromium, which can reach nothing beyond loopback."""

import time
from pathlib import Path

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from codecore.outputs.figures.mapping.base import base_map
from codecore.outputs.figures.mapping.layers import Stroke, Tips, line_layer
from codecore.outputs.figures.maps import counts_map, flow_map, network_map
from tests.browser.dashboard import GLANCE_MS, INKED_PIXELS, Tab, serving
from tests.figures.results import HOSTILE, ZONE, checked_result, square_result

PATIENT = {"timeout": 30_000}
STRIP = """(canvas, [x, y]) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [...canvas.getContext('2d').getImageData(x - left, y - top, 80, 1).data];
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    page = str(Path(__file__).with_name("page.py"))
    options = ("--server.baseUrlPath=under", "--server.address=127.0.0.1")
    command = ("-m", "streamlit", "run", page, *options, "--browser.gatherUsageStats=false")
    with serving(tmp_path_factory.mktemp("server"), command=command) as running:
        yield running


@pytest.fixture
def page(browser, server, monkeypatch):
    monkeypatch.setenv("CODECORE_TILES_URL", "")
    tab, errors = Tab(browser, server.url, base_url=f"{server.url}/under/"), []
    tab.context.set_default_timeout(PATIENT["timeout"])
    tab.page.on("pageerror", lambda error: errors.append(error))
    yield tab.page
    ran = [frame.evaluate("window.ran") for frame in tab.page.frames]
    tab.context.close()
    assert not any(ran)
    assert not errors
    assert not tab.refused


def map_frame(page):
    page.frame_locator("iframe").locator(".leaflet-overlay-pane canvas").wait_for()
    frame = page.locator("iframe").element_handle().content_frame()
    frame.wait_for_function("innerHeight > 400")
    return frame


def open_alone(page, drawn):
    page.goto("about:blank")
    page.set_content(drawn.get_root().render())
    page.evaluate(f"void (window.map = {drawn.get_name()})")
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.main_frame


def pixel(frame, lon, lat):
    at = frame.evaluate("at => ({...map.latLngToContainerPoint(at)})", [lat, lon])
    box = frame.locator(".leaflet-container").bounding_box()
    return box["x"] + at["x"], box["y"] + at["y"]


def see(frame, read, expected):
    """Read again and again, because a map draws late and heeds only some of the pointer's moves."""
    deadline = time.monotonic() + PATIENT["timeout"] / 1000
    while (found := read()) != expected and time.monotonic() < deadline:
        frame.wait_for_timeout(GLANCE_MS)
    assert found == expected


def see_tip(frame, lon, lat, part, expected, *, down=0):
    """Point at a place until a slice of the tooltip's lines is as expected."""

    def lines():
        x, y = pixel(frame, lon, lat)
        frame.page.mouse.move(x, y + down)
        return frame.locator(".cc-tip:visible > *").all_text_contents()[part]

    see(frame, lines, expected)


def test_directions_lie_side_by_side_at_every_zoom(page):
    frame = open_alone(page, flow_map(square_result(), show_sites=False))
    for zoom in (12, 15, 19):
        frame.evaluate("zoom => void map.setView([60, 24.01], zoom, {animate: false})", zoom)
        see_tip(frame, 24.01, 60, np.s_[2:5], ["900 veh/h", "Heading", "east"], down=3)
        see_tip(frame, 24.01, 60, np.s_[2:5], ["400 veh/h", "Heading", "west"], down=-2)
    see_tip(frame, 24.01, 60, np.s_[5::2], ["From", "To"], down=3)
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap")


def test_a_link_gives_its_range_and_is_dashed_if_no_count_bears_on_it(page):
    def see_line(lat, *, has_gaps):
        frame.evaluate("lat => void map.setView([lat, 24.01], 17, {animate: false})", lat)
        see(frame, lambda: ink(lat), {"is_drawn": True, "has_gaps": has_gaps})

    def ink(lat):
        x, y = pixel(frame, 24.01, lat)
        opacity = frame.locator(".leaflet-overlay-pane canvas").evaluate(STRIP, [x, y + 2])[3::4]
        return {"is_drawn": any(opacity), "has_gaps": not all(opacity)}

    frame = open_alone(page, flow_map(checked_result(), show_sites=False))
    see_line(60, has_gaps=False)
    see_tip(frame, 24.01, 60, np.s_[2:5], ["900 veh/h", "80% range", "450 to 1,800"], down=3)
    see_line(60.006, has_gaps=True)
    see_tip(frame, 24.01, 60.006, np.s_[-1:], ["No count bears on it"], down=3)


def test_a_large_layer_catches_up_with_a_move_and_loses_no_line(page):
    starts = np.mgrid[:110, :110].reshape(2, -1).T / 1000
    lines = shapely.linestrings(np.stack([starts, starts + np.array([0.0006, 0])], axis=1))
    names = Tips([f"{lon:.3f} {lat:.3f}" for lon, lat in starts], {})
    drawn = base_map((0, 0, 0.11, 0.11))
    drawn.add_child(line_layer(lines, [Stroke("red", 2)], np.zeros(len(lines), int), tips=names))
    frame = open_alone(page, drawn)
    # The second place is outside the picture of the first.
    for lon, lat in ((0.02, 0.03), (0.1, 0.09)):
        frame.evaluate("at => void map.setView(at, 17, {animate: false})", [lat, lon])
        x, y = pixel(frame, lon + 0.0001, lat)
        sharp = [255, 0, 0, 255] * 2 + [0] * 4
        frame.wait_for_function(
            f"""([at, sharp]) => {{
                const strip = ({STRIP})(document.querySelector('.leaflet-overlay-pane canvas'), at);
                return String([...strip.slice(0, 8), ...strip.slice(260, 264)]) === String(sharp);
            }}""",
            arg=[[x, y], sharp],
        )
        see_tip(frame, lon + 0.0003, lat, np.s_[:], [f"{lon:.3f} {lat:.3f}"])


def test_names_stay_text_in_saved_maps(page):
    result = square_result()
    study = result.study
    frame = open_alone(page, counts_map(study.network, study.counts))
    see_tip(frame, 24.005, 60.0001, np.s_[:1], [f"{HOSTILE} ({HOSTILE}, E)"])
    see_tip(frame, 24.01, 60.003, np.s_[-2:], ["Not used", f"Far from {HOSTILE}"])
    frame = open_alone(page, network_map(study.network, study.zones))
    see_tip(frame, 24, 60, np.s_[:1], [ZONE])
    open_alone(page, flow_map(result, pair=(0, 2), desire_lines=2))
    expect(page.locator(".cc-legend")).to_contain_text(f"{ZONE} → Station")
    assert not page.locator("img, b, i").count()


def test_tiles_are_drawn_where_they_can_be_reached(page, server, monkeypatch):
    monkeypatch.setenv("CODECORE_TILES_URL", server.url + "/under/favicon.png?at={z}/{x}/{y}")
    page.goto("?view=area")
    page.set_content(flow_map(square_result()).get_root().render())
    expect(page.locator(".cc-tiles .leaflet-tile-loaded").first).to_be_attached()


def test_a_page_keeps_names_as_text_and_does_not_rerun_on_panning(page):
    page.goto("?view=flows")
    frame = map_frame(page)
    frame.wait_for_function(f"({INKED_PIXELS})() > 5000")
    see_tip(frame, 24.01, 60, np.s_[:1], [HOSTILE], down=3)
    first = frame.evaluate("map.getCenter().lng")
    x, y = pixel(frame, 24.01, 60.003)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 80, y, steps=4)
    page.wait_for_timeout(200)
    page.mouse.up()
    page.wait_for_timeout(800)  # Longer than streamlit-folium waits before it reports.
    moved = frame.evaluate("map.getCenter().lng")
    assert moved < first - 0.001
    expect(page.get_by_text("run 1")).to_be_visible()

    page.get_by_role("button", name="Again").click()
    expect(page.get_by_text("run 2")).to_be_visible(**PATIENT)
    assert not frame.is_detached()
    page.get_by_text("Sites").click()
    # The old map stays beside the new one until the run ends.
    expect(page.get_by_text("run 3")).to_be_visible(**PATIENT)
    expect(page.locator("iframe")).to_have_count(1, **PATIENT)
    expect(page.frame_locator("iframe").get_by_text("Count sites")).to_be_visible(**PATIENT)
    frame = map_frame(page)
    see(frame, lambda: frame.evaluate("map.getCenter().lng"), pytest.approx(moved, abs=1e-4))


@pytest.mark.parametrize(("theme", "system"), [("dark", "light"), ("light", "dark")])
def test_the_map_follows_the_theme_of_the_page(page, theme, system):
    page.emulate_media(color_scheme=system)
    page.goto(f"?view=flows&embed=true&embed_options={theme}_theme")
    expect(map_frame(page).locator(".cc-dark")).to_have_count(int(theme == "dark"))


def test_drawing_an_area(page):
    def draw(shape, *corners):
        frame.get_by_role("button", name=shape).click()
        for corner in corners:
            page.mouse.click(*pixel(frame, *corner))

    def picked():
        return shapely.from_wkt(page.get_by_text("POLYGON ((").inner_text())

    page.goto("?view=area")
    frame = map_frame(page)
    a, b, c, d = (13.32, 52.51), (13.37, 52.51), (13.37, 52.53), (13.32, 52.53)
    draw("Rectangle", a, c)
    assert picked().hausdorff_distance(shapely.box(*a, *c)) < 1e-3
    draw("Clear")
    expect(page.get_by_text("no area")).to_be_visible(**PATIENT)
    draw("Polygon", a, b, c, a)
    assert picked().hausdorff_distance(shapely.Polygon([a, b, c])) < 1e-3
    draw("Polygon", a, c, b, d, d)
    expect(page.get_by_text("crosses itself")).to_be_visible(**PATIENT)


def test_names_stay_text_in_charts(page):
    page.goto("?view=charts")
    expect(page.locator(".ytick").filter(has_text=ZONE)).to_have_count(1, **PATIENT)
    page.locator(".scatterlayer .point").first.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text(f"{HOSTILE} ({HOSTILE}, E)")
