"""The report's maps: still pictures of the streets, with no tiles behind them."""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd
import shapely

from codecore.analysis.scenarios.model import Forecast
from codecore.core.arrays import Floats, Ints, Shapes
from codecore.core.units import flow_unit
from codecore.network.model import Network
from codecore.outputs.figures import colours
from codecore.outputs.figures.mapping.base import Bounds
from codecore.outputs.figures.mapping.layers import Stroke
from codecore.outputs.figures.mapping.legend import Key
from codecore.outputs.figures.mapping.placing import driving_side, extent, link_shapes, places_on
from codecore.outputs.figures.mapping.scale import flow_scale
from codecore.outputs.figures.mapping.streets import BACKDROP, as_assumed, band_strokes, scale_key
from codecore.outputs.figures.sites import VERDICTS, judged_sites
from codecore.outputs.figures.text import amount, shortened
from codecore.outputs.report.drawing import (
    SAMPLE_LINE,
    Entry,
    Label,
    Shape,
    marker,
    on_paper,
    outline,
)
from codecore.outputs.report.still_charts import round_step
from codecore.outputs.scenarios.maps import (
    CHANGED,
    change_strokes,
    changed_places,
    scene_of,
    visible_change,
)
from codecore.pipeline.result import Result

_WIDTH, _MARGIN = 900, 44
_KM_A_DEGREE = 111.32
_STREETS_NAMED, _STREETS_TRIED = 16, 40
_LETTER_WIDTH, _LABEL_REACH = 6.4, 11


@dataclass(frozen=True)
class Picture:
    """A map in pixels, with north at the top."""

    width: int
    height: int
    shapes: list[Shape]
    names: list[Label]
    sites: list[Shape]
    numbers: list[Label]
    keys: list[tuple[str, list[Entry], str]]
    """Each part of the legend: a title, entries and a note."""
    scale_bar: tuple[float, str]


class _Sheet:
    """A network's place on the page."""

    def __init__(self, network: Network, tallest: int, frame: Bounds | None = None) -> None:
        west, south, east, north = frame or extent(link_shapes(network))
        narrowing = math.cos(math.radians((south + north) / 2))
        wide, tall = max((east - west) * narrowing, 1e-6), max(north - south, 1e-6)
        self._zoom = min((_WIDTH - 2 * _MARGIN) / wide, (tallest - 2 * _MARGIN) / tall)
        self._centre = np.array([(west + east) / 2, (south + north) / 2])
        self._stretch = np.array([narrowing, -1]) * self._zoom
        self.height = max(round(tall * self._zoom) + 2 * _MARGIN, 200)
        self.links: Shapes = shapely.simplify(
            shapely.transform(link_shapes(network), self.pixels), 0.3
        )

    def pixels(self, lonlat: Floats) -> Floats:
        return (lonlat - self._centre) * self._stretch + [_WIDTH / 2, self.height / 2]

    @property
    def scale_bar(self) -> tuple[float, str]:
        km = round_step(60 * _KM_A_DEGREE / self._zoom)
        words = f"{km:,g} km" if km >= 1 else f"{km * 1000:g} m"
        return round(km / _KM_A_DEGREE * self._zoom, 1), words


def flow_picture(result: Result) -> Picture | None:
    """Return the flow on every link, and the count sites by their fit, if there can be a map."""
    network, flows = result.study.network, result.link_flows
    if network.links.geometry is None:
        return None
    sheet, side, scale = _Sheet(network, 1040), driving_side(network), flow_scale(flows)
    strokes, stroke_of = band_strokes(flows, scale, side)
    # The strokes are meant for street level, and would smother a whole town.
    shrink = float(np.clip(35 / math.sqrt(len(flows)), 0.45, 1))
    assumed = ~result.counted_links
    shapes = [
        _stroked(sheet.links[chosen], as_assumed(stroke) if unseen else stroke, shrink)
        for unseen in (True, False)
        for n, stroke in enumerate(strokes)
        if (chosen := (stroke_of == n) & (assumed == unseen)).any()
    ]
    title = f"Flow ({flow_unit(result.study.counts.hours)})"
    sites, verdicts = _sites(result, sheet, side)
    keys = [
        _flow_key(scale_key(scale, title, side, assumed), shrink),
        ("Count sites", verdicts, ""),
    ]
    names = _street_names(network, flows, sheet, 7 + 11 * shrink)
    return Picture(_WIDTH, sheet.height, shapes, names, sites, [], keys, sheet.scale_bar)


