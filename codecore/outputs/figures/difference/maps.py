"""The map of how link flows changed."""

import folium
import numpy as np

from codecore.outputs.figures import colours
from codecore.outputs.figures.difference.model import Difference
from codecore.outputs.figures.mapping.layers import Stroke, line_layer
from codecore.outputs.figures.mapping.legend import Key
from codecore.outputs.figures.mapping.link_tips import link_tips
from codecore.outputs.figures.mapping.placing import driving_side, extent, link_shapes
from codecore.outputs.figures.mapping.scale import change_scale, change_words
from codecore.outputs.figures.mapping.streets import band_strokes, scale_key
from codecore.outputs.figures.maps import assembled
from codecore.outputs.figures.text import amount, signed

_LONE = (
    Stroke(colours.DESIRE, 1.2, dashed=True),
    Stroke(colours.INK, 1.2, dashed=True),
)


def difference_map(difference: Difference) -> folium.Map:
    """Return each shared link by its change, over the links that only one network has."""
    a, b = difference.a.study.network, difference.b.study.network
    same, flows, unit = difference.links, difference.flows, difference.unit
    layers, lone_entries = [], []
    for run, result, links, stroke in zip(
        "AB", (difference.a, difference.b), difference.lone_links, _LONE, strict=True
    ):
        network = result.study.network
        if len(links) and network.links.geometry is not None:
            own = result.link_flows[links] * difference.factor(result)
            rows = {f"Only in {run}": [f"{amount(flow)} {unit}" for flow in own.tolist()]}
            tips = link_tips(network, rows, links)
            layers.append(
                line_layer(link_shapes(network)[links], [stroke], np.zeros_like(links), tips=tips)
            )
            lone_entries.append((stroke, f"only in {run} ({len(links):,})"))

    shapes = link_shapes(b)[same.b]
    if same.a_is_shorter.any():
        shapes[same.a_is_shorter] = link_shapes(a)[same.a[same.a_is_shorter]]
    side, scale = driving_side(b), change_scale(flows.change, difference.hours)
    strokes, stroke_of = band_strokes(flows.change, scale, side)
    tips = link_tips(
        b,
        {
            "Run A": [f"{amount(flow)} {unit}" for flow in flows.a.tolist()],
            "Run B": [f"{amount(flow)} {unit}" for flow in flows.b.tolist()],
            "Change": [f"{signed(change)} {unit}" for change in flows.change.tolist()],
        },
        same.b,
    )
    layers.append(line_layer(shapes, strokes, stroke_of, tips=tips))
    key = scale_key(scale, f"B minus A ({unit})", side, None)
    words = change_words(scale, "higher in B", "lower in B")
    entries = [(stroke, text) for (stroke, _), text in zip(key.entries, words, strict=True)]
    keys = [Key(key.title, entries, key.note), Key("Not compared", lone_entries)]
    return assembled(a if a.from_osm else b, extent(shapes), layers, keys)
