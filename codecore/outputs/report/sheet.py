"""What every still map in the report is drawn with."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Bools, Floats, Ints, Shapes
from codecore.network.model import Network
from codecore.outputs.figures.mapping.base import Bounds
from codecore.outputs.figures.mapping.layers import Stroke
from codecore.outputs.figures.mapping.legend import Key
from codecore.outputs.figures.mapping.placing import extent, link_shapes
from codecore.outputs.figures.mapping.streets import BACKDROP
from codecore.outputs.figures.text import shortened
from codecore.outputs.report.drawing import (
    SAMPLE_LINE,
    Entry,
    Label,
    Shape,
    on_paper,
    outline,
)
from codecore.outputs.report.still_charts import round_step

WIDTH, _MARGIN = 900, 44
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


class Sheet:
    """A network's place on the page."""

    def __init__(self, network: Network, tallest: int, frame: Bounds | None = None) -> None:
        west, south, east, north = frame or extent(link_shapes(network))
        narrowing = math.cos(math.radians((south + north) / 2))
        wide, tall = max((east - west) * narrowing, 1e-6), max(north - south, 1e-6)
        self._zoom = min((WIDTH - 2 * _MARGIN) / wide, (tallest - 2 * _MARGIN) / tall)
        self._centre = np.array([(west + east) / 2, (south + north) / 2])
        self._stretch = np.array([narrowing, -1]) * self._zoom
        self.height = max(round(tall * self._zoom) + 2 * _MARGIN, 200)
        self.links: Shapes = shapely.simplify(
            shapely.transform(link_shapes(network), self.pixels), 0.3
        )

    def pixels(self, lonlat: Floats) -> Floats:
        """Return where points lie on the page."""
        return (lonlat - self._centre) * self._stretch + [WIDTH / 2, self.height / 2]

    def bands(self, strokes: Sequence[Stroke], stroke_of: Ints) -> tuple[list[Shape], Bools]:
        """Return the links that lie on a close-up's page, each in its stroke, and their mask."""
        is_seen = shapely.intersects(self.links, shapely.box(0, 0, WIDTH, self.height))
        shapes = [
            stroked(self.links[chosen], stroke, 0.8)
            for n, stroke in enumerate(strokes)
            if (chosen := (stroke_of == n) & is_seen).any()
        ]
        return shapes, is_seen

    @property
    def scale_bar(self) -> tuple[float, str]:
        """A round distance, in pixels and in words."""
        km = round_step(60 * _KM_A_DEGREE / self._zoom)
        words = f"{km:,g} km" if km >= 1 else f"{km * 1000:g} m"
        return round(km / _KM_A_DEGREE * self._zoom, 1), words


def stroked(lines: Shapes, stroke: Stroke, shrink: float) -> Shape:
    """Return lines in pixels as one shape, with the stroke's sizes times `shrink`."""
    if stroke.offset:
        # With y running down the page, shapely's left is the driver's right.
        moved = shapely.offset_curve(lines, stroke.offset * shrink, join_style="bevel")
        lines = shapely.get_parts(np.where(shapely.is_empty(moved), lines, moved))
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    path = outline(np.split(points, np.flatnonzero(np.diff(line_of)) + 1))
    width = round(max(stroke.width * shrink, 0.6 if stroke.colour == BACKDROP.colour else 0.9), 2)
    return Shape(path, stroke=on_paper(stroke.colour), width=width, dashed=stroke.dashed)


def flow_key(key: Key, shrink: float) -> tuple[str, list[Entry], str]:
    """Return a map's key of strokes as a part of a picture's legend."""
    line = np.array([shapely.LineString([(0, 0), (1, 0)])])
    entries = [
        Entry(stroked(line, stroke, shrink)._replace(outline=SAMPLE_LINE), words)
        for stroke, words in key.entries
        if isinstance(stroke, Stroke)
    ]
    return key.title, entries, key.note


def street_names(network: Network, flows: Floats, sheet: Sheet, aside: float) -> list[Label]:
    """Return the names of the streets with most traffic, each beside its street if it has room."""
    links = pd.DataFrame({"name": network.links.names})
    links["traffic"] = flows * shapely.length(sheet.links)
    streets = links[(links["name"] != "") & (links["traffic"] > 0)].groupby("name")["traffic"]
    page, labels, taken = shapely.box(0, 0, WIDTH, sheet.height), [], shapely.Polygon()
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
