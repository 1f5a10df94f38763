"""A forecast on the map, and the place that is being chosen for the next change."""

from collections.abc import Sequence

import numpy as np
import shapely

from codecore.analysis.scenarios.model import Forecast
from codecore.core.arrays import Floats, Ints
from codecore.core.units import METRES_A_DEGREE, flow_unit
from codecore.network.model import Network
from codecore.outputs.figures import colours
from codecore.outputs.figures.mapping.base import Bounds, Call
from codecore.outputs.figures.mapping.layers import (
    Stroke,
    Symbol,
    Texts,
    Tips,
    line_layer,
    point_layer,
)
from codecore.outputs.figures.mapping.legend import Key
from codecore.outputs.figures.mapping.link_tips import link_tips
from codecore.outputs.figures.mapping.overlay import clickable
from codecore.outputs.figures.mapping.placing import driving_side, extent, link_shapes
from codecore.outputs.figures.mapping.scale import change_scale, change_words, flow_scale
from codecore.outputs.figures.mapping.streets import (
    as_assumed,
    band_strokes,
    scale_key,
    value_layer,
)
from codecore.outputs.figures.text import amount, signed

Drawing = tuple[list[Call], list[Key]]

CHANGED = Stroke(colours.INK, 3.5, cased=True)
_SITE = Symbol(colours.INK, "diamond", 8)
_CRUMB = 0.015
"""Of the widest band. Smaller changes would each get the thinnest, and together hide the rest."""
_IN_SCENE, _LEAST_SCENE_M = 0.12, 600.0


def visible_change(forecast: Forecast) -> Floats:
    """Return each link's change, or 0 where it is too small to draw."""
    return _without_crumbs(forecast.change)


def change_strokes(forecast: Forecast, side: int) -> tuple[list[Stroke], Ints, Key]:
    """Return the strokes of the changes in flow, each link's own, and their legend."""
    change, is_unsure = visible_change(forecast), forecast.is_sign_unsure
    # A day's changes are on a few streets, so they are not held to the floor of 24 busy hours.
    scale = change_scale(change, min(forecast.hours, 1))
    strokes, stroke_of = band_strokes(change, scale, side)
    key = scale_key(scale, f"Change ({flow_unit(forecast.hours)})", side, None)
    words = (*change_words(scale, "more", "fewer")[:-1], "little or none")
    entries = [(stroke, text) for (stroke, _), text in zip(key.entries, words, strict=True)]
    if (is_unsure & (stroke_of > 0)).any():
        stroke_of[~is_unsure & (stroke_of > 0)] += len(strokes) - 1
        strokes = [strokes[0], *map(as_assumed, strokes[1:]), *strokes[1:]]
        entries.append((as_assumed(Stroke(colours.INK, 2)), "even the sign is unsure"))
    entries += [(CHANGED, "closed, changed or new")] * bool(len(changed_places(forecast)[0]))
    return strokes, stroke_of, Key(key.title, entries, key.note)


def changed_places(forecast: Forecast) -> tuple[Ints, Floats]:
    """Return the links that the changes name, and the developments' longitudes and latitudes."""
    lonlat = forecast.streets.nodes.lonlat
    assert lonlat is not None
    links = np.unique([link for each in forecast.applied for link in each.links]).astype(np.int64)
    return links, lonlat[[each.node for each in forecast.applied if each.node is not None]]


def scene_of(forecast: Forecast) -> Bounds:
    """Return the box around the changes and the links that they affect most."""
    size, lines = np.abs(forecast.change), link_shapes(forecast.network)
    shown = np.append(np.flatnonzero(size >= _IN_SCENE * size.max()), changed_places(forecast)[0])
    west, south, east, north = extent(lines[shown])
    margin = _LEAST_SCENE_M / 2 / METRES_A_DEGREE
    return west - margin, south - margin, east + margin, north + margin


def change_drawing(forecast: Forecast) -> Drawing:
    """Return every link by its change. A click on one tells the page."""
    network, unit = forecast.network, flow_unit(forecast.hours)
    side, ranges = driving_side(forecast.streets), forecast.ranges
    strokes, stroke_of, key = change_strokes(forecast, side)
    rows: dict[str, Texts] = {
        "Today": [f"{amount(flow)} {unit}" for flow in forecast.base.tolist()],
        "Scenario": [f"{amount(flow)} {unit}" for flow in forecast.flows.tolist()],
        "Change": [*map(signed, forecast.change.tolist())],
    }
    if ranges:
        ends = zip(ranges.low.tolist(), ranges.high.tolist(), stroke_of.tolist(), strict=True)
        rows["Range"] = [f"{signed(lo)} to {signed(hi)}" if seen else "" for lo, hi, seen in ends]
    tips = link_tips(network, rows)
    links = line_layer(link_shapes(network), strokes, stroke_of, tips=tips)
    return _with_changes(forecast, clickable(links, "link", side=side), key)


def development_drawing(forecast: Forecast) -> Drawing:
    """Return every link by the developments' own trips."""
    own, side = forecast.development_flows.sum(axis=0), driving_side(forecast.streets)
    share = own / np.where(forecast.flows > 0, forecast.flows, np.inf)
    shown = _without_crumbs(own)
    links, key = value_layer(
        forecast.network,
        shown,
        flow_scale(shown),
        what="The development's trips",
        unit=flow_unit(forecast.hours),
        side=side,
        more={"Share of the flow": np.where(shown > 0, [f"{it:.1%}" for it in share], "")},
    )
    return _with_changes(forecast, clickable(links, "link", side=side), key)


def choice_drawing(network: Network, links: Sequence[int], nodes: Sequence[int]) -> Drawing:
    """Return the links and junctions that are chosen for the next change."""
    lonlat, layers, entries = network.nodes.lonlat, [], []
    assert lonlat is not None
    stroke = Stroke(colours.DESIRE, 8, driving_side(network) * 4, arrows=True, cased=True)
    ring, shapes = Symbol(colours.DESIRE, "circle", 9), link_shapes(network)[list(links)]
    if links:
        layers.append(line_layer(shapes, [stroke], np.zeros(len(links), dtype=int)))
        entries.append((stroke, "street"))
    if nodes:
        shapes = np.asarray(shapely.points(lonlat[list(nodes)]))
        layers.append(point_layer(lonlat[list(nodes)], [ring], np.zeros(len(nodes), dtype=int)))
    layers += [Call("reveal", extent(shapes))] if len(shapes) else []
    return layers, [Key("Chosen", [*entries, *[(ring, "junction")] * bool(nodes)])]


def _with_changes(forecast: Forecast, layers: list[Call], key: Key) -> Drawing:
    links, sites = changed_places(forecast)
    if len(links):
        lines = link_shapes(forecast.network)[links]
        layers.append(line_layer(lines, [CHANGED], np.zeros(len(links), dtype=int)))
    if len(sites):
        names, kinds = forecast.developments, np.zeros(len(sites), dtype=int)
        layers.append(point_layer(sites, [_SITE], kinds, labels=names, tips=Tips(names, {})))
    if forecast.change.any():
        scene = {"box": scene_of(forecast), "name": [each.words for each in forecast.applied]}
        layers.append(Call("frameOnce", scene))
    return layers, [key]


def _without_crumbs(values: Floats) -> Floats:
    return np.where(np.abs(values) >= _CRUMB * flow_scale(np.abs(values)).widest, values, 0)
