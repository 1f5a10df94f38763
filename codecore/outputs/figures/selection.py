"""The map on which links and zones are clicked, and what it then shows."""

from collections.abc import Sequence
from dataclasses import replace

import folium
import numpy as np
import shapely

from codecore.analysis.select_link import Selection
from codecore.core.arrays import Floats
from codecore.core.units import flow_unit
from codecore.network.model import Network
from codecore.outputs.figures import colours
from codecore.outputs.figures.mapping.base import Call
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
from codecore.outputs.figures.mapping.overlay import clickable, overlay
from codecore.outputs.figures.mapping.placing import driving_side, extent, link_shapes
from codecore.outputs.figures.mapping.scale import Scale
from codecore.outputs.figures.mapping.streets import band_strokes
from codecore.outputs.figures.mapping.trips import zone_layer
from codecore.outputs.figures.maps import bare_map, flow_layer
from codecore.outputs.figures.text import amount, shortened
from codecore.pipeline.result import Result

_COMING, _GOING = colours.ACCENT, colours.themed(colours.VERMILION, colours.ORANGE)
_RING = Symbol(colours.INK, "circle", 8, hollow=True)
_NAMED_ENDS = 3
_SMALLEST_END, _LARGEST_END = 2.5, 11.0


def explore_map(network: Network, anywhere: bool = False) -> folium.Map:
    """Return an empty map of a network's area that reports clicks. An overlay fills it."""
    drawn = bare_map(network)
    drawn.add_child(Call("reportClicks", anywhere))
    return drawn


def all_flows(result: Result) -> folium.FeatureGroup:
    """Return every link's flow and every zone, to choose from."""
    side = driving_side(result.study.network)
    links, link_key = flow_layer(result, side)
    zones, zone_key = zone_layer(result.study.zones)
    layers = [*clickable(links, "link", side=side), *clickable(zones, "zone")]
    return overlay(layers, [link_key, zone_key])


def selected_flows(
    result: Result, selection: Selection, *, links: Sequence[int] = (), zone: int | None = None
) -> folium.FeatureGroup:
    """Return the routes and the ends of the trips on some `links`, or else at a `zone`."""
    network, zones = result.study.network, result.study.zones
    assert zones.lonlat is not None
    unit, side = flow_unit(result.study.counts.hours), driving_side(network)
    words = ("Before the link", "After it") if zone is None else ("To the zone", "From the zone")
    bands, key = _bands(result, selection, words, unit, side)
    origins, destinations = selection.by_zone(len(zones))
    if zone is None:
        shapes = link_shapes(network)[list(links)]
        stroke = Stroke(colours.INK, 10, side * 5, arrows=True, cased=True)
        marker = line_layer(shapes, [stroke], np.zeros(len(shapes), dtype=int))
        mark: tuple[Stroke | Symbol, str] = (stroke, "The chosen link")
    else:
        origins[zone] = destinations[zone] = 0
        shapes, mark = shapely.points(zones.lonlat[[zone]]), (_RING, "The chosen zone")
        marker = point_layer(zones.lonlat[[zone]], [_RING], np.zeros(1, dtype=int))
    ends, end_key = _ends(result, origins, destinations, unit)
    layers = [*clickable(bands, "link", side=side), *ends, marker, Call("reveal", extent(shapes))]
    return overlay(layers, [replace(key, entries=[mark, *key.entries]), end_key])


def _bands(
    result: Result, selection: Selection, words: tuple[str, str], unit: str, side: int
) -> tuple[Call, Key]:
    network, flows = result.study.network, selection.coming + selection.going
    widest = float(flows.max()) or 1.0
    # Crumbs would each get the thinnest band, and together hide the routes that matter.
    drawn = np.where(flows >= 0.005 * widest, flows, 0)
    scale = Scale((0,), (_COMING, _GOING), widest)
    signed = np.where(selection.coming > selection.going, -drawn, drawn)
    strokes, stroke_of = band_strokes(signed, scale, side)
    rows: dict[str, Texts] = {
        label: [f"{amount(flow)} {unit}" if flow else "" for flow in part.tolist()]
        for label, part in zip(words, (selection.coming, selection.going), strict=True)
    }
    rows["All traffic"] = [f"{amount(flow)} {unit}" for flow in result.link_flows.tolist()]
    tips = link_tips(network, rows)
    entries = [
        (Stroke(colour, 5), label)
        for colour, label, used in zip(scale.colours, words, (signed < 0, signed > 0), strict=True)
        if used.any()
    ]
    note = f"The widest band is {amount(widest)} {unit}." if flows.any() else "There are none."
    layer = line_layer(link_shapes(network), strokes, stroke_of, tips=tips)
    return layer, Key("Selected trips", entries, note)


def _ends(
    result: Result, origins: Floats, destinations: Floats, unit: str
) -> tuple[list[Call], Key]:
    """Return every zone, with a mark for the trips that begin there and one for those that end."""
    zones = result.study.zones
    assert zones.lonlat is not None
    trips, count = np.concatenate([origins, destinations]), len(zones)
    radii = _LARGEST_END * np.sqrt(trips / (trips.max() or 1))
    begin, end = Symbol(_COMING, "circle"), Symbol(_GOING, "square")
    # The largest first, so that a smaller mark at the same zone lies on top.
    order = np.argsort(-trips, kind="stable")[: np.count_nonzero(radii >= _SMALLEST_END)]
    symbols = [
        replace(begin if at < count else end, radius=round(radii[at], 1)) for at in order.tolist()
    ]
    named = {
        *np.argsort(-origins)[:_NAMED_ENDS],
        *(count + np.argsort(-destinations)[:_NAMED_ENDS]),
    }
    labels = [shortened(zones.names[at % count], 36) if at in named else "" for at in order]
    rows = {
        label: [f"{amount(value)} {unit}" if value else "" for value in values.tolist()]
        for label, values in (("Begin here", origins), ("End here", destinations))
    }
    dot = Symbol(colours.GREY, "circle", 2.5)
    every = point_layer(zones.lonlat, [dot], np.zeros(count, int), tips=Tips(zones.names, rows))
    at_zone = order % count
    sized = point_layer(
        zones.lonlat[at_zone],
        symbols,
        np.arange(len(order)),
        labels=labels,
        sites=at_zone,
        tips=Tips(zones.names[at_zone], {k: np.array(v)[at_zone] for k, v in rows.items()}),
    )
    entries = [(begin, "They begin here")] * bool(origins.any())
    entries += [(end, "They end here")] * bool(destinations.any())
    note = f"The largest mark is {amount(trips.max())} {unit}." if trips.any() else ""
    key = Key("Zones", [*entries, (dot, "Few or none")], note)
    return [*clickable(every, "zone"), *clickable(sized, "zone")], key
