"""The maps. Each draws with no internet, and follows the light or dark theme of its page."""

from collections.abc import Sequence

import folium
import numpy as np
import shapely

from codecore.core.units import flow_unit
from codecore.counts.cleaning.combine import SiteCounts
from codecore.counts.model import MatchedCounts
from codecore.network.model import Network
from codecore.outputs.figures.mapping.base import Bounds, Call, base_map
from codecore.outputs.figures.mapping.counted import (
    correction_tools,
    fit_layer,
    match_layers,
    site_layer,
)
from codecore.outputs.figures.mapping.gaps import gap_layers
from codecore.outputs.figures.mapping.legend import Key, legend
from codecore.outputs.figures.mapping.overlay import clickable, overlay
from codecore.outputs.figures.mapping.placing import driving_side, extent, link_shapes
from codecore.outputs.figures.mapping.scale import flow_scale
from codecore.outputs.figures.mapping.streets import backdrop_layer, class_layer, value_layer
from codecore.outputs.figures.mapping.trips import (
    MOST_ROUTES,
    boundary_layers,
    desire_layers,
    route_layers,
    route_shapes,
    zone_layer,
    zone_tools,
)
from codecore.outputs.figures.text import amount, pair_name
from codecore.paths.model import PathSet
from codecore.pipeline.result import Result
from codecore.zones.model import Zones

_WORLD = (-150.0, -45.0, 160.0, 68.0)


def area_map(bounds: Bounds | None, area: shapely.Polygon | None = None) -> folium.Map:
    """Return a map on which to draw a shape, opened at the last one or at `bounds` (W, S, E, N)."""
    drawn = base_map(area.bounds if area else bounds or _WORLD, outline=bool(bounds and not area))
    drawn.add_child(Call("area", None))
    if area:
        drawn.add_child(Call("lastArea", [[lat, lon] for lon, lat in area.exterior.coords[:-1]]))
    return drawn


def network_map(
    network: Network,
    zones: Zones | None = None,
    *,
    paths: PathSet | None = None,
    editable: bool = False,
) -> folium.Map:
    """Return the streets by class, their gaps, the zones, and the first few of `paths`."""
    frame = extent(link_shapes(network))
    routed = paths is not None and len(paths) > 0
    layers, keys = [], []
    if routed:
        layers.append(backdrop_layer(network))
    else:
        streets, key = class_layer(network)
        gaps, gap_key = gap_layers(network)
        layers += [streets, *gaps]
        keys += [key, gap_key]
    if zones is not None and zones.lonlat is not None:
        points, key = zone_layer(zones, small=routed)
        outlines, outline_key = ([], []) if routed else boundary_layers(zones)
        layers += outlines
        layers += [*clickable(points, "zone"), zone_tools(zones)] if editable else [points]
        keys.append(Key(key.title, [*key.entries, *outline_key], key.note))
    if paths is not None and routed:
        chosen = np.arange(min(len(paths), MOST_ROUTES))
        routes, entries = route_layers(network, zones, paths, chosen)
        note = "Times are free-flow."
        if len(paths) > len(chosen):
            note += f" The first {len(chosen)} of {len(paths):,} are drawn."
        layers += routes
        keys.insert(0, Key("Routes", entries, note))
        frame = extent(route_shapes(network, paths, chosen))
    return assembled(network, frame, layers, keys)


def pointing_map(network: Network) -> folium.Map:
    """Return the streets, on which a click asks for its place."""
    streets, key = class_layer(network)
    return assembled(
        network, extent(link_shapes(network)), [streets, Call("reportPlace", None)], [key]
    )


def sites_map(counts: SiteCounts, bounds: Bounds) -> folium.Map:
    """Return the sites of a file that has no network yet, within the area that covers them."""
    points, key = site_layer(counts)
    drawn = base_map(bounds, outline=True)
    for part in (legend([key]), points):
        drawn.add_child(part)
    return drawn


def counts_map(
    network: Network, counts: MatchedCounts, *, editable: bool = False, picked: int | None = None
) -> folium.Map:
    """Return each site with the directed link that it counts, and unused sites with the reason."""
    shapes = link_shapes(network)
    layers, key = match_layers(network, counts, side=driving_side(network))
    if editable:
        layers.append(correction_tools(network, counts, picked))
    frame = extent(shapes)
    lonlat = counts.sites[["lon", "lat"]].to_numpy(dtype=float)
    lonlat = lonlat[(np.abs(lonlat) <= [180, 90]).all(axis=1)]
    if not counts.used.any():
        # Nothing matched, so show where the sites are instead.
        frame = extent(np.append(shapes, shapely.points(lonlat)))
    beyond = int((~shapely.intersects_xy(shapely.box(*frame), *lonlat.T)).sum())
    if beyond:
        note = f"{key.note} Beyond the network (zoom out): {beyond:,}."
        key = Key(key.title, key.entries, note.strip())
    return assembled(network, frame, [backdrop_layer(network), *layers], [key])


