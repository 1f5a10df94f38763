import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from codecore.core.resources import project_file
from codecore.pipeline.demo import STREETS
from tests.browser.dashboard import Tab, serving
from tests.browser.test_dashboard import listens_on_loopback_only

WATCHED = [str(Path(__file__).with_name("watched.py"))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="module")
def server(folder, helsinki_overpass):
    limits = {"CODECORE_WORKSPACES": "2", "CODECORE_WORKERS": "1", "CODECORE_STUDIES_MB": "0"}
    with serving(folder, command=WATCHED, **limits, **helsinki_overpass.environment) as running:
        yield running


@pytest.fixture
def visitor(browser, server, folder):
    """Opens a page in a new browser. All the work is cleared afterwards."""
    opened = []

    def visit(address=""):
        opened.append(Tab(browser, server.url))
        opened[-1].open(address)
        return opened[-1]

    yield visit
    order(opened[0], folder, "tomorrow")
    for tab in opened:
        tab.context.close()


def order(tab, folder, word):
    (folder / word).touch()
    tab.until(lambda: not (folder / word).exists())


def alive(tab, folder):
    order(tab, folder, "census")
    return {*(folder / "alive").read_text().split()}


def with_streets(tab):
    tab.way("Upload")
    tab.upload("network_files", project_file("data") / STREETS)
    return tab.figure("Zones")


def test_work_outlasts_a_reload_and_moves_between_tabs_but_not_browsers(visitor):
    tab = visitor("network")
    zones = with_streets(tab)
    tab.go_to("Counts")
    tab.fill("Hours that one count covers", 3)
    tab.settle()
    for _ in range(2):
        tab.reload()
    hours = 'input[aria-label="Hours that one count covers"]'
    expect(tab.page.locator(hours)).to_have_value(re.compile(r"^3(\.0*)?$"))

    second = tab.beside()
    second.open("network")
    second.see(STREETS)
    second.see_figure("Zones", zones)
    tab.see("Your work is open in another tab")
    expect(tab.page.locator(hours)).to_have_count(0)
    tab.click("Continue here")
    tab.page.locator(hours).wait_for()
    second.see("Your work is open in another tab")

    (cookie,) = (each for each in tab.context.cookies() if each["name"] == "codecore_browser")
    assert (cookie["httpOnly"], cookie["sameSite"]) == (True, "Lax")
    assert tab.page.url == f"{tab.url}/counts"
    visitor("flows").see("There is no street network yet")


def test_a_job_outlasts_a_reload_and_a_newcomer_but_not_expiry(visitor, helsinki_overpass, folder):
    helsinki_overpass.script[:] = ["silence"]
    tab = visitor("network")
    tab.fill("Town or district", "Kamppi")
    tab.until(lambda: not helsinki_overpass.script)
    queries = len(helsinki_overpass.queries)
    tab.page.reload()
    tab.job.wait_for()
    expect(tab.page.get_by_label("Town or district", exact=True)).to_have_value("Kamppi")

    other, newcomer = visitor(), visitor()
    newcomer.see("The dashboard is full")
    other.context.close()
    newcomer.until(lambda: newcomer.reload() or newcomer.page.get_by_text("See it work").count())
    expect(tab.job).to_be_visible()
    assert len(helsinki_overpass.queries) == queries

    tab.page.goto("about:blank")
    order(tab, folder, "tomorrow")
    newcomer.see("This tab was left idle")
    tab.open("network")
    tab.see("Your earlier work was cleared, because it had not been used for 24 hours")


def test_expiry_frees_the_memory_of_a_tab_that_is_still_open(visitor, folder):
    tab = visitor()
    tab.click("Run the demo")
    tab.figure("Trips an hour")
    tab.settle()
    tab.reload()
    tab.drawn_map()
    assert alive(tab, folder) >= {"Network", "Result"}

    order(tab, folder, "tomorrow")
    tab.see("Your work has expired")
    tab.until(lambda: not alive(tab, folder))
    tab.click("Start again")
    tab.see("There is no street network yet")


def test_by_default_it_is_private_and_a_fault_shows_no_traceback(browser, tmp_path):
    with serving(tmp_path, command=WATCHED, CODECORE_WORKERS="1") as server:
        assert listens_on_loopback_only(server.pid)
        tab = Tab(browser, server.url)
        tab.open()
        order(tab, tmp_path, "fault")
        tab.page.reload()
        tab.page.get_by_test_id("stException").wait_for()
        shown = tab.page.content()
        assert [word for word in ("a secret of", "KeyError", "shell.py") if word in shown] == []
        assert tab.refused == []
        tab.context.close()
