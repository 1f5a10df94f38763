"""Questions to ask of the grid town, and sums over its paths made the slow way."""

import json
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import shapely

from codecore.analysis.answers.settings import Outline, Questions
from codecore.core.files import InputFile
from codecore.pipeline.answers import Answers
from tests.scenarios.results import town


def box(west, south, east, north):
    """Return a box in columns and rows of the grid."""
    return shapely.box(
        24 + 0.005 * west, 60 + 0.0025 * south, 24 + 0.005 * east, 60 + 0.0025 * north
    )


def outline(name, shape):
    return Outline(name, tuple(shape.exterior.coords[:-1]))


def geojson(**shapes):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in shapes.items()
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    return InputFile("areas.geojson", text.encode())


CENTRE = outline("Centre", box(1.5, 1.5, 5.5, 4.5))


@cache
def town_by_class():
    """Lorries make a larger share of the longer trips."""
    result = town()
    lorries = result.flows * np.minimum(np.diff(result.paths.offsets) / 100, 0.2)
    return replace(result, class_flows={"car": result.flows - lorries, "hgv": lorries})


def ask(result=None, **questions):
    return Answers(result or town(), Questions(**questions))


def stays(result, inside):
    """Yield the flow, the node before and the node after of every stay among some nodes."""
    for path in np.flatnonzero(result.flows).tolist():
        nodes, at = [None, *result.paths.nodes_of(path, result.study.network).tolist(), None], 1
        for is_in, run in groupby(inside[nodes[1:-1]]):
            size = len(list(run))
            if is_in:
                yield result.flows[path], nodes[at - 1], nodes[at + size]
            at += size
