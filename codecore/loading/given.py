"""From the options that were given to `Inputs`, in which files are contents and not names."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from codecore.counts.corrections import read_corrections
from codecore.counts.extent import counts_extent
from codecore.counts.flags import count_settings
from codecore.counts.model import Counts
from codecore.counts.settings import CountSettings
from codecore.counts.validation import has_headings, headings_of
from codecore.errors import InputError
from codecore.files import TableHints, open_input
from codecore.inputs import Download, Inputs, Upload
from codecore.loading.parts import counts_of, network_of
from codecore.network.classes import road_classes_named
from codecore.network.model import Network
from codecore.network.read import network_files, read_network
from codecore.network.units import unit_named
from codecore.options import Options
from codecore.progress import Progress
from codecore.settings import EstimateSettings, PathSettings

_TABLES = (
    *("zones", "locations", "paths", "pairs", "prior", "zone_totals", "route_sample"),
    *("od_sample", "known_flows", "known_splits", "weights"),
)
_SAME_NAME = ("inner_zones", "prior_matrix", "prior_error", "total_trips", "total_error")


def with_options(base: Inputs, given: Mapping[str, Any]) -> Inputs:
    """Return the inputs with each given option in its place, but for the network's source."""
    options = Options(**given)
    hints = TableHints(options.decimal, options.date_order, options.sheet, options.encoding)
    changes: dict[str, Any] = {
        "path_settings": replace(base.path_settings, **_belonging(given, PathSettings)),
        "settings": replace(base.settings, **_belonging(given, EstimateSettings)),
        "count_settings": count_settings(_for_the_counts(base, given), base.count_settings),
    }
    if "noise" in given and "delta" not in given:
        # A saved δ would be used instead of it.
        changes["settings"] = replace(changes["settings"], delta=None)
    for name in ("counts", "validation", *_TABLES):
        if name in given:
            # The settings of the count files hold their hints.
            own = hints if name in _TABLES else None
            changes[f"{name}_file"] = None if given[name] is None else open_input(given[name], own)
    if "prior" in given:
        changes |= {"prior_matrix": None} | ({} if options.prior else {"prior_error": None})
    changes |= {name: given[name] for name in _SAME_NAME if name in given}
    if "corrections" in given:
        path = options.corrections
        changes["corrections"] = () if path is None else read_corrections(open_input(path, hints))
    if "max_distance" in given:
        changes["max_distance_m"] = options.max_distance
    if options.crs is not None and options.study is None:
        changes |= {"network_crs": options.crs, "zones_crs": options.crs}
    if options.length_unit is not None:
        changes["length_unit"] = unit_named(options.length_unit) or options.length_unit
    if options.road_classes is not None:
        changes["road_classes"] = road_classes_named(options.road_classes)
    inputs = replace(base, **changes)
    _check_complete(inputs, options)
    return replace(inputs, validation_settings=_validation_settings(base, inputs, given))


def network_sources(options: Options) -> int:
    """Return how many sources of streets the options name."""
    named = (options.network, options.place, options.bbox)
    return sum(source is not None for source in named) + options.around_counts


def named_network(
    options: Options, inputs: Inputs, counts: Counts | None, progress: Progress
) -> tuple[Inputs, Network]:
    """Return the inputs with the source that the options name, and the streets from it."""
    if network_sources(options) != 1:
        raise InputError(
            "Give one source of streets: --network, --place or --bbox, or --around-counts."
        )
    if options.network is not None:
        progress(0, "Reading the network")
        path = Path(options.network)
        network = read_network(
            path, road_classes=inputs.road_classes, crs=options.crs, length_unit=inputs.length_unit
        )
        return replace(inputs, source=Upload(network_files(path))), network
    area: Any = tuple(options.bbox) if options.bbox else options.place or ""
    if options.around_counts:
        area = counts_extent(counts or counts_of(inputs))
    inputs = replace(inputs, source=Download(area))
    return inputs, network_of(inputs, progress)


def _for_the_counts(base: Inputs, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options as they bear on the count file, which may be a saved one."""
    own = dict(given)
    if base.settings.noise == 0 and "noise" in given:
        # Flagged detectors were kept only because the counts were exact.
        own.setdefault("keep_flagged", False)
    if "study" in given and not {"counts", "locations"} & own.keys():
        own.pop("crs", None)
    return own


def _belonging(given: Mapping[str, Any], kind: Any) -> dict[str, Any]:
    return {each.name: given[each.name] for each in fields(kind) if each.name in given}


def _validation_settings(base: Inputs, inputs: Inputs, given: Mapping[str, Any]) -> CountSettings:
    settings, is_new = base.validation_settings, "validation" in given
    if is_new or settings == _without_period(base.count_settings) != CountSettings():
        settings = _as_the_counts(inputs)
    if not ({"study", "crs"} <= given.keys() and inputs.validation_file):
        return settings
    # Beside a study, the coordinate system is that of the new files alone.
    saved_crs = base.validation_settings.crs or base.count_settings.crs
    return replace(settings, crs=given["crs"] if is_new else saved_crs)


def _without_period(settings: CountSettings) -> CountSettings:
    """Leave out what a validation file takes from the counts, so that it follows a change."""
    return replace(
        settings, years=(), dates=None, days=(), times=None, hours=None, keep_flagged=False
    )


def _as_the_counts(inputs: Inputs) -> CountSettings:
    """Return the least that has the validation file read by the settings of the counts."""
    counts, held_out, settings = inputs.counts_file, inputs.validation_file, inputs.count_settings
    if held_out is None:
        return CountSettings()
    if counts and has_headings(held_out, settings, headings_of(counts, settings)):
        return CountSettings(sheet=settings.sheet)
    return _without_period(settings)


def _check_complete(inputs: Inputs, options: Options) -> None:
    if inputs.paths_file and options.pairs is not None:
        raise InputError("A path file already says which pairs there are. Leave out --pairs.")
    if inputs.prior_file is None and (options.prior_matrix, options.prior_error) != (None, None):
        raise InputError("--prior-matrix and --prior-error describe a prior. Name one (--prior).")
    if inputs.total_trips is None and options.total_error != Options.total_error:
        raise InputError(
            "--total-error is the error of --total-trips, so give that too. Zone totals take "
            "theirs from the file's column 'error'."
        )
