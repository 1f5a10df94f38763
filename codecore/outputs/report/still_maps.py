"""The report's maps: still pictures of the streets, with no tiles behind them."""

import math

import numpy as np

from codecore.analysis.scenarios.model import Forecast
from codecore.core.units import flow_unit
from codecore.outputs.figures import colours
from codecore.outputs.figures.mapping.placing import driving_side, link_shapes, places_on
from codecore.outputs.figures.mapping.scale import flow_scale
from codecore.outputs.figures.mapping.streets import as_assumed, band_strokes, scale_key
from codecore.outputs.figures.sites import VERDICTS, judged_sites
from codecore.outputs.figures.text import amount
from codecore.outputs.report.drawing import (
    Entry,
    Shape,
    marker,
    on_paper,
)
from codecore.outputs.report.sheet import WIDTH, Picture, Sheet, flow_key, street_names, stroked
from codecore.outputs.scenarios.maps import (
    CHANGED,
    change_strokes,
    changed_places,
    scene_of,
    visible_change,
)
from codecore.pipeline.result import Result


def flow_picture(result: Result) -> Picture | None:
    """Return the flow on every link, and the count sites by their fit, if there can be a map."""
    network, flows = result.study.network, result.link_flows
    if network.links.geometry is None:
        return None
    sheet, side, scale = Sheet(network, 1040), driving_side(network), flow_scale(flows)
    strokes, stroke_of = band_strokes(flows, scale, side)
    # The strokes are meant for street level, and would smother a whole town.
    shrink = float(np.clip(35 / math.sqrt(len(flows)), 0.45, 1))
    assumed = ~result.counted_links
    shapes = [
        stroked(sheet.links[chosen], as_assumed(stroke) if unseen else stroke, shrink)
        for unseen in (True, False)
        for n, stroke in enumerate(strokes)
        if (chosen := (stroke_of == n) & (assumed == unseen)).any()
    ]
    title = f"Flow ({flow_unit(result.study.counts.hours)})"
    sites, verdicts = _sites(result, sheet, side)
    keys = [
        flow_key(scale_key(scale, title, side, assumed), shrink),
        ("Count sites", verdicts, ""),
    ]
    names = street_names(network, flows, sheet, 7 + 11 * shrink)
    return Picture(WIDTH, sheet.height, shapes, names, sites, [], keys, sheet.scale_bar)


def change_picture(forecast: Forecast) -> Picture | None:
    """Return the changes in flow, around the links that change most, if there can be a map."""
    network, change = forecast.network, visible_change(forecast)
    if network.links.geometry is None:
        return None
    sheet, side = Sheet(network, 700, scene_of(forecast)), driving_side(network)
    strokes, stroke_of, key = change_strokes(forecast, side)
    shapes, is_seen = sheet.bands(strokes, stroke_of)
    changed, sites = changed_places(forecast)
    shapes += [stroked(sheet.links[changed], CHANGED, 0.8)] if len(changed) else []
    ink = on_paper(colours.INK)
    marks = [marker("diamond", x, y, 7, ink, hollow=False) for x, y in sheet.pixels(sites).tolist()]
    title, entries, note = flow_key(key, 0.8)
    entries += [Entry(marker("diamond", 0, 0, 5, ink, hollow=False), "development")] * bool(marks)
    names = street_names(network, np.abs(change) * is_seen, sheet, 14)
    keys = [(title, entries, note)]
    return Picture(WIDTH, sheet.height, shapes, names, marks, [], keys, sheet.scale_bar)


def _sites(result: Result, sheet: Sheet, side: int) -> tuple[list[Shape], list[Entry]]:
    fit, unit = judged_sites(result).query("link >= 0"), flow_unit(result.study.counts.hours)
    lines = link_shapes(result.study.network)[fit["link"].to_numpy()]
    at, bearing = places_on(lines, fit[["lon", "lat"]].to_numpy(dtype=float))
    turn = np.radians(bearing)
    x, y = (sheet.pixels(at) + 6 * side * np.column_stack([np.cos(turn), np.sin(turn)])).T
    fit, radius = fit.assign(x=x, y=y), 5 if len(fit) <= 200 else 3
    shapes, entries = [], []
    for role, more in (("calibration", ""), ("validation", ", validation")):
        for verdict, (colour, form) in VERDICTS.items():
            rows = fit[(fit["role"] == role) & (fit["verdict"] == verdict)]
            for site in rows.to_dict("records"):
                tip = f"{site['name']}\nCounted {amount(site['observed'])} {unit}"
                tip += f"\nEstimated {amount(site['estimated'])} {unit}"
                spot = site["x"], site["y"]
                shapes.append(marker(form, *spot, radius, colour, hollow=bool(more), tip=tip))
            if len(rows):
                sample = marker(form, 0, 0, 5, colour, hollow=bool(more))
                entries.append(Entry(sample, f"{verdict}{more} ({len(rows):,})"))
    return shapes, entries
