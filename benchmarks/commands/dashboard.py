"""How long the dashboard keeps its user waiting, in Chromium.

It starts a server with no compiled code, runs the demo, and then works on a case.
"""

import json
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, cast

from benchmarks.browser import chromium
from benchmarks.cases import case_names
from benchmarks.report import say, table

EXCLUSIONS = CLOSURES = 3
_LEGENDS = """[...document.querySelectorAll('iframe')]
    .flatMap(frame => [...frame.contentDocument?.querySelectorAll('.cc-legend') ?? []])"""
"""Each drawing has a new one, whether it comes in a new frame or is drawn in the old."""
_SHOWS_CHANGE = f"{_LEGENDS}.some(it => it.textContent.includes('Change ('))"
_PAGES = ("Diagnostics", "Counts", "Network", "Flows")
_HAS_CHART = "document.querySelector('.js-plotly-plot .main-svg')"
_IS_WHOLE = """title => document.querySelector('h1')?.textContent === title
    && document.querySelector('[data-test-script-state=notRunning]')"""
Row = dict[str, object]


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--case", default="berlin", help="one with OpenStreetMap streets")


def run(options: Namespace) -> Iterator[str]:
    """Yield the table."""
    case = options.cases / case_names(options.cases, [options.case])[0]
    # By name, because the tests have no annotations for mypy to check.
    driver = import_module("tests.browser.dashboard")
    with TemporaryDirectory() as folder, chromium() as browser:
        command = ("-m", "codecore", "app", "--logger.hideWelcomeMessage=true")
        empty = str(Path(folder) / "compiled")
        with driver.serving(folder, command=command, NUMBA_CACHE_DIR=empty) as server:
            tab = driver.Tab(browser, server.url)
            tab.is_hasty = True
            painted = partial(_wait_for_new_map, tab, driver.INKED_PIXELS)
            rows = [_demo(tab, painted), *_case(tab, painted, case)]
    yield table(rows)
    yield (
        "Each wait runs from the click until a new map is painted, or until a new page is whole "
        "and its map or chart drawn. The demo is clicked as soon as its button appears."
    )


def _demo(tab: Any, painted: Callable[[], None]) -> Row:
    tab.open()
    row = _timed(tab, "The demo, on a new installation", 10, "Run the demo", painted)
    tab.settle()
    return row


def _case(tab: Any, painted: Callable[[], None], case: Path) -> Iterator[Row]:
    say(f"Loading {case.name}")
    tab.go_to("Network")
    tab.way("Upload")
    tab.upload("network_files", case / json.loads((case / "case.json").read_text())["network"])
    tab.settle()
    tab.go_to("Counts")
    tab.upload("counts_file", case / "sites.csv")
    tab.figure("Counts used")
    tab.settle()
    tab.go_to("Flows")
    tab.click("Estimate flows")
    tab.job.wait_for()
    tab.drawn_map()

    for what, noise in (("A new count error", 10), ("Another, during the hold-out", 15)):
        tab.fill("Count error (%)", noise)
        tab.see("Out of date")
        yield _timed(tab, what, 3, "Update", painted)
    tab.settle()

    rows = [_excluded(tab, painted, place) for place in range(EXCLUSIONS)]
    yield rows[0] | {"Seconds": median(cast(float, row["Seconds"]) for row in rows)}

    charted = partial(tab.page.wait_for_function, _HAS_CHART, polling=50)
    for again, title in product(("", " again"), _PAGES):
        drawn = charted if title == "Diagnostics" else painted
        what = f"To the {title} page{again}"
        yield _timed(tab, what, 1, None, partial(_turn_to, tab, title), drawn)
        tab.settle()
    tab.drawn_map()
    for what, place in (("A pair", 0), ("Another pair", 1)):
        tab.page.get_by_role("combobox", name="From").click()
        option = tab.page.get_by_role("option").nth(place)
        option.wait_for()
        yield _timed(tab, what, 1, None, option.click, painted)
        tab.settle()
    yield from _closures(tab, painted)


def _closures(tab: Any, painted: Callable[[], None]) -> Iterator[Row]:
    """Close the busiest stretch of the busiest streets, each in a scenario of its own."""
    tab.is_hasty = False
    tab.open_tab("Streets")
    flows = tab.downloaded("link_flows.csv").sort_values("flow", ascending=False)
    main = flows[flows["road_class"].isin(["primary", "secondary"])]
    tab.go_to("Scenarios")
    tab.press(tab.page.get_by_text("Choose by name"))
    for street in main["street"].dropna().unique()[:CLOSURES]:
        field = tab.page.get_by_role("combobox", name="Street").first
        tab.press(field)
        field.select_text()
        field.press_sequentially(street)
        tab.page.get_by_role("option", name=street, exact=True).click(timeout=10_000)
        tab.choose("Section")
        tab.drawn_map()
        shown = partial(tab.page.wait_for_function, _SHOWS_CHANGE, polling=50)
        yield _timed(tab, f"{street} closed", 3, "Add the change", shown)
        tab.settle()
        seconds = time.time() - tab.page.evaluate("pressed") / 1000
        yield {"Wait": "Its ranges", "Seconds": seconds}
        tab.undo()
        tab.settle()


def _excluded(tab: Any, painted: Callable[[], None], place: int) -> Row:
    tab.go_to("Counts")
    tab.page.get_by_role("combobox", name="Count to correct").first.click()
    tab.page.get_by_role("option").nth(place).click()
    tab.settle()
    tab.click("Exclude")
    tab.see(": excluded")
    tab.settle()
    tab.go_to("Flows")
    tab.drawn_map()
    row = _timed(tab, f"A count excluded, the median of {EXCLUSIONS}", 3, "Update", painted)
    tab.settle()
    return row


def _timed(tab: Any, what: str, guide: int, button: str | None, *steps: Callable[[], None]) -> Row:
    tab.page.evaluate(f"{_LEGENDS}.forEach(old => old.isSeen = true)")
    # From the press itself, since Playwright first takes a while to find and check what to press.
    tab.page.evaluate("addEventListener('pointerdown', () => window.pressed = Date.now(), true)")
    if button:
        tab.click(button)
    for step in steps:
        step()
    seconds = time.time() - tab.page.evaluate("pressed") / 1000
    say(f"{what}: {seconds:.1f} s")
    return {"Wait": what, "Seconds": seconds, "Guide": guide}


def _turn_to(tab: Any, title: str) -> None:
    tab.link_to(title).click()
    tab.page.wait_for_function(_IS_WHOLE, arg=title, polling=50)


def _wait_for_new_map(tab: Any, inked_pixels: str) -> None:
    # Not a locator's `wait_for`, which looks only twice a second.
    new = f"{_LEGENDS}.find(it => !it.isSeen)?.ownerDocument.defaultView.frameElement"
    frame = tab.page.wait_for_function(new, polling=50).as_element().content_frame()
    frame.wait_for_function(f"({inked_pixels})() > 5000", polling=50)
