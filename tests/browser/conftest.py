import pytest
from playwright.sync_api import sync_playwright

from codecore.demo import STREETS
from codecore.resources import project_file
from tests.browser.dashboard import Tab, program, serving
from tests.network.overpass_server import overpass_server, reply_from

HELSINKI = (24.93, 60.16, 24.96, 60.18)


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium", "chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="session")
def overpass():
    reply = reply_from(project_file("data") / STREETS)
    places = dict.fromkeys(("Kluuvi", "Kamppi"), HELSINKI)
    with overpass_server(reply, places=places) as stand_in:
        yield stand_in


@pytest.fixture(scope="session")
def server(overpass, tmp_path_factory):
    """Shared, so that the tests wait for one warm-up. Each tab's work stays in it."""
    folder = tmp_path_factory.mktemp("server")
    with serving(folder, CODECORE_WORKSPACES="100", **overpass.environment) as running:
        yield running


@pytest.fixture
def tab(browser, server, overpass):
    overpass.script.clear()
    opened = Tab(browser, server.url)
    yield opened
    opened.context.close()
    assert opened.refused == []
