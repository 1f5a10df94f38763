"""A dashboard server on loopback, and a browser tab that can reach nothing else."""

import contextlib
import copy
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import Error, expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from codecore.ui.navigation import GROUPS

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = 120_000
GLANCE_MS = 50
OWN_ADDRESS = re.compile(r"https?://127\.0\.0\.1(:\d+)?/|blob:|data:")
CHROMIUM_FLAGS = [
    # Blocked here, because Playwright's own blocking turns the browser's cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    # An emulated graphics card only costs time.
    "--disable-gpu",
    "--disable-software-rasterizer",
    # No page lives long enough to repay the optimising of its scripts.
    "--js-flags=--no-turbofan --no-maglev --single-threaded-gc --min-semi-space-size=64",
]
# A map has no height until it has loaded, and then pushes aside whatever is being clicked.
IS_DRAWN = """() => !!document.querySelector('[data-test-script-state=notRunning] h1')
    && !document.querySelector('.st-key-job, [data-testid=stSkeleton]')
    && [...document.querySelectorAll('iframe')].every(it => it.offsetHeight || !it.offsetParent)"""
INKED_PIXELS = """() => [...document.querySelectorAll('canvas')].reduce((sum, canvas) => {
    if (!canvas.width || !canvas.height) return sum;
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    for (let alpha = 3; alpha < data.length; alpha += 4) sum += data[alpha] > 0;
    return sum;
}, 0)"""

PIXEL = """([lat, lon]) => {
    const { x, y } = window.map.latLngToContainerPoint([lat, lon]);
    return { x, y };
}"""

expect.set_options(timeout=PATIENCE_MS)


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextlib.contextmanager
def serving(
    folder, *, command=("-m", "streamlit", "run", str(ROOT / "app.py")), port=None, **environment
):
    port = port or free_port()
    settings = {"CODECORE_TILES_URL": "", "CODECORE_CACHE_DIR": str(folder)}
    settings |= {"CODECORE_STUDIES_DIR": str(Path(folder, "studies")), **environment}
    with subprocess.Popen(
        [sys.executable, *command, f"--server.port={port}", "--server.headless=true"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)} | settings,
    ) as process:
        try:
            wait_for_port(process, port)
            yield Server(f"http://127.0.0.1:{port}", process.pid)
        finally:
            process.kill()


