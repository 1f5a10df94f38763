"""Count sites: how they were matched, and how well they are met."""

from dataclasses import replace

import numpy as np
import shapely

from codecore.core.units import flow_unit
from codecore.counts.cleaning.combine import SiteCounts
from codecore.counts.model import IN_A_SUM, USED, MatchedCounts
from codecore.network.model import Network
from codecore.network.naming import link_names
from codecore.outputs.figures import colours
from codecore.outputs.figures.mapping.base import Call
from codecore.outputs.figures.mapping.layers import Stroke, Symbol, Tips, line_layer, point_layer
from codecore.outputs.figures.mapping.legend import Key, tally
from codecore.outputs.figures.mapping.placing import link_shapes, places_on
from codecore.outputs.figures.sites import VERDICTS, implied, judged_sites, miss_words, named_sites
from codecore.outputs.figures.text import amount
from codecore.pipeline.result import Result

_SITE = Symbol(colours.INK, radius=3, hollow=True)
_UNUSED = Symbol(colours.VERMILION, "cross", 6)


def match_layers(network: Network, counts: MatchedCounts, *, side: int) -> tuple[list[Call], Key]:
    """Return each site, tied to an arrow on each link that it counts, and the unused sites."""
    sites, used, unit = named_sites(network, counts), counts.used, flow_unit(counts.hours)
    names = sites["name"].to_numpy()
    lonlat = sites[["lon", "lat"]].to_numpy(dtype=float)
    placed = (np.abs(lonlat) <= [180, 90]).all(axis=1)
    values = np.array([f"{amount(n)} {unit}" if n == n else "" for n in sites["count"]], object)
    away = np.array([f"{m:,.0f} m" if m == m else "" for m in sites["distance_m"]], object)

    doubts = np.asarray(sites.get("doubt", [""] * len(sites)), dtype=object)

    turns = counts.on_turns
    matches = np.vstack([np.transpose(counts.on_links.nonzero()), turns[:, :2], turns[:, ::2]])
    site, link = matches[used[matches[:, 0]]].T
    lines = link_shapes(network)[link]
    at, bearing = places_on(lines, lonlat[site])
    tips = Tips(
        names[site],
        {
            "Count": values[site],
            "Matched to": link_names(network, link),
            "Distance from site": away[site],
            "To check": doubts[site],
        },
    )
    band = Stroke(colours.ACCENT, 3.5, 2.25 * side)
    arrow = Symbol(colours.ACCENT, "arrow", 6.5, offset=8 * side)
    doubted = replace(arrow, colour=colours.ORANGE, hollow=True)
    ties = np.asarray(shapely.linestrings(np.stack([lonlat[site], at], axis=1)[placed[site]]))

    # The members of a screenline go into the estimate through it.
    used = used | (sites["status"] == IN_A_SUM).to_numpy()
    # An unused site that was given by its link has no position of its own.
    on_link = ~used & ~placed & (sites["link"] >= 0).to_numpy()
    lonlat = lonlat.copy()
    lonlat[on_link] = places_on(link_shapes(network)[sites["link"][on_link]], lonlat[on_link])[0]
    shown = placed | on_link
    reasons = np.where(used, "", sites["reason"].to_numpy(dtype=object))
    site_tips = Tips(
        names[shown],
        {"Count": values[shown], "Distance to street": away[shown], "Not used": reasons[shown]},
    )
    alike = np.zeros(len(site), dtype=np.int64)
    layers = [
        line_layer(ties, [Stroke(colours.INK, 1)], alike[: len(ties)]),
        line_layer(lines, [band], alike, tips=tips),
        point_layer(
            at,
            [arrow, doubted],
            (doubts[site] != "").astype(int),
            bearings=bearing,
            sites=site,
            tips=tips,
        ),
        point_layer(
            lonlat[shown],
            [_SITE, _UNUSED],
            (~used[shown]).astype(int),
            sites=np.flatnonzero(shown),
            tips=site_tips,
        ),
    ]
    entries: list[tuple[Stroke | Symbol, str]] = [
        (arrow, f"Used, with its direction ({counts.used.sum():,})"),
        (band, "The link that it counts"),
    ]
    if in_doubt := int((doubts != "").sum()):
        entries.insert(1, (doubted, f"Of those, to check ({in_doubt:,})"))
    if (used & placed).any():
        entries.append((_SITE, "The site itself"))
    note = ""
    if not used.all():
        entries.append((_UNUSED, f"Not used ({(~used).sum():,})"))
        note = "Point at a cross for the reason."
    if nowhere := int((~used & ~shown).sum()):
        note += f" Not drawn, for want of a position: {nowhere:,}."
    return layers, Key("Counts", entries, note.strip())


