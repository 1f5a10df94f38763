"""Zones, the routes between them, and desire lines."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from codecore.core.arrays import Floats, Ints, Shapes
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
from codecore.outputs.figures.mapping.legend import Key, tally
from codecore.outputs.figures.mapping.placing import link_shapes
from codecore.outputs.figures.text import (
    NO_COUNT_BEARS,
    amount,
    distance_text,
    pair_name,
    shortened,
)
from codecore.paths.model import PathSet
from codecore.pipeline.result import Result
from codecore.zones.model import Zones

MOST_ROUTES = len(colours.ROUTES)
_KINDS = {
    "inner": (Symbol(colours.ACCENT, "circle", 5.5), "Zone inside the area"),
    "gate": (Symbol(colours.ORANGE, "square"), "Gate, in and out"),
    "entry": (Symbol(colours.GREEN, "triangle-up"), "Gate, entry only"),
    "exit": (Symbol(colours.PURPLE, "triangle-down"), "Gate, exit only"),
}
_ARC_BULGE = 0.12


def zone_layer(zones: Zones, *, small: bool = False) -> tuple[Call, Key]:
    """Return the zones by kind; `small` keeps them behind a map's real subject."""
    assert zones.lonlat is not None
    kind = np.array([list(_KINDS).index(kind) for kind in zones.kinds], dtype=np.int64)
    symbols, words = zip(*_KINDS.values(), strict=True)
    if small:
        symbols = tuple(replace(symbol, radius=3) for symbol in symbols)
    tips = Tips(zones.names, {"Kind": [words[n] for n in kind], "Id": zones.ids})
    return point_layer(zones.lonlat, symbols, kind, tips=tips), tally("Zones", symbols, words, kind)


def boundary_layers(zones: Zones) -> tuple[list[Call], list[tuple[Stroke | Symbol, str]]]:
    """Return the outlines of the user's polygons, if there are any, and their legend entry."""
    drawn = zones.boundaries
    lines = (
        drawn.lines[[it in zones.index for it in drawn.zone_ids]] if drawn else np.empty(0, object)
    )
    if not len(lines):
        return [], []
    stroke = Stroke(colours.DESIRE, 1.6)
    return [line_layer(lines, [stroke], np.zeros(len(lines), dtype=int))], [(stroke, "Outline")]


def zone_tools(zones: Zones) -> Call:
    """Return the button that adds a zone, and the panel that opens on a click on one."""
    assert zones.lonlat is not None
    places = zones.lonlat[:, ::-1].round(6).tolist()
    data = {"ids": zones.ids.tolist(), "names": zones.names.tolist(), "places": places}
    return Call("editZones", data)


def route_shapes(network: Network, paths: PathSet, chosen: Ints) -> Shapes:
    """Return one line for each chosen path."""
    shapes = link_shapes(network)
    lines = [shapely.get_coordinates(shapes[paths.links_of(path)]) for path in chosen.tolist()]
    return np.array([shapely.LineString(line) for line in lines], dtype=object)


def route_layers(
    network: Network,
    zones: Zones | None,
    paths: PathSet,
    chosen: Ints,
    *,
    shares: Floats | None = None,
    flows: Sequence[str] = (),
) -> tuple[list[Call], list[tuple[Stroke | Symbol, str]]]:
    """Return at most `MOST_ROUTES` paths side by side with their ends, and their legend entries.

    `shares` set the widths, and `flows` word them.
    """
    lines = route_shapes(network, paths, chosen)
    widths = np.full(len(chosen), 4.5) if shares is None else np.round(2 + 7 * shares, 1)
    lanes = widths + 1
    offsets = np.cumsum(lanes) - lanes / 2 - lanes.sum() / 2
    strokes = [
        Stroke(colour, width, offset, arrows=True, cased=True)
        for colour, width, offset in zip(
            colours.ROUTES, widths.tolist(), offsets.tolist(), strict=False
        )
    ]
    routes = [paths.links_of(path) for path in chosen.tolist()]
    titles = [f"Route {n + 1}{via}" for n, via in enumerate(_vias(network, routes))]
    rows = {
        "Share": list(flows) or [""] * len(routes),
        "Free-flow time": [f"{network.links.minutes[on].sum():,.1f} min" for on in routes],
        "Length": [distance_text(network, network.links.length[on].sum()) for on in routes],
    }
    entries: list[tuple[Stroke | Symbol, str]] = [
        (stroke, "\n".join(filter(None, (shortened(title, 60), share, f"{time}, {length}"))))
        for stroke, title, share, time, length in zip(strokes, titles, *rows.values(), strict=True)
    ]
    layer = line_layer(lines, strokes, np.arange(len(chosen)), tips=Tips(titles, rows))
    return [layer, _end_layer(zones, paths, chosen, lines)], entries


