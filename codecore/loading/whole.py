"""A whole study, with whatever of a saved one still holds."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from codecore.counts.empty import no_counts
from codecore.counts.model import Counts
from codecore.counts.validation import headings_of, read_validation
from codecore.errors import InputError
from codecore.inputs import FOR_NETWORK, FOR_PATHS, FOR_ZONES, Inputs, Made
from codecore.loading import parts
from codecore.loading.given import named_network, with_options
from codecore.options import NETWORK, ZONES, Options
from codecore.progress import Progress, part_of, silent
from codecore.result import Result, Study
from codecore.saved import SavedStudy, read_study

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Loaded:
    """A study, with the inputs that made it and its count files as they were read."""

    study: Study
    inputs: Inputs
    counts: Counts | None
    validation: Counts | None
    earlier: SavedStudy

    def saved_with(self, result: Result) -> SavedStudy:
        """Return the study to save. What else an earlier one held stays, perhaps out of date."""
        inputs, study = self.inputs, self.study
        return replace(
            self.earlier,
            inputs=inputs,
            network=Made(study.network, inputs),
            zones=Made(study.zones, inputs),
            paths=Made(study.paths, inputs),
            estimate=Made(result, inputs),
        )


def saved_in(given: Mapping[str, Any]) -> SavedStudy:
    """Return the study that the option `study` names, or else an empty one."""
    options = Options(**given)
    if options.study is None:
        return SavedStudy(Inputs())
    for each in fields(Options):
        if each.metadata["group"] in (NETWORK, ZONES) and vars(options)[each.name] != each.default:
            raise InputError(
                f"A saved study has its own network and zones. Leave out "
                f"--{each.name.replace('_', '-')}, or change them in the dashboard."
            )
    return read_study(options.study)


def load(
    given: Mapping[str, Any],
    progress: Progress = silent,
    *,
    needs_counts: bool = True,
    earlier: SavedStudy | None = None,
) -> Loaded:
    """Return what the options name. `earlier` is `saved_in(given)`, if that is at hand.

    The quick inputs are read first, so that a mistake in them shows at once.
    """
    options, earlier = Options(**given), earlier or saved_in(given)
    inputs = with_options(earlier.inputs, given)
    read = parts.counts_of(inputs) if needs_counts or inputs.counts_file else None
    held_out = _validation(inputs)
    knowledge = parts.knowledge_of(inputs)
    early = part_of(progress, 0, 0.4)
    if options.study is None:
        inputs, network = named_network(options, inputs, read, early)
    else:
        network = _held(earlier.network, inputs, FOR_NETWORK) or parts.network_of(inputs, early)
    progress(0.4, "Matching the counts to streets")
    counts, validation = no_counts(len(network.links)), None
    if read is not None:
        counts, validation = parts.matched_files(inputs, network, read, held_out)
    zones = _held(earlier.zones, inputs, FOR_NETWORK + FOR_ZONES)
    if zones is None:
        zones = parts.zones_of(inputs, network)
    paths = _held(earlier.paths, inputs, FOR_NETWORK + FOR_ZONES + FOR_PATHS)
    if paths is None:
        paths = parts.paths_of(inputs, network, zones, part_of(progress, 0.5, 1))
    settings = inputs.path_settings, inputs.settings
    study = Study(network, zones, paths, counts, validation, knowledge, *settings)
    return Loaded(study, inputs, read, held_out, earlier)


def _held(made: Made[T] | None, inputs: Inputs, names: tuple[str, ...]) -> T | None:
    return made.value if made and made.inputs.agrees(inputs, names) else None


def _validation(inputs: Inputs) -> Counts | None:
    counts, settings = inputs.counts_file, inputs.count_settings
    if inputs.validation_file is None:
        return None
    return read_validation(
        inputs.validation_file,
        inputs.validation_settings,
        settings,
        headings_of(counts, settings) if counts else (),
        inputs.locations_file,
    )