def correction_tools(network: Network, counts: MatchedCounts, picked: int | None) -> Call:
    """Return the panel that opens on a click on a count, and at first on the row `picked`."""
    sites = named_sites(network, counts)
    names = (sites["name"] + " " + sites["movement"]).str.strip()
    places = [
        [lat, lon] if abs(lat) <= 90 and abs(lon) <= 180 else None
        for lat, lon in sites[["lat", "lon"]].to_numpy(dtype=float).round(6).tolist()
    ]
    return Call("correct", {"names": names.tolist(), "places": places, "picked": picked})


def site_layer(counts: SiteCounts) -> tuple[Call, Key]:
    """Return the sites where their file puts them."""
    sites = counts.sites[(counts.sites[["lon", "lat"]].abs() <= [180, 90]).all(axis=1)]
    unused, unit = (sites["status"] != USED).to_numpy(), flow_unit(counts.hours)
    tips = Tips(
        sites["site_id"],
        {
            "Street": sites["street"],
            "Direction": sites["direction"],
            "Count": [f"{amount(n)} {unit}" if n == n else "" for n in sites["count"]],
            "Not used": sites["reason"],
        },
    )
    symbols = [Symbol(colours.ACCENT), _UNUSED]
    key = tally("Counts", symbols, ("Read", "Not used"), unused.astype(int))
    lonlat = sites[["lon", "lat"]].to_numpy(dtype=float)
    return point_layer(lonlat, symbols, unused.astype(int), tips=tips), key


def fit_layer(result: Result, *, side: int) -> tuple[Call, Key]:
    """Return the sites by their fit, each beside the direction that it counts."""
    fit = judged_sites(result)
    fit = fit[fit["link"] >= 0]
    unit = flow_unit(result.study.counts.hours)
    at, bearing = places_on(
        link_shapes(result.study.network)[fit["link"].to_numpy()],
        fit[["lon", "lat"]].to_numpy(dtype=float),
    )
    symbols, words = [], []
    for held_out in (False, True):
        for verdict, (colour, shape) in VERDICTS.items():
            radius = {"circle": 4.5, "diamond": 7}.get(shape, 5.5)
            symbols.append(Symbol(colour, shape, radius, hollow=held_out, offset=7 * side))
            words.append(f"{verdict}, validation" if held_out else verdict)
    kind = np.array([list(VERDICTS).index(verdict) for verdict in fit["verdict"]], dtype=np.int64)
    kind += len(VERDICTS) * (fit["role"] == "validation").to_numpy()
    tips = Tips(
        fit["name"],
        {
            "Observed": [f"{amount(flow)} {unit}" for flow in fit["observed"]],
            "Estimated": [f"{amount(flow)} {unit}" for flow in fit["estimated"]],
            "Other counts imply": implied(fit, unit),
            "Miss": miss_words(fit),
            "Fit": [words[n] for n in kind],
            "Note": fit["reason"],
        },
    )
    key = tally("Count sites", symbols, words, kind)
    return point_layer(at, symbols, kind, bearings=bearing, tips=tips), key
