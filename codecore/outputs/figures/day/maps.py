"""The map that plays through the slices, and the map of one period against another."""

import folium
import pandas as pd

from codecore.outputs.figures.mapping.placing import driving_side, extent, link_shapes
from codecore.outputs.figures.mapping.playback import played_layers
from codecore.outputs.figures.mapping.scale import change_scale
from codecore.outputs.figures.mapping.streets import value_layer
from codecore.outputs.figures.maps import assembled
from codecore.outputs.figures.text import amount
from codecore.pipeline.day.model import Day


def playback_map(day: Day) -> folium.Map:
    """Return every slice's flows on one scale, with a slider that needs no server."""
    network = day.network
    layers, key = played_layers(
        network,
        day.link_flows,
        day.labels,
        unit=day.unit,
        side=driving_side(network),
        assumed=None if day.counted_links is None else ~day.counted_links,
    )
    return assembled(network, extent(link_shapes(network)), layers, [key])


def change_map(day: Day, changes: pd.DataFrame) -> folium.Map:
    """Return the rise or fall on each link, given the table of `link_changes`."""
    network, change = day.network, changes["change"].to_numpy()
    layer, key = value_layer(
        network,
        change,
        change_scale(change),
        what="Second less first",
        unit=day.unit,
        side=driving_side(network),
        assumed=None if day.counted_links is None else ~day.counted_links,
        more={
            f"{name.capitalize()} period": [f"{amount(flow)} {day.unit}" for flow in changes[name]]
            for name in ("first", "second")
        },
    )
    return assembled(network, extent(link_shapes(network)), [layer], [key])