def change_picture(forecast: Forecast) -> Picture | None:
    """Return the changes in flow, around the links that change most, if there can be a map."""
    network, change = forecast.network, visible_change(forecast)
    if network.links.geometry is None:
        return None
    sheet, side = _Sheet(network, 700, scene_of(forecast)), driving_side(network)
    strokes, stroke_of, key = change_strokes(forecast, side)
    is_seen = shapely.intersects(sheet.links, shapely.box(0, 0, _WIDTH, sheet.height))
    shapes = [
        _stroked(sheet.links[chosen], stroke, 0.8)
        for n, stroke in enumerate(strokes)
        if (chosen := (stroke_of == n) & is_seen).any()
    ]
    changed, sites = changed_places(forecast)
    shapes += [_stroked(sheet.links[changed], CHANGED, 0.8)] if len(changed) else []
    ink = on_paper(colours.INK)
    marks = [marker("diamond", x, y, 7, ink, hollow=False) for x, y in sheet.pixels(sites).tolist()]
    title, entries, note = _flow_key(key, 0.8)
    entries += [Entry(marker("diamond", 0, 0, 5, ink, hollow=False), "development")] * bool(marks)
    names = _street_names(network, np.abs(change) * is_seen, sheet, 14)
    keys = [(title, entries, note)]
    return Picture(_WIDTH, sheet.height, shapes, names, marks, [], keys, sheet.scale_bar)


def trip_picture(result: Result, pairs: Ints) -> Picture | None:
    """Return a numbered arrow for each of these rows of `paths.pairs`, if there can be a map."""
    network, places = result.study.network, result.study.zones.lonlat
    if network.links.geometry is None or places is None or not len(pairs):
        return None
    sheet, colour = _Sheet(network, 560), on_paper(colours.DESIRE)
    shapes, numbers = [_stroked(sheet.links, BACKDROP, 0.8)], list[Label]()
    trips, steps = result.od_flows[pairs], np.linspace(0, 1, 25)[:, None]
    for rank, (ends, flow) in enumerate(zip(result.paths.pairs[pairs], trips, strict=True), 1):
        start, end = sheet.pixels(places[ends])
        length = float(np.hypot(*(end - start)))
        across = (end - start)[::-1] * [-1, 1] / (length or 1) if length else np.array([0.0, 1.0])
        bend = (start + end) / 2 + across * np.clip(0.2 * length, 24, _MARGIN)
        arc = (1 - steps) ** 2 * start + 2 * steps * (1 - steps) * bend + steps**2 * end
        width = round(1.2 + 3.3 * flow / trips.max(), 1)
        back = (bend - end) / np.hypot(*(bend - end)) * (6 + 1.6 * width)
        wing = back[::-1] * [-0.45, 0.45]
        head = np.array([end, end + back + wing, end + back - wing])
        shaft = arc[np.hypot(*(arc - end).T) > np.hypot(*back)]
        shapes += [
            Shape(outline([np.vstack([shaft, end + back])]), stroke=colour, width=width),
            Shape(outline([head]) + "z", fill=colour),
        ]
        numbers.append(_clear_number(str(rank), arc[12], across, numbers, shapes))
    return Picture(_WIDTH, sheet.height, shapes, [], [], numbers, [], sheet.scale_bar)


def _clear_number(
    words: str, at: Floats, across: Floats, taken: list[Label], shapes: list[Shape]
) -> Label:
    """Return a number beside its arc and clear of the others, adding a line that leads to it."""
    spots = (at + across * way * reach for reach in count(11, 5) for way in (1, -1))
    spot = next(s for s in spots if all(math.dist(s, (it.x, it.y)) > 21 for it in taken))
    shapes.append(Shape(outline([np.array([at, spot])]), stroke=on_paper(colours.INK), width=0.8))
    return Label(round(spot[0], 1), round(spot[1], 1), words)


