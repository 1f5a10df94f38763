"""What Explore's maps show of sectors, cordons and junctions. The report draws the same parts."""

from collections.abc import Sequence

import folium
import numpy as np
import shapely

from codecore.analysis.answers.cordons import Cordon
from codecore.analysis.answers.junctions import Junction, forks
from codecore.analysis.answers.sector_matrix import SectorMatrix
from codecore.core.arrays import Ints, Shapes
from codecore.core.units import flow_unit
from codecore.network.model import Network
from codecore.outputs.answers.words import about, span
from codecore.outputs.figures import colours
from codecore.outputs.figures.mapping.base import Bounds, Call
from codecore.outputs.figures.mapping.layers import Stroke, Symbol, Tips, line_layer, point_layer
from codecore.outputs.figures.mapping.legend import Key
from codecore.outputs.figures.mapping.overlay import overlay
from codecore.outputs.figures.mapping.placing import driving_side, extent, link_shapes
from codecore.outputs.figures.mapping.scale import flow_scale
from codecore.outputs.figures.mapping.streets import BACKDROP, backdrop_layer, value_layer
from codecore.outputs.figures.mapping.trips import arcs_between
from codecore.outputs.figures.maps import bare_map, flow_layer
from codecore.outputs.figures.text import shortened
from codecore.pipeline.answers import Answers

LINE = Stroke(colours.DESIRE, 2.5)
MOST_LINES = 24
_TINTS = ("#7fb8d8", "#efc36a", "#6cc4a8", "#e6a273", "#a9a3dc", "#b5c46a", "#c9a58c")


def drawing_map(network: Network, hint: str) -> folium.Map:
    """Return an empty map of a network's area, which reports each shape that is drawn on it."""
    drawn = bare_map(network)
    drawn.add_child(Call("area", hint))
    return drawn


def sector_strokes(network: Network, sectors: SectorMatrix) -> tuple[list[Stroke], Ints]:
    """Return a tint for the streets of each sector, after the one for streets with no trip end."""
    tints = [Stroke(_TINTS[n % len(_TINTS)], 1.6) for n in range(len(sectors.names))]
    ends = sectors.of_node[network.links.tail], sectors.of_node[network.links.head]
    return [BACKDROP, *tints], np.maximum(*ends) + 1


def largest_movements(sectors: SectorMatrix, most: int) -> tuple[Ints, Ints]:
    """Return the origins and the destinations of the largest flows between sectors, in order."""
    between = sectors.trips.value * (1 - np.eye(len(sectors.names)))
    cells = np.argsort(-between.ravel(), kind="stable")[: min(most, np.count_nonzero(between))]
    origin, destination = np.divmod(cells, max(len(between), 1))
    return origin, destination


def sector_overlay(answers: Answers) -> folium.FeatureGroup:
    """Return each sector's streets, and desire lines between the sectors."""
    network, sectors = answers.whole.study.network, answers.sectors
    assert sectors.lonlat is not None
    unit, names = flow_unit(answers.whole.study.counts.hours), sectors.names
    strokes, stroke_of = sector_strokes(network, sectors)
    tips = Tips(np.append("", names)[stroke_of], {"Street": network.links.streets})
    layers = [line_layer(link_shapes(network), strokes, stroke_of, tips=tips)]
    layers += _outline_layers(sectors.shapes, Stroke(colours.INK, 1.2, dashed=True))
    origin, destination = (end[::-1] for end in largest_movements(sectors, MOST_LINES))
    keys = []
    if len(origin):
        trips, low, high = (part[origin, destination] for part in sectors.trips)
        widths = np.round(1 + 9 * trips / trips[-1], 1).tolist()
        lines = [Stroke(colours.DESIRE, width, arrows=True, cased=True) for width in widths]
        words = [f"{about(each)} {unit}" for each in trips]
        titles = [f"{a} → {b}" for a, b in zip(names[origin], names[destination], strict=True)]
        tips = Tips(titles, {"Trips": words, "80% range": [*map(span, low, high)]})
        arcs = arcs_between(sectors.lonlat[origin], sectors.lonlat[destination])
        layers.append(line_layer(arcs, lines, np.arange(len(arcs)), tips=tips))
        entries = [(lines[n], words[n]) for n in dict.fromkeys((len(arcs) - 1, 0))]
        keys.append(
            Key(f"The {len(arcs)} largest movements", entries, "Streets are tinted by sector.")
        )
    within = [f"{about(each)} {unit}" for each in sectors.trips.value.diagonal()]
    dots = point_layer(
        sectors.lonlat,
        [Symbol(colours.INK, "circle", 6)],
        np.zeros(len(names), dtype=int),
        labels=[shortened(name, 40) for name in names],
        tips=Tips(names, {"Within it": within}),
    )
    return overlay([*layers, dots], keys)


