"""The report's still maps of sectors and of cordons."""

import numpy as np
import shapely

from codecore.analysis.answers.cordons import Cordon
from codecore.core.arrays import Floats
from codecore.core.units import flow_unit
from codecore.outputs.answers.maps import (
    LINE,
    MOST_LINES,
    cordon_frame,
    largest_movements,
    outlines,
    sector_strokes,
)
from codecore.outputs.answers.words import about
from codecore.outputs.figures import colours
from codecore.outputs.figures.mapping.placing import driving_side
from codecore.outputs.figures.mapping.scale import flow_scale
from codecore.outputs.figures.mapping.streets import band_strokes, scale_key
from codecore.outputs.report.drawing import SAMPLE_LINE, Entry, Label, Shape, on_paper, outline
from codecore.outputs.report.sheet import WIDTH, Picture, Sheet, flow_key, street_names, stroked
from codecore.pipeline.answers import Answers

_CLEAR = 13
"""Pixels between a sector's middle and the tip of an arrow, to leave room for its number."""


def sector_picture(answers: Answers) -> Picture | None:
    """Return each sector's streets and number, and arrows for the largest movements."""
    network, sectors = answers.whole.study.network, answers.sectors
    if network.links.geometry is None or sectors.lonlat is None:
        return None
    sheet, (strokes, stroke_of) = Sheet(network, 640), sector_strokes(network, sectors)
    shapes = [
        stroked(sheet.links[stroke_of == n], strokes[n], 0.7) for n in np.unique(stroke_of).tolist()
    ]
    places, (origin, destination) = (
        sheet.pixels(sectors.lonlat),
        largest_movements(sectors, MOST_LINES),
    )
    trips, entries = sectors.trips.value[origin, destination], []
    widths = np.round(1 + 6 * trips / (trips.max(initial=0) or 1), 1).tolist()
    for start, end, width in zip(places[origin], places[destination], widths, strict=True):
        shapes += _arrow(start, end, width)
    for n in dict.fromkeys((0, len(trips) - 1)) if len(trips) else ():
        sample = Shape(SAMPLE_LINE, stroke=on_paper(colours.DESIRE), width=widths[n])
        entries.append(Entry(sample, about(trips[n])))
    numbers = [Label(x, y, str(n)) for n, (x, y) in enumerate(places.round(1).tolist(), start=1)]
    title = f"The {len(trips)} largest movements ({flow_unit(answers.whole.study.counts.hours)})"
    return Picture(
        WIDTH, sheet.height, shapes, [], [], numbers, [(title, entries, "")], sheet.scale_bar
    )


def cordon_picture(cordon: Cordon, unit: str) -> Picture | None:
    """Return a cordon's line and its through traffic."""
    network, load = cordon.demand.network, cordon.through_load
    if network.links.geometry is None:
        return None
    sheet, side, scale = (
        Sheet(network, 620, cordon_frame(cordon)),
        driving_side(network),
        flow_scale(load),
    )
    strokes, stroke_of = band_strokes(load, scale, side)
    shapes, is_seen = sheet.bands(strokes, stroke_of)
    if cordon.area.shape is not None:
        shapes.append(
            stroked(shapely.transform(outlines([cordon.area.shape]), sheet.pixels), LINE, 1)
        )
    keys = [flow_key(scale_key(scale, f"Through traffic ({unit})", side, None), 0.8)]
    names = street_names(network, load * is_seen, sheet, 14)
    return Picture(WIDTH, sheet.height, shapes, names, [], [], keys, sheet.scale_bar)


def _arrow(start: Floats, end: Floats, width: float) -> list[Shape]:
    """Return a bowed arrow, so that the two directions lie apart."""
    colour, steps = on_paper(colours.DESIRE), np.linspace(0, 1, 41)[:, None]
    bend = (start + end) / 2 + (end - start)[::-1] * [-0.14, 0.14]
    arc = (1 - steps) ** 2 * start + 2 * steps * (1 - steps) * bend + steps**2 * end
    length = 6 + 1.6 * width
    shaft = arc[np.hypot(*(arc - end).T) > _CLEAR + length]
    if len(shaft) < 2:
        return []
    along = (end - shaft[-1]) / np.hypot(*(end - shaft[-1])) * length
    wing = along[::-1] * [-0.45, 0.45]
    head = shaft[-1] + np.array([along, wing, -wing])
    return [
        Shape(outline([shaft]), stroke=colour, width=width),
        Shape(outline([head]) + "z", fill=colour),
    ]