def desire_layers(result: Result, most: int, *, labelled: bool) -> tuple[list[Call], Key]:
    """Return arcs for the largest OD pairs. They bow, so the two directions lie apart."""
    zones, unit = result.study.zones, flow_unit(result.study.counts.hours)
    assert zones.lonlat is not None
    pairs, trips = result.paths.pairs, result.od_flows
    moving = np.flatnonzero((trips >= 0.005) & (pairs[:, 0] != pairs[:, 1]))
    largest = moving[np.argsort(trips[moving], kind="stable")[-most:]]
    if not len(largest):
        return [], Key("Largest OD pairs", [], "No pair has any trips.")
    pairs, flows = pairs[largest], trips[largest]
    strokes = [
        Stroke(colours.DESIRE, round(1.5 + 7 * share, 1), arrows=True, cased=True)
        for share in (flows / flows[-1]).tolist()
    ]
    words = [f"{amount(flow)} {unit}" for flow in flows.tolist()]
    entries = [(strokes[n], words[n]) for n in dict.fromkeys((len(largest) - 1, 0))]
    assumed = ~result.counted_pairs[largest]
    for n in np.flatnonzero(assumed).tolist():
        strokes[n] = replace(strokes[n], dashed=True)
    if assumed.any():
        sample = Stroke(colours.DESIRE, 2, dashed=True)
        entries.append((sample, f"{NO_COUNT_BEARS} ({assumed.sum():,})"))
    rows: dict[str, Texts] = {"Trips": words, "Caution": np.where(assumed, NO_COUNT_BEARS, "")}
    tips = Tips([pair_name(zones, *pair) for pair in pairs.tolist()], rows)
    arcs = arcs_between(zones.lonlat[pairs[:, 0]], zones.lonlat[pairs[:, 1]])
    ends = np.array(list(dict.fromkeys(pairs[::-1].ravel().tolist())))
    layers = [
        line_layer(arcs, strokes, np.arange(len(arcs)), tips=tips),
        point_layer(
            zones.lonlat[ends],
            [Symbol(colours.DESIRE, radius=4, hollow=True)],
            np.zeros(len(ends), dtype=np.int64),
            labels=[shortened(name, 44) for name in zones.names[ends]] if labelled else None,
            tips=Tips(zones.names[ends], {}),
        ),
    ]
    note = f"{flows.sum() / trips.sum():.0%} of all trips."
    title = f"{len(arcs)} largest OD pairs" if len(arcs) > 1 else "Largest OD pair"
    return layers, Key(title, entries, note)


def _vias(network: Network, routes: list[Ints]) -> list[str]:
    """Name each route by the street on which it spends longest apart from the others."""
    links = network.links
    users = np.bincount(np.concatenate(routes), minlength=len(links))
    vias: list[str] = []
    for route in routes:
        weight: dict[str, float] = {}
        for link in route.tolist():
            name = links.names[link] or links.refs[link]
            if name and (via := f" via {name}") not in vias:
                weight[via] = weight.get(via, 0) + links.length[link] / users[link] ** 4
        vias.append(max(weight, key=weight.__getitem__, default=""))
    return vias


def _end_layer(zones: Zones | None, paths: PathSet, chosen: Ints, lines: Shapes) -> Call:
    places, kinds, labels = [], [], []
    for kind, (word, zone_of) in enumerate((("From", paths.origin), ("To", paths.destination))):
        found, first = np.unique(zone_of[chosen], return_index=True)
        for zone, line in zip(found.tolist(), lines[first], strict=True):
            places.append(line.coords[-kind])
            kinds.append(kind)
            labels.append(word if zones is None else f"{word} {zones.names[zone]}")
    symbols = [Symbol(colours.INK, "circle", 7, hollow=True), Symbol(colours.INK, "square", 7)]
    return point_layer(
        np.array(places),
        symbols,
        np.array(kinds),
        labels=[shortened(label, 50) for label in labels],
        tips=Tips(labels, {}),
    )


def arcs_between(start: Floats, end: Floats) -> Shapes:
    """Return a line from each start to its end, which bows to the right."""
    squeeze = np.cos(np.radians(start[:, 1]))
    east, north = (end - start).T
    right = np.column_stack([north / squeeze, -east * squeeze])
    along = np.linspace(0, 1, 33)[None, :, None]
    bow = 4 * _ARC_BULGE * along * (1 - along) * right[:, None]
    return np.asarray(shapely.linestrings(start[:, None] + along * (end - start)[:, None] + bow))
