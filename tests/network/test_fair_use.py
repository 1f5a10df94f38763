"""The rules of Overpass and Nominatim, kept by all who share a cache folder."""

import itertools
import subprocess
import sys
import time
from email.utils import formatdate
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import psutil
import pytest

from codecore.core.config import config
from codecore.core.errors import DownloadError
from codecore.network import asking, turns
from codecore.network.download import download_network
from codecore.network.services import NOMINATIM, OVERPASS
from tests.network.downloading import BOX

DOWNLOAD = "import sys, codecore.network.download as it; it.download_network(sys.argv[1])"


class CancelledError(Exception):
    pass


@pytest.fixture
def clock(monkeypatch, server, in_process):
    """A time that passes only by sleeping, and by which the server notes its visits."""
    clock = SimpleNamespace(now=2e9)
    clock.time = clock.monotonic = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + max(seconds, 1))
    for module in (asking, turns, sys.modules[type(server).__module__]):
        monkeypatch.setattr(module, "time", clock)
    return clock


def gaps(visits):
    return [later.at - earlier.at for earlier, later in itertools.pairwise(visits)]


def cancel_at(words):
    def progress(_, doing):
        if words in doing:
            raise CancelledError

    return progress


@pytest.mark.parametrize(
    ("status", "header", "wait"),
    [
        (429, "", 30),
        (429, "5", 30),
        (429, "70", 70),
        (503, "45", 45),
        (504, "soon", 10),
        (429, formatdate(2e9 + 90, usegmt=True), 90),
    ],
)
def test_a_busy_server_rests_although_the_user_cancels_and_asks_again(
    server, clock, status, header, wait
):
    server.script, server.retry_after = [status], header
    with pytest.raises(CancelledError):
        download_network(BOX, progress=cancel_at(f"(HTTP {status}). Asking again in {wait} s"))
    download_network(BOX)
    assert gaps(server.visits) == [wait, 0]


def test_the_last_refusal_binds_the_next_download(server, clock):
    server.script = [429] * 3
    with pytest.raises(DownloadError, match=f"too busy.*for 30 s.*{OVERPASS.policy}"):
        download_network(BOX)
    download_network(BOX)
    assert gaps(server.visits) == [30, 30, 30, 0]


@pytest.mark.parametrize(("area", "service"), [(BOX, OVERPASS), ("Town", NOMINATIM)])
@pytest.mark.parametrize(
    ("status", "header", "words"),
    [(403, "", "blocked.*5 minutes"), (406, "", "blocked.*5 minutes"), (429, "3600", "60 minutes")],
)
def test_a_block_is_named_and_the_server_left_alone(
    server, clock, area, service, status, header, words
):
    server.script, server.retry_after, server.places["Town"] = [status], header, BOX
    for _ in range(2):
        with pytest.raises(DownloadError, match=f"HTTP {status}.*{words}.*{service.policy}"):
            download_network(area)
    assert len(server.visits) == 1
    clock.sleep(3600)
    assert download_network(area).links


def test_a_refused_connection_may_be_a_block(server, clock):
    server.shutdown()
    server.server_close()
    with pytest.raises(DownloadError, match=r"down or has blocked.*upload"):
        download_network(BOX)
    with pytest.raises(CancelledError):
        download_network(BOX, progress=cancel_at("Asking again in 30 s"))


@pytest.mark.parametrize("harm", ["damaged", "unwritable"])
def test_the_rules_hold_with_a_bad_cache_folder(server, clock, monkeypatch, tmp_path, harm):
    monkeypatch.setenv("TEMP", str(tmp_path))
    if harm == "damaged":
        with turns.turn_at(OVERPASS.name, config().overpass_url):
            (book,) = config().cache_dir.glob("turns/*")
        book.write_bytes(b"nonsense" * 99)
    else:
        (config().cache_dir / "turns").touch()
    server.script = [429]
    download_network(BOX)
    assert gaps(server.visits) == [30, 0]


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(
    ("contact", "email"), [("a+b@example.org", ["a+b@example.org"]), ("https://example.org", None)]
)
def test_the_operators_address_goes_with_each_request(server, monkeypatch, contact, email):
    monkeypatch.setenv("CODECORE_CONTACT", contact)
    server.places["Town"] = BOX
    download_network("Town")
    (agent,) = {visit.headers["User-Agent"] for visit in server.visits}
    assert agent.startswith("codecore/")
    assert f"({contact})" in agent
    assert parse_qs(urlsplit(server.visits[0].path).query).get("email") == email


def test_processes_take_turns(server):
    server.delay, server.places = 0.3, dict.fromkeys("ABC", BOX)
    processes = [subprocess.Popen([sys.executable, "-c", DOWNLOAD, name]) for name in "ABC"]
    assert [process.wait() for process in processes] == [0, 0, 0]
    searches = [visit for visit in server.visits if "search" in visit.path]
    assert len(searches) == 3
    assert min(gaps(searches)) >= 1
    assert min(gaps([visit for visit in server.visits if visit not in searches])) >= server.delay


def test_a_wait_can_be_cancelled_and_a_killed_process_gives_up_its_turn(server):
    server.script, server.places["Town"] = [None, "silence"], BOX
    with subprocess.Popen([sys.executable, "-c", DOWNLOAD, "Town"]) as process:
        try:
            while server.script and process.poll() is None:
                time.sleep(0.05)
            (request,) = psutil.Process(process.pid).children()
            with pytest.raises(CancelledError):
                download_network(BOX, progress=cancel_at("Waiting for another download"))
            assert len(server.queries) == 1
        finally:
            process.kill()
    assert download_network(BOX).links
    assert not request.is_running() or request.status() == psutil.STATUS_ZOMBIE
