"""Layers that replace those of a map which is already on a page, and clicks on them."""

from collections.abc import Sequence

import folium

from codecore.outputs.figures.mapping.base import Call
from codecore.outputs.figures.mapping.legend import Key, legend


def overlay(layers: Sequence[Call], keys: Sequence[Key]) -> folium.FeatureGroup:
    """Return what to draw in place of a map's layers and legend. The map stays where it is."""
    group = folium.FeatureGroup()
    for part in (Call("clear", None), legend(keys), *layers):
        group.add_child(part)
    return group


def clickable(layer: Call, kind: str, *, side: int = 0) -> list[Call]:
    """Return a layer on which a click tells the page `kind` and the position of the item.

    Where both directions of a street are one line, the `side` that traffic keeps to decides.
    """
    return [layer, Call("clickable", {"kind": kind, "side": side})]
