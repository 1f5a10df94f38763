"""A dashboard server on loopback, and a browser tab that can reach nothing else."""

import contextlib
import copy
import os
import shutil
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = 120_000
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


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextlib.contextmanager
def serving(folder, *, command=("-m", "streamlit", "run", str(ROOT / "app.py")), **environment):
    port = free_port()
    settings = {"CODECORE_TILES_URL": "", "CODECORE_CACHE_DIR": str(folder), **environment}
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


class Tab:
    """What a user does in the dashboard. `refused` lists requests for any other address."""

    def __init__(self, browser, url, **options):
        self.url, self.refused = url, []
        self.context = browser.new_context(viewport={"width": 1440, "height": 900}, **options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", self._refuse)
        self.page = self.context.new_page()

    def _refuse(self, route):
        self.refused.append(route.request.url)
        route.abort()

    def open(self, address=""):
        self.page.goto(f"{self.url}/{address}")
        self.page.get_by_role("heading").first.wait_for()
        self.settle()

    def reload(self):
        self.page.reload()
        self.page.get_by_role("heading").first.wait_for()
        self.settle()

    def beside(self):
        """Return another tab of the same browser."""
        other = copy.copy(self)
        other.page = self.context.new_page()
        return other

    def go_to(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
        self.page.get_by_role("heading", name=title, exact=True).wait_for()
        self.settle()

    def click(self, label):
        self.page.get_by_role("button", name=label).click()

    def choose(self, label, option=None):
        self.page.get_by_role("combobox", name=label).first.click()
        self.page.get_by_role("option", name=option).first.click()

    def fill(self, label, value):
        field = self.page.locator(f'input[aria-label="{label}"]')
        field.fill(str(value))
        field.press("Enter")

    def way(self, name):
        self.page.locator(".st-key-way").get_by_text(name, exact=True).click()

    def upload(self, name, *paths):
        self.page.locator(f".st-key-{name} input[type=file]").set_input_files(list(paths))

    def see(self, text):
        self.page.get_by_text(text).filter(visible=True).first.wait_for()

    def downloaded(self, name):
        with self.page.expect_download() as download:
            self.click(f"Download {name}")
        return pd.read_csv(download.value.path())

    def figure(self, label):
        metric = self.page.get_by_test_id("stMetric").filter(has_text=label).first
        value = metric.get_by_test_id("stMetricValue")
        expect(value).not_to_have_text("–", timeout=PATIENCE_MS)
        return float(value.inner_text().replace(",", "").rstrip("% km"))

    @property
    def job(self):
        return self.page.locator(".st-key-job")

    def settle(self):
        """Wait until no job runs and the page is drawn, and insist that it did not crash."""
        self.job.wait_for(state="detached")
        self.page.locator("[data-test-script-state=notRunning]").wait_for()
        assert not self.page.get_by_test_id("stException").count()

    def drawn_map(self):
        """Return the map's frame, once streets are painted on it."""
        self.page.locator("iframe").first.wait_for()
        self.settle()
        frame = self.page.locator("iframe").first.element_handle().content_frame()
        frame.wait_for_function(f"({INKED_PIXELS})() > 5000", polling=200)
        return frame
