import gc
import ipaddress
import os
import socket
import tempfile
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
# Tests run side by side, so a numerical library's own threads would only fight them.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

pytest_plugins = ["tests.browser.fixtures", "tests.selection"]


def pytest_collection_finish():
    """Spare the garbage collector the libraries that the tests have imported."""
    gc.freeze()


@pytest.fixture(scope="session")
def caches(tmp_path_factory):
    """One folder for all, because pytest lists every folder that it has made to name the next."""
    return tmp_path_factory.mktemp("caches")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which lies beside the checkout and is not part of it."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("needs the real data in ../shared, which is not distributed with the project")
    return SHARED


@pytest.fixture(autouse=True)
def offline(monkeypatch, caches):
    """Give each test its own folders, and fail it before it looks up any host but this one."""
    monkeypatch.setenv("CODECORE_CACHE_DIR", tempfile.mkdtemp(dir=caches))
    monkeypatch.setenv("CODECORE_STUDIES_DIR", tempfile.mkdtemp(dir=caches))
    # Child processes escape the guard below, so no default may name a public service.
    for service in ("OVERPASS", "NOMINATIM"):
        monkeypatch.setenv(f"CODECORE_{service}_URL", "unset://")
    monkeypatch.setenv("CODECORE_TILES_URL", "")
    look_up = socket.getaddrinfo

    def loopback_only(host, *args, **kwargs):
        try:
            local = host in (None, "localhost") or ipaddress.ip_address(host).is_loopback
        except ValueError:
            local = False
        if not local:
            pytest.fail(f"a test tried to reach {host}")
        return look_up(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
