"""Take the manual's pictures again, by following its guide in Chromium.

The study is Oxford, from `streets/oxford` beside the cases. The Day page shows the demo, since
Oxford's counts have no times.
"""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.browser import chromium
from benchmarks.cases import case_names
from benchmarks.report import say, table

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
WINDOW = {"width": 1280, "height": 900}
_COLOURS = 128
_PAINTING_MS = 1000
_HEIGHTS = {"counts": 960, "diagnostics": 1060, "cordon": 970}
"""Of the window, where the usual one would cut off a map or a chart."""
_PARTS = {"reading": "[class*=st-key-][class*=statements]", "junction": "[data-testid=stImage] img"}
"""What to take, where that is not the whole window."""
_CENTRE = (
    (51.7600, -1.2680),
    (51.7620, -1.2500),
    (51.7520, -1.2465),
    (51.7475, -1.2520),
    (51.7480, -1.2720),
)
_THE_PLAIN = 51.7500, -1.2440


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's flags."""
    parser.add_argument(
        "--out", type=Path, default=IMAGES, metavar="DIR", help="default: docs/images"
    )


def run(options: Namespace) -> Iterator[str]:
    """Yield a table of the pictures that were written."""
    towns = options.cases.parent / "streets"
    oxford = towns / case_names(towns, ["oxford"])[0]
    options.out.mkdir(parents=True, exist_ok=True)
    # By name, because the tests have no annotations for mypy to check.
    driver = import_module("tests.browser.dashboard")
    rows = []
    with TemporaryDirectory() as folder, chromium() as browser, driver.serving(folder) as server:
        for steps in (partial(_oxford, folder=oxford), _demo):
            tab = driver.Tab(browser, server.url, color_scheme="light")
            tab.page.set_viewport_size(WINDOW)
            for name in steps(tab):
                say(name)
                _take(tab, file := options.out / f"{name}.png")
                rows.append({"Picture": file.name, "KB": file.stat().st_size // 1000})
            tab.context.close()
    yield table(rows)


def _take(tab: Any, file: Path) -> None:
    from PIL import Image

    tab.page.set_viewport_size(WINDOW | {"height": _HEIGHTS.get(file.stem, WINDOW["height"])})
    tab.settle()
    tab.page.mouse.move(0, 0)
    tab.page.evaluate("document.activeElement.blur()")
    tab.page.get_by_test_id("stMain").evaluate("page => page.scroll(0, 0)")
    tab.page.wait_for_timeout(_PAINTING_MS)
    subject = tab.page.locator(_PARTS[file.stem]).first if file.stem in _PARTS else tab.page
    picture = Image.open(BytesIO(subject.screenshot())).convert("RGB")
    picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1).save(file, optimize=True)
    tab.page.set_viewport_size(WINDOW)


def _oxford(tab: Any, folder: Path) -> Iterator[str]:
    """Yield a picture's name whenever the page shows it."""
    tab.open()
    tab.go_to("Network")
    tab.way("Upload")
    tab.upload("network_files", folder / "oxford.osm.bz2")
    tab.drawn_map()
    yield "network"
    tab.go_to("Counts")
    tab.upload("counts_file", folder / "as_published.csv")
    tab.drawn_map()
    yield "counts"
    yield "reading"
    tab.go_to("Flows")
    tab.click("Estimate flows")
    tab.drawn_map()
    yield "flows"
    tab.go_to("Diagnostics")
    tab.page.locator(".js-plotly-plot .main-svg").first.wait_for()
    yield "diagnostics"
    yield from _questions(tab)
    tab.go_to("Scenarios")
    tab.press(tab.page.get_by_text("Choose by name"))
    _choose_street(tab, "Donnington Bridge Road")
    tab.click("Add the change")
    tab.figure("Trips moved")
    tab.drawn_map()
    yield "scenario"
    tab.go_to("Export")
    yield "export"
    tab.open()
    yield "start"


def _questions(tab: Any) -> Iterator[str]:
    tab.go_to("Explore")
    _choose_street(tab, "Botley Road")
    tab.drawn_map()
    yield "select-link"
    _ask(tab, "Sectors")
    yield "sectors"
    frame = _ask(tab, "Cordon")
    _look_at(frame, (51.754, -1.257), 14)
    frame.get_by_role("button", name="Polygon").click()
    for corner in (*_CENTRE, _CENTRE[0]):
        _click_at(frame, corner)
    tab.see("drive through")
    tab.fill("Name of drawn cordon 1", "City centre")
    _look_at(tab.drawn_map(), (51.754, -1.257), 14)
    yield "cordon"
    frame = _ask(tab, "Junction")
    _look_at(frame, _THE_PLAIN, 16)
    _click_at(frame, _THE_PLAIN)
    tab.see("In the report")
    yield "junction"


def _demo(tab: Any) -> Iterator[str]:
    tab.open("day")
    tab.click("simulated day")
    tab.drawn_map()
    yield "day"


def _ask(tab: Any, view: str) -> Any:
    tab.press(tab.page.locator(".st-key-explore_view").get_by_text(view, exact=True))
    return tab.drawn_map()


def _choose_street(tab: Any, street: str) -> None:
    field = tab.page.get_by_role("combobox", name=re.compile(r"Street$"))
    tab.press(field)
    field.select_text()
    field.press_sequentially(street)
    tab.page.get_by_role("option", name=street).first.click()
    tab.choose("Section")


def _look_at(frame: Any, place: tuple[float, float], zoom: int) -> None:
    frame.evaluate(f"void window.map.setView({list(place)}, {zoom}, {{animate: false}})")


def _click_at(frame: Any, place: tuple[float, float]) -> None:
    pixel = frame.evaluate(f"({{...window.map.latLngToContainerPoint({list(place)})}})")
    frame.locator(".leaflet-container").click(position=pixel)
