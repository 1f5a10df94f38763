"""The links of a network: by class, as a backdrop, or by any value."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.network.model import Network, class_rank
from codecore.network.naming import headings
from codecore.outputs.figures import colours
from codecore.outputs.figures.mapping.base import Call
from codecore.outputs.figures.mapping.layers import Stroke, Texts, line_layer
from codecore.outputs.figures.mapping.legend import Key
from codecore.outputs.figures.mapping.link_tips import link_tips, street_tips
from codecore.outputs.figures.mapping.placing import link_shapes
from codecore.outputs.figures.mapping.scale import Scale
from codecore.outputs.figures.text import NO_COUNT_BEARS, amounts, distance_text

BACKDROP = Stroke(colours.QUIET_STREET, 1)
_CLASSES = ("Motorway or trunk", "Primary", "Secondary", "Tertiary", "Minor or other")
_WIDTHS = (4, 3.2, 2.5, 1.8, 1)
_GAP = 0.4
"""Pixels between a street's centre line and the band of each direction."""


def class_layer(network: Network) -> tuple[Call, Key]:
    """Return the streets drawn by road class."""
    links = network.links
    level = np.clip(class_rank(links.road_class) - 1, 0, len(_CLASSES) - 1)
    strokes = [Stroke(*look) for look in zip(colours.STREET_RAMP, _WIDTHS, strict=True)]
    entries = [(strokes[n], _CLASSES[n]) for n in np.unique(level).tolist()]
    if level.min() == len(_CLASSES) - 1:
        strokes[-1] = Stroke(colours.STREET_RAMP[2], 1.8)
        entries = [(strokes[-1], "Link")]
    shown, two_way = _streets(network)
    tips = street_tips(
        network,
        {
            "Class": links.road_class[shown],
            "Traffic": np.where(two_way, "two-way", "one-way, " + headings(network)[shown]),
            "Length": [distance_text(network, length) for length in links.length[shown].tolist()],
        },
        shown,
    )
    on_top = len(_CLASSES) - 1 - level[shown]
    return line_layer(link_shapes(network)[shown], strokes[::-1], on_top, tips=tips), Key(
        "Streets", entries
    )


def backdrop_layer(network: Network) -> Call:
    """Return the streets, faint, with main roads a little bolder so that places can be known."""
    shown, _ = _streets(network)
    main = class_rank(network.links.road_class[shown]) <= 3
    strokes = [BACKDROP, Stroke(colours.QUIET_STREET, 2.5)]
    tips = street_tips(network, {}, shown)
    return line_layer(link_shapes(network)[shown], strokes, main.astype(int), tips=tips)


def value_layer(
    network: Network,
    values: Floats,
    scale: Scale,
    *,
    what: str,
    unit: str,
    side: int,
    ranges: tuple[Floats, Floats] | None = None,
    assumed: Bools | None = None,
    more: Mapping[str, Texts] | None = None,
) -> tuple[Call, Key]:
    """Return every link as a band beside its street, by a value of either sign.

    A link whose value is nothing, or NaN, is a faint line. `side` is from `driving_side`.
    `ranges` are the ends of the 80% ranges, and `assumed` links are those on which no count bears.
    `more` are further rows for the tooltips.
    """
    strokes, stroke_of = band_strokes(values, scale, side)
    rows: dict[str, Texts] = {what: [f"{value} {unit}" for value in amounts(values)]}
    if ranges is not None:
        ends = zip(*map(amounts, ranges), strict=True)
        rows["80% range"] = [f"{low} to {high}" for low, high in ends]
    rows |= more or {}
    if assumed is not None and assumed.any():
        # The dashed strokes go first, so that they lie under the flows that have evidence.
        strokes = [*map(as_assumed, strokes), *strokes]
        stroke_of[~assumed] += len(strokes) // 2
    tips = link_tips(network, rows, assumed=assumed)
    key = scale_key(scale, f"{what} ({unit})", side, assumed)
    return line_layer(link_shapes(network), strokes, stroke_of, tips=tips), key


def band_strokes(values: Floats, scale: Scale, side: int) -> tuple[list[Stroke], Ints]:
    """Return the strokes that some values need, from the faint line up, and each value's own."""
    banded = np.abs(values) > 1e-6 * scale.widest
    looks, look_of = np.unique(
        np.column_stack([scale.widths(values[banded]), scale.classes(values[banded])]),
        axis=0,
        return_inverse=True,
    )
    strokes = [BACKDROP] + [
        Stroke(scale.colours[int(level)], width, side * (width / 2 + _GAP), arrows=width >= 3)
        for width, level in looks.tolist()
    ]
    stroke_of = np.zeros(len(values), dtype=np.int64)
    stroke_of[banded] = look_of.ravel() + 1
    return strokes, stroke_of


def scale_key(scale: Scale, title: str, side: int, assumed: Bools | None) -> Key:
    """Return the legend of links drawn by `band_strokes`."""
    entries = [
        (Stroke(colour, float(scale.widths(np.array(typical)))), words)
        for colour, (typical, words) in zip(scale.colours, scale.ranges(), strict=True)
    ]
    entries = [*entries[::-1], (BACKDROP, "none")]
    if assumed is not None and assumed.any():
        sample = Stroke(colours.ASSUMED, 2, dashed=True)
        entries.append((sample, f"{NO_COUNT_BEARS} ({assumed.sum():,})"))
    return Key(title, entries, f"Drawn as if driving on the {'right' if side > 0 else 'left'}.")


def as_assumed(stroke: Stroke) -> Stroke:
    """Return a stroke as it is drawn where no count bears."""
    colour = stroke.colour if stroke == BACKDROP else colours.ASSUMED
    return replace(stroke, colour=colour, arrows=False, dashed=True)


def _streets(network: Network) -> tuple[Ints, Bools]:
    """Return one link of each street, and whether another runs back along it."""
    reverse = network.links.reverse
    link = np.arange(len(reverse))
    mutual = (reverse >= 0) & (reverse[reverse] == link)
    shown = np.flatnonzero(~mutual | (link < reverse))
    return shown, reverse[shown] >= 0
