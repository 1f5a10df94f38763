"""The parts of a study, made from `Inputs` in the same way for the commands and the pages."""

from collections.abc import Callable

import pandas as pd

from codecore.counts.match import match_counts
from codecore.counts.model import Counts, MatchedCounts
from codecore.counts.read import read_counts
from codecore.errors import InputError
from codecore.estimation.knowledge import Knowledge
from codecore.files import InputFile
from codecore.inputs import Demo, Download, Inputs, Upload
from codecore.network.model import Network
from codecore.network.read import read_uploaded_network
from codecore.progress import Progress
from codecore.routes.model import PathSet
from codecore.routes.search import find_paths
from codecore.routes.supplied import pair_positions, supplied_paths
from codecore.tables import demand
from codecore.tables.totals import read_zone_totals
from codecore.zones.automatic import default_zones
from codecore.zones.editing import edited_zones
from codecore.zones.model import Zones
from codecore.zones.read import read_zones


def network_of(inputs: Inputs, progress: Progress) -> Network:
    """Return the demo's streets, or those downloaded or uploaded."""
    match inputs.source:
        case Demo():
            from codecore.demo import demo_network

            return demo_network()
        case Download(area):
            # Imported here because osmnx takes a second to load.
            from codecore.network.download import download_network

            return download_network(area, road_classes=inputs.road_classes, progress=progress)
        case Upload(files):
            return read_uploaded_network(
                files,
                road_classes=inputs.road_classes,
                crs=inputs.network_crs,
                length_unit=inputs.length_unit,
            )
        case None:
            raise InputError("There is no network yet. Download or upload one.")


def zones_of(inputs: Inputs, network: Network) -> Zones:
    """Return the user's zones or the default ones, as edited."""
    if inputs.zones_file:
        zones = read_zones(inputs.zones_file, network, crs=inputs.zones_crs)
    else:
        zones = default_zones(network, inner=inputs.inner_zones)
    return edited_zones(zones, network, inputs.zone_edits)


def paths_of(inputs: Inputs, network: Network, zones: Zones, progress: Progress) -> PathSet:
    """Return the user's paths, or search for them."""
    if inputs.paths_file:
        return supplied_paths(demand.read_paths(inputs.paths_file), network, zones)
    listed = _table(inputs.pairs_file, demand.read_pairs)
    pairs = None if listed is None else pair_positions(listed, zones)
    return find_paths(network, zones, inputs.path_settings, pairs=pairs, progress=progress)


def knowledge_of(inputs: Inputs) -> Knowledge:
    """Return all that the user knows besides the counts."""
    return Knowledge(
        known_flows=_table(inputs.known_flows_file, demand.read_od_flows),
        known_splits=_table(inputs.known_splits_file, demand.read_path_values, "share"),
        weights=_table(inputs.weights_file, demand.read_path_values, "weight"),
        prior=_table(inputs.prior_file, demand.read_prior, inputs.prior_matrix),
        prior_error=inputs.prior_error,
        zone_totals=_table(inputs.zone_totals_file, read_zone_totals),
        total_trips=inputs.total_trips,
        total_error=inputs.total_error,
        route_sample=_table(inputs.route_sample_file, demand.read_route_sample),
        od_sample=_table(inputs.od_sample_file, demand.read_od_sample),
    )


def counts_of(inputs: Inputs) -> Counts:
    """Return the observations in the count file."""
    if inputs.counts_file is None:
        raise InputError("There are no counts. Name a count file (--counts).")
    return read_counts(inputs.counts_file, inputs.count_settings, locations=inputs.locations_file)


def matched_files(
    inputs: Inputs, network: Network, counts: Counts, validation: Counts | None = None
) -> tuple[MatchedCounts, MatchedCounts | None]:
    """Return both files on the network. A correction goes to the file that has its site."""

    def matched(read: Counts, other: Counts | None) -> MatchedCounts:
        theirs = set(other.rows["site_id"].unique()) if other else set()
        theirs -= set(read.rows["site_id"].unique())
        own = [c for c in inputs.corrections if c.site_id not in theirs]
        return match_counts(read, network, max_distance_m=inputs.max_distance_m, corrections=own)

    return matched(counts, validation), matched(validation, counts) if validation else None


def _table(
    file: InputFile | None, reader: Callable[..., pd.DataFrame], *more: object
) -> pd.DataFrame | None:
    return reader(file, *more) if file else None