@contextlib.contextmanager
def chromium():
    """Start a browser that can reach only 127.0.0.1. The headless shell is the lighter one."""
    path = shutil.which("chromium-headless-shell") or program("chromium", "chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for_port(process, port):
    deadline = time.monotonic() + 60
    while not _answers(port):
        assert process.poll() is None, "the server did not start"
        assert time.monotonic() < deadline
        time.sleep(0.1)


def program(*names):
    """Return the path of a program that a test needs. Without it, skip the test, or fail in CI."""
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    return stop(f"needs {names[0]} on PATH")


def _answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Traffic:
    """What a page and its server say to each other, which shows whether a redraw is still due.

    The page itself looks idle between a click and the server's answer, and between two runs.
    """

    def __init__(self, page):
        self.sent = self.received = 0
        self._is_asked = self._is_running = False
        page.on("websocket", self._listen)

    @property
    def is_idle(self):
        return not (self._is_asked or self._is_running)

    def _listen(self, socket):
        self._is_asked = True
        socket.on("framesent", self._on_sent)
        socket.on("framereceived", self._on_received)

    def _on_sent(self, frame):
        self.sent += 1
        message = BackMsg.FromString(frame)
        # A timer's request may go unanswered.
        self._is_asked |= (
            message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun
        )

    def _on_received(self, frame):
        self.received += 1
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            self._is_asked, self._is_running = False, True
        elif message.HasField("script_finished"):
            self._is_running = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN


class Tab:
    """What a user does in the dashboard. `refused` lists requests for any other address.

    Every action and every reading first waits until the page has settled. The benchmarks set
    `is_hasty`, to click and type while a job runs.
    """

    def __init__(self, browser, url, **options):
        self.url, self.refused, self.is_hasty = url, [], False
        window = {"viewport": {"width": 1440, "height": 900}, "reduced_motion": "reduce"}
        self.context = browser.new_context(**window, **options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("request", self._note)
        self._new_page()

    def _new_page(self):
        self.page = self.context.new_page()
        self.traffic = Traffic(self.page)

    def _note(self, request):
        if not OWN_ADDRESS.match(request.url):
            self.refused.append(request.url)

    def open(self, address=""):
        self.page.goto(f"{self.url}/{address}")
        self.settle()

    def run_the_demo(self):
        self.open()
        self.click("Run the demo")
        self.see("Trips an hour")
        self.settle()

    def reload(self):
        self.page.reload()
        self.settle()

    def beside(self):
        """Return another tab of the same browser."""
        other = copy.copy(self)
        other._new_page()
        return other

    def until(self, is_so, patience_ms=PATIENCE_MS):
        """Ask again and again, and return the first answer that is true."""
        deadline = time.monotonic() + patience_ms / 1000
        while not (answer := is_so()):
            assert time.monotonic() < deadline, (
                f"waited in vain at:\n{self.page.inner_text('body')}"
            )
            self.page.wait_for_timeout(GLANCE_MS)
        return answer

    def settle(self, patience_ms=PATIENCE_MS):
        """Wait until no job runs and the page is drawn, and insist that it did not crash."""
        looks = [None]

        def is_as_before():
            is_drawn = self.traffic.is_idle and self.page.evaluate(IS_DRAWN)
            looks.append(is_drawn and (self.traffic.sent, self.traffic.received))
            return looks[-1] and looks[-1] == looks[-2]

        self.until(is_as_before, patience_ms)
        assert not self.page.get_by_test_id("stException").count()

    def outwait_the_map(self):
        """Give a map time to report to the server, where a test holds that it does not."""
        self.page.wait_for_timeout(600)  # streamlit-folium waits 250 ms.

    def press(self, target):
        if not self.is_hasty:
            self.settle()
        target.click()

    def link_to(self, title):
        """Return the link to a page, after opening the menu that has it."""
        group = next(group for group, names in GROUPS.items() if title.lower() in names)
        if not group:
            return self.page.get_by_test_id("stTopNavLink").filter(has_text=title)
        self.press(self.menus.filter(has_text=group))
        return self.page.get_by_test_id("stTopNavDropdownLink").filter(has_text=title)

    @property
    def menus(self):
        return self.page.get_by_test_id("stTopNavSection").filter(visible=True)

    def go_to(self, title):
        self.press(self.link_to(title))
        self.page.get_by_role("heading", name=title, exact=True).wait_for()
        self.settle()

    def click(self, label):
        of_the_page = self.page.locator("button:not(.st-key-study_undo *)")
        self.press(self.page.get_by_role("button", name=label).and_(of_the_page))

    def undo(self):
        """Click the Undo that every page has."""
        self.press(self.page.locator(".st-key-study_undo").get_by_role("button"))

    def open_tab(self, label):
        self.press(self.page.get_by_role("tab", name=label))

    def choose(self, label, option=None):
        self.press(self.page.get_by_role("combobox", name=label).first)
        self.page.get_by_role("option", name=option).first.click()

    def fill(self, label, value):
        if not self.is_hasty:
            self.settle()
        field = self.page.locator(f'input[aria-label="{label}"]')
        field.fill(str(value))
        field.press("Enter")

    def way(self, name):
        self.press(self.page.locator(".st-key-way").get_by_text(name, exact=True))

    def upload(self, name, *paths):
        """Give files to an uploader, and wait until the server has put an empty one there."""
        self.settle()
        field = self.page.locator(f".st-key-{name} input[type=file]").element_handle()
        field.set_input_files(list(paths))
        self.until(lambda: not field.evaluate("field => field.isConnected"))

    def see(self, text):
        self.page.get_by_text(text).filter(visible=True).first.wait_for()

    def download(self, label):
        """Click a button, and return its download."""
        with self.page.expect_download() as started:
            self.click(label)
        assert not started.value.failure()
        return started.value

    def downloaded(self, name):
        return pd.read_csv(self.download(f"Download {name}").path())

    def figure(self, label):
        """Return a headline figure, once there is one."""
        return self.until(lambda: self._figure(label))[0]

    def see_figure(self, label, value):
        """Wait until a headline figure has this value."""
        self.until(lambda: self._figure(label) == [value])

    def _figure(self, label):
        self.settle()
        metric = self.page.get_by_test_id("stMetric").filter(has_text=label).first
        texts = metric.get_by_test_id("stMetricValue").all_inner_texts()
        return [float(text.replace(",", "").rstrip("% km")) for text in texts if text.strip("–")]

    @property
    def job(self):
        return self.page.locator(".st-key-job")

    def drawn_map(self):
        """Return the map's frame, once streets are painted on it."""

        def inked_frame():
            self.settle()
            # A redraw may replace the frame at any moment.
            with contextlib.suppress(Error):
                for element in self.page.locator("iframe").first.element_handles():
                    frame = element.content_frame()
                    return frame and frame.evaluate(INKED_PIXELS) > 5000 and frame
            return None

        frame = self.until(inked_frame)
        self.settle()
        return frame
