"""The stages that make the streets, the zones and the paths between them."""

from typing import Any

from codecore.core.errors import InputError
from codecore.core.progress import Progress
from codecore.core.resources import project_file
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.pipeline.inputs import Demo, Download, Inputs, Upload, read_by
from codecore.pipeline.stages.graph import Stage
from codecore.zones.model import Zones


def _network(inputs: Inputs, progress: Progress) -> Network:
    from codecore.network.read import read_network, read_uploaded_network
    from codecore.pipeline.demo import STREETS

    access: dict[str, Any] = {"open_gaps": inputs.open_gaps, "period": inputs.counted_period}
    match inputs.source:
        case Demo():
            return read_network(project_file("data") / STREETS, **access)
        case Download(area):
            from codecore.network.download import download_network

            return download_network(
                area,
                road_classes=inputs.road_classes,
                buffer_m=inputs.buffer_m,
                progress=progress,
                **access,
            )
        case Upload(files, name):
            return read_uploaded_network(
                files,
                name,
                road_classes=inputs.road_classes,
                crs=inputs.network_crs,
                length_unit=inputs.length_unit,
                **vars(inputs.network_settings),
                **access,
            )
        case None:
            raise InputError("There is no network yet. Download or upload one.")


def _zones(inputs: Inputs, progress: Progress, network: Network) -> Zones:
    from codecore.zones.automatic import default_zones
    from codecore.zones.editing import edited_zones
    from codecore.zones.fields import ZoneFields
    from codecore.zones.read import read_zones
    from codecore.zones.sizes import with_size_table

    if inputs.zones_file:
        fields = ZoneFields(inputs.zone_id_field, inputs.zone_name_field, inputs.zone_layer)
        zones = read_zones(inputs.zones_file, network, crs=inputs.zones_crs, fields=fields)
    else:
        zones = default_zones(network, inner=inputs.inner_zones)
    zones = edited_zones(zones, network, inputs.zone_edits)
    return with_size_table(zones, inputs.zone_sizes_file) if inputs.zone_sizes_file else zones


def _paths(inputs: Inputs, progress: Progress, network: Network, zones: Zones) -> PathSet:
    from codecore.paths.search import find_paths
    from codecore.paths.supplied import pair_positions, supplied_paths
    from codecore.tables.demand import read_pairs, read_paths

    if inputs.paths_file:
        return supplied_paths(read_paths(inputs.paths_file), network, zones)
    pairs = pair_positions(read_pairs(inputs.pairs_file), zones) if inputs.pairs_file else None
    return find_paths(network, zones, inputs.path_settings, pairs=pairs, progress=progress)


NETWORK = Stage(
    "network",
    "Reading the network",
    "network",
    _network,
    read_by("network"),
    requires="source",
    effort=4,
)
ZONES = Stage("zones", "Making zones", "network", _zones, read_by("zones"), (NETWORK,))
PATHS = Stage(
    "paths", "Finding paths", "network", _paths, read_by("paths"), (NETWORK, ZONES), effort=4
)
