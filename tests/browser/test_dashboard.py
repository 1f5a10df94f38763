import ipaddress
import re

import pandas as pd
import psutil
import pytest
from playwright.sync_api import Error, expect

from codecore.core.resources import project_file
from codecore.outputs.figures.text import significant
from codecore.pipeline.demo import STREETS
from tests.browser.dashboard import PATIENCE_MS, Tab, serving

WATCH_FOR_JOBS = """() => {
    window.sawJob = false;
    new MutationObserver(() => { window.sawJob ||= !!document.querySelector('.st-key-job'); })
        .observe(document.body, { childList: true, subtree: true });
}"""


def listens_on_loopback_only(pid):
    sockets = [c for c in psutil.Process(pid).net_connections() if c.status == psutil.CONN_LISTEN]
    return bool(sockets) and all(ipaddress.ip_address(c.laddr.ip).is_loopback for c in sockets)


def test_a_deep_link_says_what_is_missing(tab, dashboard):
    tab.open("diagnostics")
    tab.see("There is no street network yet")
    tab.press(tab.page.get_by_role("link", name="Go to Network"))
    expect(tab.page).to_have_url(re.compile("/network$"))
    assert listens_on_loopback_only(dashboard.pid)


def test_the_demo_takes_one_click_and_looking_round_solves_nothing(tab):
    tab.run_the_demo()
    trips = tab.figure("Trips an hour")
    frame = tab.drawn_map()
    tab.see("Simulated counts")
    assert tab.figure("Hidden-count error") < tab.figure("Road-class error")
    assert significant(tab.downloaded("sector_matrix.csv")["trips"].sum(), 2) == trips

    tab.page.evaluate(WATCH_FOR_JOBS)
    pane = frame.locator(".leaflet-map-pane")
    frame.locator(".leaflet-container").hover()
    before, messages = pane.get_attribute("style"), tab.traffic.sent
    tab.page.mouse.down()
    tab.page.mouse.move(600, 500, steps=5)
    tab.page.mouse.up()
    tab.outwait_the_map()
    assert pane.get_attribute("style") != before
    assert tab.traffic.sent == messages

    tab.open_tab("Streets")
    tab.see("Download link_flows.csv")
    tab.choose("From")
    tab.see("Download pair_routes.csv")
    tab.settle()
    origin = tab.page.get_by_role("combobox", name="From").input_value()
    for title in ("Network", "Counts", "Diagnostics", "Flows"):
        tab.go_to(title)
    tab.see_figure("Trips an hour", trips)
    expect(tab.page.get_by_role("combobox", name="From")).to_have_value(origin)
    assert not tab.page.evaluate("window.sawJob")

    tab.fill("Count error (%)", 10)
    tab.see("Out of date")
    tab.click("Update")
    tab.page.get_by_text("Out of date").wait_for(state="detached")
    assert tab.page.evaluate("window.sawJob")


def test_new_flows_are_drawn_on_the_map_that_is_there(tab):
    tab.run_the_demo()
    frame = tab.drawn_map()
    frame.evaluate("window.oldLegend = document.querySelector('.cc-legend')")
    tab.fill("Count error (%)", 20)
    tab.click("Update")
    frame.wait_for_function("!window.oldLegend.isConnected")
    assert tab.drawn_map() is frame
    assert frame.locator(".cc-legend").count() == 1


@pytest.mark.parametrize(
    ("city", "hours", "period"), [("london", 24, "a day"), ("berlin", 1, "an hour")]
)
def test_a_city_goes_from_upload_to_map(tab, shared, city, hours, period):
    case = shared / "cases" / city
    tab.open("network")
    tab.way("Upload")
    tab.upload("network_files", case / f"{city}.osm.bz2")
    assert tab.figure("Zones") > 10
    tab.drawn_map()

    tab.go_to("Counts")
    tab.fill("Hours that one count covers", hours)
    tab.upload("counts_file", case / "sites.csv")
    rows, used = len(pd.read_csv(case / "sites.csv")), tab.figure("Counts used")
    assert used + tab.figure("Not used") == rows
    assert used > 0.9 * rows
    tab.drawn_map()

    tab.go_to("Flows")
    tab.click("Estimate flows")
    # The hold-out estimates a city five times more.
    tab.settle(5 * PATIENCE_MS)
    assert tab.figure(f"Trips {period}") > 0
    tab.drawn_map()
    hidden = tab.figure("Hidden-count error")
    tab.go_to("Diagnostics")
    assert tab.figure("Error on counts used") < tab.figure("Hidden-count error") == hidden


def test_a_failed_download_says_why_and_offers_the_upload(tab, helsinki_overpass):
    helsinki_overpass.script += [504] * 20
    tab.open("network")
    tab.fill("Town or district", "Kluuvi")
    tab.see("504")
    tab.see("You can upload the streets instead")
    tab.upload("network_files", project_file("data") / STREETS)
    assert tab.figure("Zones") > 1
    expect(tab.page.get_by_text("504")).to_have_count(0)


def test_cancel_ends_a_download_and_the_next_ones_run(tab, dashboard, helsinki_overpass):
    helsinki_overpass.script.append("silence")
    tab.open("network")
    tab.fill("Town or district", "Kamppi")
    tab.job.wait_for()
    tab.until(lambda: not helsinki_overpass.script)
    offspring = psutil.Process(dashboard.pid).children(recursive=True)
    (waiting,) = (process for process in offspring if process.net_connections())
    tab.job.get_by_role("button", name="Cancel").click()
    tab.settle()
    assert not waiting.is_running() or waiting.status() == psutil.STATUS_ZOMBIE

    tab.click("Download streets")
    assert tab.figure("Zones") > 1
    tab.drawn_map()

    queries = len(helsinki_overpass.queries)
    tab.way("Draw")
    tab.see("Download the drawn area")
    tab.settle()
    area = tab.page.frame_locator("iframe")
    area.get_by_text("Rectangle", exact=True).click()
    for corner in ({"x": 380, "y": 120}, {"x": 520, "y": 380}):
        area.locator(".leaflet-container").click(position=corner)
    tab.click("Download the drawn area")
    tab.until(lambda: len(helsinki_overpass.queries) > queries + 1)
    tab.drawn_map()
    assert len(helsinki_overpass.queries) == queries + 2  # The roads, and the buildings.


def test_a_name_that_looks_like_markup_stays_text(tab):
    name = "**b** $x$ [l](y) <i>z :smile: :red[r] `c` www.example.com a@example.com.osm"
    tab.open("network")
    tab.way("Upload")
    tab.upload("network_files", {"name": name, "mimeType": "text/plain", "buffer": b"nonsense"})
    error = tab.page.get_by_test_id("stAlertContentError")
    tab.until(lambda: name in error.inner_text().replace("\u2060", ""))
    assert error.locator("a, strong, code, i, .katex").count() == 0


def test_the_browser_reaches_no_other_address_and_a_try_is_noted(browser, dashboard):
    tab, by_name = Tab(browser, dashboard.url), dashboard.url.replace("127.0.0.1", "localhost")
    with pytest.raises(Error, match="ERR_NAME_NOT_RESOLVED"):
        tab.page.goto(by_name)
    assert tab.refused[0] == f"{by_name}/"
    tab.context.close()


def test_launch_listens_on_loopback_only(tmp_path):
    launch = "import sys; from codecore.ui.launch import launch; sys.exit(launch(sys.argv[1:]))"
    with serving(tmp_path, command=("-c", launch)) as launched:
        assert listens_on_loopback_only(launched.pid)
