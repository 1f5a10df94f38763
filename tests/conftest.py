import ipaddress
import os
import socket
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
# Tests run side by side, so a numerical library's own threads would only fight them.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which lies beside the checkout and is not part of it."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("needs the real data in ../shared, which is not distributed with the project")
    return SHARED


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path_factory):
    """Give each test its own cache, and fail it before it looks up any host but this one."""
    monkeypatch.setenv("CODECORE_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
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
