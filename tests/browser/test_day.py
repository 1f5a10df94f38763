import zipfile

from playwright.sync_api import expect

from tests.browser.dashboard import INKED_PIXELS

STREET_INK = INKED_PIXELS.replace("'canvas'", "'.leaflet-overlay-pane canvas'")


def test_the_simulated_day_plays_through_without_the_server(tab):
    tab.open("day")
    tab.click("Try a simulated day")
    tab.see_figure("Slices", 24)
    tab.see("Simulated counts on real streets")
    frame = tab.drawn_map()
    frame.wait_for_function(f"({STREET_INK})() > 5000", polling=100)
    slider, clock = frame.get_by_label("Time"), frame.locator("output")
    legend, peak = frame.locator(".cc-legend").inner_text(), frame.evaluate(STREET_INK)

    assert tab.downloaded("od_matrix_by_slice.csv").filter(regex=r"\d\d:00$").shape[1] == 24
    with zipfile.ZipFile(tab.download("matrix as OMX").path()) as archive:
        assert "od_matrix_by_slice.omx" in archive.namelist()

    tab.settle()
    sent = tab.traffic.sent
    slider.fill("3")
    expect(clock).to_have_text("03:00–04:00")
    frame.wait_for_function(f"({STREET_INK})() < {0.8 * peak}", polling=100)
    frame.get_by_label("Speed").select_option("Fast")
    frame.get_by_role("button", name="Play").click()
    expect(clock).to_have_text("23:00–00:00")
    frame.get_by_role("button", name="Play").wait_for()
    assert frame.locator(".cc-legend").inner_text() == legend
    assert tab.traffic.sent == sent

    frame.evaluate("window.isSameMap = true")
    tab.press(tab.page.get_by_text("Expert settings"))
    tab.fill("Smooth over (minutes)", 30)
    tab.see("Out of date")
    assert tab.drawn_map().evaluate("window.isSameMap")
    assert tab.traffic.sent > sent
