"""The browser and the dashboard's server, for the tests of any folder."""

import pytest

from codecore.core.resources import project_file
from codecore.pipeline.demo import STREETS
from tests.browser.dashboard import Tab, chromium, serving
from tests.network.overpass_server import overpass_server, reply_from

HELSINKI = (24.93, 60.16, 24.96, 60.18)


@pytest.fixture(scope="module")
def browser():
    """Not for the whole session, because Playwright's event loop would stand in others' way."""
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def helsinki_overpass():
    reply = reply_from(project_file("data") / STREETS)
    places = dict.fromkeys(("Kluuvi", "Kamppi"), HELSINKI)
    with overpass_server(reply, places=places) as stand_in:
        yield stand_in


@pytest.fixture(scope="session")
def dashboard(helsinki_overpass, tmp_path_factory):
    """Shared, so that the tests wait for one warm-up. Each tab's work stays in it."""
    limits = {"CODECORE_WORKSPACES": "100", "CODECORE_WORKERS": "2"}
    folder = tmp_path_factory.mktemp("server")
    with serving(folder, **limits, **helsinki_overpass.environment) as running:
        yield running


@pytest.fixture
def tab(browser, dashboard, helsinki_overpass):
    helsinki_overpass.script.clear()
    opened = Tab(browser, dashboard.url)
    yield opened
    opened.context.close()
    assert opened.refused == []
