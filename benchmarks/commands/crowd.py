"""Several users at once, each with another case, on one server.

Each opens a saved study in a browser of their own, and all ask for a new estimate together.
"""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from importlib import import_module
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import codecore
from benchmarks.browser import chromium
from benchmarks.cases import case_flags, case_names
from benchmarks.report import say, table
from codecore.core.errors import CodeError

_CASES = ["siouxfalls", "anaheim", "winnipeg", "berlin", "london"]
_NOISE_PERCENT = 10
_PAGES = ("Diagnostics", "Export", "Compare")
_IS_DRAWN = """title => document.querySelector('h1')?.textContent === title
    && !document.querySelector('[data-stale=true]')"""


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("names", nargs="*", metavar="CASE", help=f"default: {' '.join(_CASES)}")


def run(options: Namespace) -> Iterator[str]:
    """Yield the table."""
    names = case_names(options.cases, options.names or _CASES)
    # By name, because the tests have no annotations for mypy to check.
    driver = import_module("tests.browser.dashboard")
    command = ("-m", "codecore", "app", "--logger.hideWelcomeMessage=true")
    with TemporaryDirectory() as folder, chromium() as browser:
        files = [Path(folder, f"{name}.codecore") for name in names]
        alone = []
        for name, file in zip(names, files, strict=True):
            say(f"Estimating {name} alone")
            codecore.estimate(**case_flags(options.cases, name), save=file)
            alone.append(codecore.estimate(study=file, noise=_NOISE_PERCENT / 100, holdout=False))
        with driver.serving(folder, command=command) as server:
            tabs = [_ready(driver.Tab(browser, server.url), file) for file in files]
            seconds, turns = _all_at_once(tabs)
            gaps = [_gap(tab, own) for tab, own in zip(tabs, alone, strict=True)]
    yield table(
        [
            {"Case": name, "Seconds to the whole result": wait, "Largest gap, vehicles": gap}
            for name, wait, gap in zip(names, seconds, gaps, strict=True)
        ]
    )
    yield (
        f"Meanwhile the users changed page {len(turns)} times: median {median(turns):.2f} s, "
        f"nine in ten within {np.quantile(turns, 0.9):.2f} s, longest {max(turns):.2f} s. The gap "
        "is on any link, from the Python API's answer alone."
    )
    if max(gaps) > 0.5:
        raise CodeError("A user's answer differs from the one that they would get alone.")


def _ready(tab: Any, study: Path) -> Any:
    tab.is_hasty = True
    tab.open()
    tab.upload("study_file", study)
    tab.figure("Hidden-count error")
    tab.settle()
    tab.fill("Count error (%)", _NOISE_PERCENT)
    tab.see("Out of date")
    tab.settle()
    return tab


def _all_at_once(tabs: list[Any]) -> tuple[list[float], list[float]]:
    """Return each user's wait, and the time of each change of page while any was waiting."""
    start = time.perf_counter()
    for tab in tabs:
        tab.click("Update")
        tab.job.wait_for()
    ended: dict[int, float] = {}
    turns, pages = [], cycle(_PAGES)
    while len(ended) < len(tabs):
        title = next(pages)
        for user, tab in enumerate(tabs):
            link = tab.link_to(title)
            before = time.perf_counter()
            link.dispatch_event("click")
            tab.page.wait_for_function(_IS_DRAWN, arg=title, polling=50)
            turns.append(time.perf_counter() - before)
            if not tab.job.count():
                ended.setdefault(user, time.perf_counter() - start)
    return [ended[user] for user in range(len(tabs))], turns


def _gap(tab: Any, alone: codecore.Estimate) -> float:
    tab.go_to("Flows")
    tab.page.get_by_role("tab", name="Streets").click()
    shown = tab.downloaded("link_flows.csv")["flow"].to_numpy()
    return float(np.abs(shown - alone.link_flows["flow"].to_numpy()).max())