def cordon_overlay(answers: Answers, cordon: Cordon | None) -> folium.FeatureGroup:
    """Return a cordon's line and its through traffic, or with no cordon all the traffic."""
    network, side = answers.whole.study.network, driving_side(answers.whole.study.network)
    if cordon is None:
        links, key = flow_layer(answers.result, side)
        return overlay([links], [key])
    unit, load = flow_unit(answers.whole.study.counts.hours), cordon.through_load
    links, key = value_layer(
        network,
        load,
        flow_scale(load),
        what="Through traffic",
        unit=unit,
        side=side,
        more={"All traffic": [f"{about(each)} {unit}" for each in answers.result.link_flows]},
    )
    frame = Call("frameOnce", {"box": cordon_frame(cordon), "name": cordon.area.name})
    outline = _outline_layers([cordon.area.shape] if cordon.area.shape else [], LINE)
    return overlay([links, *outline, frame], [key, Key("", [(LINE, "The cordon")] * bool(outline))])


def cordon_frame(cordon: Cordon) -> Bounds:
    """Return the box round a cordon and its crossings' ends, with a margin."""
    lonlat = np.asarray(cordon.demand.network.nodes.lonlat)[cordon.area.holds]
    west, south, east, north = extent(shapely.points(lonlat))
    margin = 0.15 * max(east - west, north - south, 0.002)
    return west - margin, south - margin, east + margin, north + margin


def junction_overlay(
    answers: Answers, chosen: Sequence[Junction], *, numbered: bool
) -> folium.FeatureGroup:
    """Return the streets with the chosen junctions: numbered, or else with their arms' letters."""
    network = answers.whole.study.network
    lonlat, shapes = np.asarray(network.nodes.lonlat), link_shapes(network)
    if not chosen:
        links, key = flow_layer(answers.result, driving_side(network))
        return overlay([links], [key])
    nodes, dot = forks(network), Symbol(colours.GREY, "circle", 2)
    layers = [backdrop_layer(network), point_layer(lonlat[nodes], [dot], np.zeros(len(nodes), int))]
    inside = np.any([each.inside for each in chosen], axis=0)
    tail, head = network.links.tail, network.links.head
    ends = np.max([it.inside[tail].astype(int) + it.inside[head] for it in chosen], axis=0)
    strokes = [Stroke(colours.ACCENT, 3), Stroke(colours.VERMILION, 5)]
    layers.append(line_layer(shapes[ends > 0], strokes, ends[ends > 0] - 1))
    if numbered:
        places = np.array([each.lonlat for each in chosen])
        labels = [str(number + 1) for number in range(len(chosen))]
    else:
        lines = shapes[[arm.links[0] for arm in chosen[0].arms]]
        places = shapely.get_coordinates(
            shapely.line_interpolate_point(lines, 0.5, normalized=True)
        )
        labels = chosen[0].letters
    mark = Symbol(colours.INK, "circle", 6 if numbered else 3)
    layers.append(point_layer(places, [mark], np.zeros(len(places), int), labels=labels))
    if not numbered:
        west, south, east, north = extent(shapely.points(lonlat[inside]))
        box = west - 0.004, south - 0.002, east + 0.004, north + 0.002
        layers.append(Call("frameOnce", {"box": box, "name": chosen[0].id}))
    return overlay(layers, [Key("", [*zip(strokes, ("Arm", "Within a junction"), strict=True)])])


def outlines(shapes: Sequence[shapely.Geometry]) -> Shapes:
    """Return the rings of some polygons."""
    return np.asarray(shapely.get_rings(shapely.get_parts(np.array(shapes, dtype=object))))


def _outline_layers(shapes: Sequence[shapely.Geometry], stroke: Stroke) -> list[Call]:
    rings = outlines(shapes)
    return [line_layer(rings, [stroke], np.zeros(len(rings), dtype=int))] if len(rings) else []
