"""From the files that options name to a study."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from codecore.counts.corrections import Correction, read_corrections
from codecore.counts.empty import no_counts
from codecore.counts.extent import counts_extent
from codecore.counts.flags import count_settings
from codecore.counts.match import match_counts
from codecore.counts.model import Counts, MatchedCounts
from codecore.counts.read import read_counts
from codecore.errors import InputError
from codecore.estimation.knowledge import Knowledge
from codecore.files import InputFile, TableHints, open_input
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


def load_study(
    options: Options, progress: Progress = silent, *, needs_counts: bool = True
) -> Study:
    """Return the study that the options name."""
    return load_with_rows(options, progress, needs_counts=needs_counts)[0]


def load_with_rows(
    options: Options, progress: Progress = silent, *, needs_counts: bool = True
) -> tuple[Study, Counts | None, Counts | None]:
    """Return the study, and its count and validation files as they were read.

    The quick inputs are read first, so that a mistake in them shows at once.
    """
    path_settings, settings = options.settings(PathSettings), options.settings(EstimateSettings)
    read = load_counts(options, options.counts) if needs_counts or options.counts else None
    held_out = None if options.validation is None else load_counts(options, options.validation)
    corrections = load_corrections(options)
    knowledge = _knowledge(options)
    network = load_network(options, part_of(progress, 0, 0.4), read)
    progress(0.4, "Matching the counts to streets")
    counts, validation = no_counts(len(network.links)), None
    if read is not None:
        counts, validation = matched_files(options, network, corrections, read, held_out)
    zones = _zones(options, network)
    paths = _paths(options, network, zones, part_of(progress, 0.5, 1))
    study = Study(network, zones, paths, counts, validation, knowledge, path_settings, settings)
    return study, read, held_out


def load_counts(options: Options, path: File | None) -> Counts:
    """Return the observations in a count file, read as the options say."""
    if path is None:
        raise InputError("There are no counts. Name a count file (--counts).")
    settings = count_settings(options)
    locations = None if options.locations is None else _opened(options.locations, options)
    return read_counts(open_input(path), settings, locations=locations)


def load_corrections(options: Options) -> tuple[Correction, ...]:
    """Return the user's changes to the matching, if any."""
    path = options.corrections
    return () if path is None else read_corrections(_opened(path, options))


def network_sources(options: Options) -> int:
    """Return how many sources of streets the options name."""
    named = (options.network, options.place, options.bbox)
    return sum(source is not None for source in named) + options.around_counts


def load_network(
    options: Options, progress: Progress = silent, counts: Counts | None = None
) -> Network:
    """Return the network from a file or from OpenStreetMap."""
    if network_sources(options) != 1:
        raise InputError(
            "Give one source of streets: --network, --place or --bbox, or --around-counts."
        )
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
    if options.around_counts:
        area = counts_extent(counts or load_counts(options, options.counts))
    return download_network(area, road_classes=options.road_classes, progress=progress)


def matched_files(
    options: Options,
    network: Network,
    corrections: Sequence[Correction],
    counts: Counts,
    validation: Counts | None = None,
) -> tuple[MatchedCounts, MatchedCounts | None]:
    """Return both files on the network. A correction goes to the file that has its site."""

    def matched(read: Counts, other: Counts | None) -> MatchedCounts:
        theirs = set(other.rows["site_id"].unique()) if other else set()
        theirs -= set(read.rows["site_id"].unique())
        own = [each for each in corrections if each.site_id not in theirs]
        return match_counts(read, network, max_distance_m=options.max_distance, corrections=own)

    return matched(counts, validation), matched(validation, counts) if validation else None


def _opened(path: File, options: Options) -> InputFile:
    hints = TableHints(options.decimal, options.date_order, options.sheet, options.encoding)
    return open_input(path, hints)


def _zones(options: Options, network: Network) -> Zones:
    if options.zones is not None:
        return read_zones(_opened(options.zones, options), network, crs=options.crs)
    return default_zones(network, inner=options.inner_zones)


def _paths(options: Options, network: Network, zones: Zones, progress: Progress) -> PathSet:
    if options.paths is not None:
        if options.pairs is not None:
            raise InputError("A path file already says which pairs there are. Leave out --pairs.")
        return supplied_paths(read_paths(_opened(options.paths, options)), network, zones)
    listed = _table(options, options.pairs, read_pairs)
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
    read = partial(_table, options)
    return Knowledge(
        known_flows=read(options.known_flows, read_od_flows),
        known_splits=read(options.known_splits, partial(read_path_values, column="share")),
        weights=read(options.weights, partial(read_path_values, column="weight")),
        prior=read(options.prior, partial(read_prior, matrix=options.prior_matrix)),
        prior_error=options.prior_error,
        zone_totals=read(options.zone_totals, read_zone_totals),
        total_trips=options.total_trips,
        total_error=options.total_error,
        route_sample=read(options.route_sample, read_route_sample),
        od_sample=read(options.od_sample, read_od_sample),
    )


def _table(
    options: Options, path: File | None, reader: Callable[[InputFile], pd.DataFrame]
) -> pd.DataFrame | None:
    return None if path is None else reader(_opened(path, options))
