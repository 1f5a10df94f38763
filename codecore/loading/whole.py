"""A whole study, with whatever of a saved one still holds."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from codecore.counts.empty import no_counts
from codecore.counts.model import Counts
from codecore.counts.validation import headings_of, read_validation
from codecore.errors import InputError
from codecore.inputs import FOR_NETWORK, FOR_PATHS, FOR_ZONES, Inputs, Made, Upload
from codecore.loading import parts
from codecore.loading.arguments import OF_ONE_COMMAND, parsed, reset_names
from codecore.loading.given import named_network, with_options
from codecore.options import NETWORK, ZONES, Options, flag_of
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
    """Return the study that the option `study` names, or else an empty one.

    Flags of single commands that `reset` names are cleared from it.
    """
    options = Options(**parsed(given))
    if options.study is None:
        return SavedStudy(Inputs())
    saved = read_study(options.study)
    allowed = {
        "crs": options.counts or options.validation or options.locations,
        "length_unit": isinstance(saved.inputs.source, Upload),
    }
    reset = reset_names(given)
    for each in fields(Options):
        is_changed = vars(options)[each.name] != each.default and not allowed.get(each.name)
        if each.metadata["group"] in (NETWORK, ZONES) and (is_changed or each.name in reset):
            raise InputError(
                f"A saved study has its own network and zones. Leave out {flag_of(each.name)}, "
                "or change them in the dashboard."
            )
    places = [place for name, place in OF_ONE_COMMAND.items() if name in reset]
    return replace(saved, inputs=saved.inputs.with_values_of(Inputs(), places))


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
    earlier, given = earlier or saved_in(given), parsed(given)
    options, inputs = Options(**given), with_options(earlier.inputs, given)
    read = _counts(inputs, options) if needs_counts or inputs.counts_file else None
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


def _counts(inputs: Inputs, options: Options) -> Counts:
    """Read the counts. An error that blames a flag which was saved, and not typed, says so."""
    try:
        return parts.counts_of(inputs)
    except InputError as error:
        chosen, typed = vars(inputs.count_settings), vars(options)
        saved = [name for name in chosen.keys() & typed.keys() if chosen[name] and not typed[name]]
        blamed = sorted(flag_of(name)[2:] for name in saved if flag_of(name) in str(error))
        if blamed and options.study and not options.mapping:
            error.args = (f"{error} To clear the saved study's, add --reset {','.join(blamed)}.",)
        raise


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