def flow_map(
    result: Result,
    *,
    show_sites: bool = True,
    desire_lines: int = 0,
    pair: tuple[int, int] | None = None,
) -> folium.Map:
    """Return the flow on every link, or the routes of one OD pair.

    Parameters
    ----------
    show_sites
        Whether to mark the count sites by their fit.
    desire_lines
        How many of the largest OD pairs to join by an arc.
    pair
        Positions of an origin and a destination zone, whose routes replace the link flows.
    """
    return assembled(result.study.network, *_flow_parts(result, show_sites, desire_lines, pair))


def bare_map(network: Network) -> folium.Map:
    """Return a map that frames the network, for an overlay to draw on."""
    return base_map(extent(link_shapes(network)), from_osm=network.from_osm)


def flow_overlay(result: Result, show_sites: bool, desire_lines: int) -> folium.FeatureGroup:
    """Return what `flow_map` draws of all flows. A page shows it without loading a new map."""
    return overlay(*_flow_parts(result, show_sites, desire_lines, None)[1:])


def _flow_parts(
    result: Result, show_sites: bool, desire_lines: int, pair: tuple[int, int] | None
) -> tuple[Bounds, list[Call], list[Key]]:
    network = result.study.network
    frame, side = extent(link_shapes(network)), driving_side(network)
    if pair is None:
        links, key = flow_layer(result, side)
        layers, keys, on_top = [links], [key], list[Call]()
    else:
        on_top, key, around = _pair_routes(result, *pair)
        layers, keys, frame = [backdrop_layer(network)], [key], around or frame
    if show_sites:
        sites, key = fit_layer(result, side=side)
        layers.append(sites)
        keys.append(key)
    if desire_lines > 0 and result.study.zones.lonlat is not None:
        arcs, key = desire_layers(result, desire_lines, labelled=pair is None)
        layers += arcs
        keys.append(key)
    return frame, layers + on_top, keys


def flow_layer(result: Result, side: int) -> tuple[Call, Key]:
    """Return every link as a band by its flow."""
    return value_layer(
        result.study.network,
        result.link_flows,
        flow_scale(result.link_flows),
        what="Flow",
        unit=flow_unit(result.study.counts.hours),
        side=side,
        ranges=result.link_ranges,
        assumed=~result.counted_links,
    )


def _pair_routes(
    result: Result, origin: int, destination: int
) -> tuple[list[Call], Key, Bounds | None]:
    study, paths = result.study, result.paths
    title, unit = pair_name(study.zones, origin, destination), flow_unit(study.counts.hours)
    found = paths.between(origin, destination)
    if not len(found):
        return [], Key(title, [], "No path joins these zones."), None
    found = found[np.argsort(-result.flows[found], kind="stable")]
    chosen, total = found[:MOST_ROUTES], float(result.flows[found].sum())
    words = [
        f"{flow / total:.0%} ({amount(flow)} {unit})" if total > 0 else "no trips"
        for flow in result.flows[chosen].tolist()
    ]
    shares = result.flows[chosen] / total if total > 0 else None
    layers, entries = route_layers(
        study.network, study.zones, paths, chosen, shares=shares, flows=words
    )
    note = f"{amount(total)} {unit} in all. Times are free-flow."
    if len(found) > len(chosen):
        note += f" The busiest {len(chosen)} of {len(found):,} routes are drawn."
    if not result.counted_pairs[paths.pair[found[0]]]:
        note += " No count bears on this pair."
    return layers, Key(title, entries, note), extent(route_shapes(study.network, paths, chosen))


def assembled(
    network: Network, frame: Bounds, layers: Sequence[Call], keys: Sequence[Key]
) -> folium.Map:
    """Return a map of these layers, opened on `frame`."""
    drawn = base_map(frame, from_osm=network.from_osm)
    # The legend goes first, so that the view can leave room for it before anything is drawn.
    for part in (legend(keys), *layers):
        drawn.add_child(part)
    return drawn
