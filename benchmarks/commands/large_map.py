"""How quickly the maps of a generated city are drawn, dragged and zoomed, in Chromium.

The flows are made up, so no path is searched and nothing is estimated.
"""

import os
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import folium
import numpy as np

from benchmarks.browser import chromium
from benchmarks.generated import write_city
from benchmarks.report import say, table
from codecore.core.files import InputFile
from codecore.network.classes import DEFAULT_ROAD_CLASSES
from codecore.network.model import Network, class_rank
from codecore.network.read import read_uploaded_network
from codecore.outputs.figures.mapping.placing import extent, link_shapes
from codecore.outputs.figures.mapping.scale import flow_scale
from codecore.outputs.figures.mapping.streets import value_layer
from codecore.outputs.figures.maps import assembled, network_map

_WIDTH, _HEIGHT = 1000, 560
_REST_MS = 700
_TIME_FRAMES = """() => {
    window.gaps = [];
    let last = performance.now();
    (function tick() {
        gaps.push(-last + (last = performance.now()));
        requestAnimationFrame(tick);
    })();
}"""
_TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
Row = dict[str, object]


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--links", type=int, default=50_000)
    parser.add_argument("--screenshots", type=Path, metavar="DIR", help="where to save some")


def run(options: Namespace) -> Iterator[str]:
    """Yield a table of the drawing, and one of the moving."""
    os.environ["CODECORE_TILES_URL"] = ""
    drawing: list[Row] = []
    moving: list[Row] = []
    with TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        write_city(folder, options.links, zones=1, counts=1)
        streets = InputFile("city.osm", (folder / "city.osm").read_bytes())
        network = read_uploaded_network([streets], road_classes=DEFAULT_ROAD_CLASSES)
        for what, draw in (("Network", network_map), ("Flows", _flow_map)):
            say(what)
            start = time.process_time()
            html = draw(network).get_root().render().encode()
            built = time.process_time() - start
            (folder / "map.html").write_bytes(html)
            page = browser.new_page(viewport={"width": _WIDTH, "height": _HEIGHT})
            page.goto((folder / "map.html").as_uri(), wait_until="domcontentloaded")
            drawn = page.evaluate(f"{_TWO_FRAMES}.then(() => performance.now())") / 1000
            drawing.append(
                {"Map": what, "Links": f"{len(network.links):,}", "MB": len(html) / 1e6}
                | {"Seconds to build": built, "Seconds to first draw": drawn}
            )
            for move, row in _moves(page):
                moving.append({"Map": what, "Move": move} | row)
                if options.screenshots:
                    page.screenshot(path=options.screenshots / f"{what}, {move}.png")
            page.close()
    yield table(drawing)
    yield table(moving)
    yield "A move's frames include the redrawing after it. At 60 a second, a frame takes 16.7 ms."


def _flow_map(network: Network) -> folium.Map:
    rng, rank = np.random.default_rng(0), class_rank(network.links.road_class)
    flows = 4000 * 0.5**rank * rng.lognormal(0, 0.6, len(rank))
    links, key = value_layer(
        network,
        flows,
        flow_scale(flows),
        what="Flow",
        unit="veh/h",
        side=1,
        ranges=(0.6 * flows, 1.5 * flows),
        assumed=rng.random(len(flows)) < 0.1,
    )
    return assembled(network, extent(link_shapes(network)), [links], [key])


def _moves(page: Any) -> Iterator[tuple[str, Row]]:
    x, y = _WIDTH / 3, _HEIGHT / 2

    def point() -> None:
        page.mouse.move(x + 120, y + 60)
        page.mouse.move(x, y, steps=30)

    def drag() -> None:
        for way in (1, -1, -1, 1):
            page.mouse.move(x, y)
            page.mouse.down()
            page.mouse.move(x + 150 * way, y + 50 * way, steps=15)
            page.mouse.up()
            page.wait_for_timeout(300)

    def zoom() -> None:
        for _ in range(3):
            page.get_by_title("Zoom in").click()
            page.wait_for_timeout(_REST_MS)

    page.wait_for_timeout(2 * _REST_MS)
    page.evaluate(_TIME_FRAMES)
    yield "Pointing", _frames(page, point)
    yield "Dragging the whole city", _frames(page, drag)
    yield "Zooming in three steps", _frames(page, zoom)
    yield "Dragging a district", _frames(page, drag)


def _frames(page: Any, move: Callable[[], None]) -> Row:
    page.evaluate(f"{_TWO_FRAMES}.then(() => void (gaps = []))")
    move()
    page.wait_for_timeout(_REST_MS)
    gaps = np.array(page.evaluate("gaps"), dtype=float)
    return {
        "Median frame (ms)": float(np.median(gaps)),
        "95th percentile": float(np.percentile(gaps, 95)),
        "Longest": float(gaps.max()),
    }
