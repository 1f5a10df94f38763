"""From the files that options name to a study."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from codecore.counts.match import match_counts
from codecore.counts.model import MatchedCounts
from codecore.counts.read import read_counts
from codecore.errors import InputError
from codecore.estimation.knowledge import Knowledge
from codecore.files import InputFile, open_input
from codecore.network.model import Network
from codecore.network.read import read_network
from codecore.options import File, Options
from codecore.progress import Progress, part_of, silent
from codecore.result import Study
from codecore.routes.model import PathSet
from codecore.routes.search import find_paths
from codecore.routes.supplied import pair_positions, supplied_paths
from codecore.settings import EstimateSettings, PathSettings
from codecore.tables.demand import (
    read_od_flows,
    read_od_sample,
    read_pairs,
    read_path_values,
    read_paths,
    read_prior,
    read_route_sample,
)
from codecore.tables.totals import read_zone_totals
from codecore.zones.automatic import default_zones
from codecore.zones.model import Zones
from codecore.zones.read import read_zones


def load_study(options: Options, progress: Progress = silent) -> Study:
    """Read every input, the quick ones first so that a mistake in them shows at once."""
    path_settings, settings = options.settings(PathSettings), options.settings(EstimateSettings)
    if options.counts is None:
        raise InputError("There are no counts. Name a count file (--counts).")
    count_file = open_input(options.counts)
    validation_file = None if options.validation is None else open_input(options.validation)
    knowledge = _knowledge(options)
    network = load_network(options, part_of(progress, 0, 0.4))
    progress(0.4, "Matching the counts to streets")
    counts = _matched(count_file, network, options)
    validation = None if validation_file is None else _matched(validation_file, network, options)
    zones = _zones(options, network)
    paths = _paths(options, network, zones, part_of(progress, 0.5, 1))
    return Study(network, zones, paths, counts, validation, knowledge, path_settings, settings)


def load_network(options: Options, progress: Progress = silent) -> Network:
    """Return the network from a file or from OpenStreetMap."""
    if sum(source is not None for source in (options.network, options.place, options.bbox)) != 1:
        raise InputError("Give one source of streets: --network, --place or --bbox.")
    if options.network is not None:
        progress(0, "Reading the network")
        return read_network(
            Path(options.network),
            road_classes=options.road_classes,
            crs=options.crs,
            length_unit=options.length_unit,
        )
    # Imported here because osmnx takes a second to load.
    from codecore.network.download import download_network

    area = options.bbox or options.place or ""
    return download_network(area, road_classes=options.road_classes, progress=progress)


def _matched(file: InputFile, network: Network, options: Options) -> MatchedCounts:
    counts = read_counts(file, hours=options.hours, crs=options.crs)
    return match_counts(counts, network, max_distance_m=options.max_distance)


def _zones(options: Options, network: Network) -> Zones:
    if options.zones is not None:
        return read_zones(open_input(options.zones), network, crs=options.crs)
    return default_zones(network, inner=options.inner_zones)


def _paths(options: Options, network: Network, zones: Zones, progress: Progress) -> PathSet:
    if options.paths is not None:
        if options.pairs is not None:
            raise InputError("A path file already says which pairs there are. Leave out --pairs.")
        return supplied_paths(read_paths(open_input(options.paths)), network, zones)
    listed = _read(options.pairs, read_pairs)
    pairs = None if listed is None else pair_positions(listed, zones)
    settings = options.settings(PathSettings)
    return find_paths(network, zones, settings, pairs=pairs, progress=progress)


def _knowledge(options: Options) -> Knowledge:
    if options.prior is None and (options.prior_matrix, options.prior_error) != (None, None):
        raise InputError("--prior-matrix and --prior-error describe a prior. Name one (--prior).")
    if options.total_trips is None and options.total_error != Options.total_error:
        raise InputError(
            "--total-error is the error of --total-trips, so give that too. Zone totals take "
            "theirs from the file's column 'error'."
        )
    return Knowledge(
        known_flows=_read(options.known_flows, read_od_flows),
        known_splits=_read(options.known_splits, partial(read_path_values, column="share")),
        weights=_read(options.weights, partial(read_path_values, column="weight")),
        prior=_read(options.prior, partial(read_prior, matrix=options.prior_matrix)),
        prior_error=options.prior_error,
        zone_totals=_read(options.zone_totals, read_zone_totals),
        total_trips=options.total_trips,
        total_error=options.total_error,
        route_sample=_read(options.route_sample, read_route_sample),
        od_sample=_read(options.od_sample, read_od_sample),
    )


def _read(path: File | None, reader: Callable[[InputFile], pd.DataFrame]) -> pd.DataFrame | None:
    return None if path is None else reader(open_input(path))
