from types import SimpleNamespace

import pytest

from codecore.network import asking
from tests.network.downloading import TOWN
from tests.network.overpass_server import overpass_server


@pytest.fixture
def server(monkeypatch):
    with overpass_server(TOWN) as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def in_process(monkeypatch):
    """Call osmnx here and without its pause, which spares a test seconds on each request."""
    from codecore.network.osmnx_request import _nominatim, answer, osmnx

    def answered(_, request, *__):
        return answer(request | asking.sender() | {"seconds": 60})

    for name in osmnx.settings.__annotations__:
        monkeypatch.setattr(osmnx.settings, name, getattr(osmnx.settings, name))
    monkeypatch.setattr(asking, "_osmnx_answer", answered)
    monkeypatch.setattr(_nominatim, "time", SimpleNamespace(sleep=lambda _: None))
