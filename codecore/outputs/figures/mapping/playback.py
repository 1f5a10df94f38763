"""Flows for many slices of time, sent once and played in the browser."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.network.model import Network
from codecore.outputs.figures.mapping.base import Call
from codecore.outputs.figures.mapping.layers import line_layer
from codecore.outputs.figures.mapping.legend import Key
from codecore.outputs.figures.mapping.link_tips import link_tips
from codecore.outputs.figures.mapping.placing import link_shapes
from codecore.outputs.figures.mapping.scale import flow_scale
from codecore.outputs.figures.mapping.streets import as_assumed, band_strokes, scale_key

TOP_CODE = 2**16 - 2
"""Stands for the largest flow. The code above it stands for no estimate."""


def played_layers(
    network: Network,
    flows: Floats,
    labels: Sequence[str],
    *,
    unit: str,
    side: int,
    assumed: Bools | None = None,
) -> tuple[list[Call], Key]:
    """Return the links and their player, for slices by links of flows. NaN is no estimate."""
    peaks = np.nan_to_num(flows).max(axis=0).astype(float)
    scale, top = flow_scale(peaks), float(peaks.max()) or 1.0
    # Each code gets its stroke here, so the browser draws by the same rule as every other map.
    strokes, stroke_of = band_strokes(top * (np.arange(TOP_CODE + 1) / TOP_CODE) ** 2, scale, side)
    changes = np.flatnonzero(np.diff(stroke_of, prepend=-1))
    assumed = np.zeros(len(peaks), dtype=bool) if assumed is None else assumed
    shift = np.where(assumed, 0, len(strokes))
    tips = link_tips(network, {}, assumed=assumed)
    lines = line_layer(
        link_shapes(network), [*map(as_assumed, strokes), *strokes], shift, tips=tips
    )
    # Links that follow each other often carry the same flows, which are then sent once.
    series, series_of = np.unique(_codes(flows, top), axis=1, return_inverse=True)
    traffic = np.nan_to_num(flows) @ network.links.length
    data = {
        "codes": b64encode(series.astype("<u2").tobytes()).decode(),
        "series": series_of.ravel().tolist(),
        "top": top,
        "topCode": TOP_CODE,
        "bands": np.column_stack([changes, stroke_of[changes]]).tolist(),
        "labels": list(labels),
        "traffic": np.round(traffic / (traffic.max() or 1), 2).tolist(),
        "first": int(traffic.argmax()),
        "unit": unit,
    }
    key = scale_key(scale, f"Flow ({unit})", side, assumed)
    return [lines, Call("playback", data)], replace(
        key, note=f"One scale for all times. {key.note}"
    )


def _codes(flows: Floats, top: float) -> Ints:
    """Return two bytes a flow. Square roots keep small flows as exact as a tooltip shows them."""
    codes = np.rint(np.sqrt(np.maximum(flows, 0) / top) * TOP_CODE)
    return np.nan_to_num(codes, nan=TOP_CODE + 1).astype(np.uint16)