def _stroked(lines: Shapes, stroke: Stroke, shrink: float) -> Shape:
    if stroke.offset:
        # With y running down the page, shapely's left is the driver's right.
        moved = shapely.offset_curve(lines, stroke.offset * shrink, join_style="bevel")
        lines = shapely.get_parts(np.where(shapely.is_empty(moved), lines, moved))
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    path = outline(np.split(points, np.flatnonzero(np.diff(line_of)) + 1))
    width = round(max(stroke.width * shrink, 0.6 if stroke.colour == BACKDROP.colour else 0.9), 2)
    return Shape(path, stroke=on_paper(stroke.colour), width=width, dashed=stroke.dashed)


def _flow_key(key: Key, shrink: float) -> tuple[str, list[Entry], str]:
    line = np.array([shapely.LineString([(0, 0), (1, 0)])])
    entries = [
        Entry(_stroked(line, stroke, shrink)._replace(outline=SAMPLE_LINE), words)
        for stroke, words in key.entries
        if isinstance(stroke, Stroke)
    ]
    return key.title, entries, key.note


def _sites(result: Result, sheet: _Sheet, side: int) -> tuple[list[Shape], list[Entry]]:
    fit, unit = judged_sites(result).query("link >= 0"), flow_unit(result.study.counts.hours)
    lines = link_shapes(result.study.network)[fit["link"].to_numpy()]
    at, bearing = places_on(lines, fit[["lon", "lat"]].to_numpy(dtype=float))
    turn = np.radians(bearing)
    x, y = (sheet.pixels(at) + 6 * side * np.column_stack([np.cos(turn), np.sin(turn)])).T
    fit, radius = fit.assign(x=x, y=y), 5 if len(fit) <= 200 else 3
    shapes, entries = [], []
    for role, more in (("calibration", ""), ("validation", ", validation")):
        for verdict, (colour, form) in VERDICTS.items():
            rows = fit[(fit["role"] == role) & (fit["verdict"] == verdict)]
            for site in rows.to_dict("records"):
                tip = f"{site['name']}\nCounted {amount(site['observed'])} {unit}"
                tip += f"\nEstimated {amount(site['estimated'])} {unit}"
                spot = site["x"], site["y"]
                shapes.append(marker(form, *spot, radius, colour, hollow=bool(more), tip=tip))
            if len(rows):
                sample = marker(form, 0, 0, 5, colour, hollow=bool(more))
                entries.append(Entry(sample, f"{verdict}{more} ({len(rows):,})"))
    return shapes, entries


def _street_names(network: Network, flows: Floats, sheet: _Sheet, aside: float) -> list[Label]:
    """Return the names of the streets with most traffic, each beside its street if it has room."""
    links = pd.DataFrame({"name": network.links.names})
    links["traffic"] = flows * shapely.length(sheet.links)
    streets = links[(links["name"] != "") & (links["traffic"] > 0)].groupby("name")["traffic"]
    page, labels, taken = shapely.box(0, 0, _WIDTH, sheet.height), [], shapely.Polygon()
    for name in streets.sum().nlargest(_STREETS_TRIED).index:
        words = shortened(name, 32)
        for link in streets.get_group(name).nlargest(8).index:
            ends = shapely.line_interpolate_point(sheet.links[link], [0.2, 0.8], normalized=True)
            start, end = sorted(shapely.get_coordinates(ends).tolist())
            angle = math.atan2(end[1] - start[1], end[0] - start[0])
            along = np.array([math.cos(angle), math.sin(angle)])
            middle = np.mean([start, end], axis=0) + along[::-1] * [1, -1] * aside
            half = along * len(words) * _LETTER_WIDTH / 2
            room = shapely.LineString([middle - half, middle + half]).buffer(_LABEL_REACH)
            if page.contains(room) and not taken.intersects(room):
                x, y = np.round(middle, 1).tolist()
                labels.append(Label(x, y, words, round(math.degrees(angle))))
                taken = taken.union(room)
                break
        if len(labels) == _STREETS_NAMED:
            break
    return labels
