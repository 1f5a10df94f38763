"""From flags or keywords, and any saved study that they name, to a workbench."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from codecore.api import keywords
from codecore.api.frames import file_of, upload_of
from codecore.api.keywords import names_in
from codecore.api.options import OPTIONS
from codecore.core.errors import InputError
from codecore.core.files import InputFile, TableHints
from codecore.core.notices import Mention, about, named
from codecore.counts.corrections import read_corrections
from codecore.counts.mapping import read_mapping
from codecore.counts.matching.extent import counts_extent
from codecore.counts.settings import CountSettings
from codecore.outputs.saved import SUFFIX, read_study
from codecore.outputs.saved.file import check_savable
from codecore.pipeline.inputs import BY_FLAG, SETTINGS, Download, Inputs, Source, Upload
from codecore.pipeline.stages.counts import (
    HELD_BACK,
    READING,
    follow_counted_period,
    tied_corrections,
)
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.network import PATHS, ZONES
from codecore.pipeline.stages.siting import FIRST_SURVEY
from codecore.pipeline.workbench import Workbench

SOURCES = ("network", "place", "bbox", "around_counts")


def workbench_for(given: Mapping[str, Any], *goals: Stage[Any]) -> Workbench:
    """Return the inputs that parsed options name, with what a saved study had made of them.

    The way to the `goals` is solved again, but for the saved network, zones and paths. The counts
    are read at once, so that a mistake in them shows before any download.
    """
    if (save := given.get("save")) is not None and Path(save).suffix.lower() != SUFFIX:
        # This also keeps a slip from replacing one of the user's own files.
        ending = f" must end in {SUFFIX}, as {Path(save).stem}{SUFFIX}."
        raise InputError("A study's name" + about("save") + ending)
    if save is not None:
        check_savable(Path(save))
    cleared, is_saved = _cleared(given), "study" in given
    work = read_study(given["study"]).workbench() if is_saved else Workbench(Inputs())
    for stage in {stage for goal in goals for stage in goal.lineage} - set(PATHS.lineage):
        work.made.pop(stage, None)
    if is_saved:
        _refuse_other_streets(work.inputs, given, cleared)
    if is_saved and "counts" in given:
        work.change("corrections", tied_corrections(work.inputs))
    work.inputs = _with_options(work.inputs, cleared | dict(given))
    _refuse_idle(work.inputs, given)
    may_lack_counts = FIRST_SURVEY in goals or ZONES in goals
    if work.inputs.counts_file or not may_lack_counts:
        _read_counts(work, given)
        follow_counted_period(work)
    return work


def study_workbench(given: Mapping[str, Any], *goals: Stage[Any]) -> Workbench:
    """Return what `workbench_for` does, with the source of streets that a study must have."""
    work = workbench_for(given, *goals)
    if "study" not in given:
        work.change("source", source_of(work, given))
    return work


def source_of(work: Workbench, given: Mapping[str, Any]) -> Source:
    """Return the one source of streets that the options name."""
    match sources_in(given):
        case ["network"]:
            return upload_of(given["network"])
        case ["around_counts"]:
            return Download(counts_extent(work.make(READING).counts()))
        case [area]:
            return Download(given[area])
    first, second, third, last = map(named, SOURCES)
    ways = first + ", " + second + " or " + third + ", or " + last
    raise InputError("Give one source of streets: " + ways + ".")


def hints_in(given: Mapping[str, Any]) -> TableHints:
    """Return what the options say of how to read a table."""
    return TableHints(*(given.get(each.name) for each in fields(TableHints)))


def sources_in(given: Mapping[str, Any]) -> list[str]:
    """Return the options that are given, of those that name a source of streets."""
    return [name for name in SOURCES if given.get(name, False) is not False]


def _cleared(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the default of each option that `reset` names."""
    names = {text.removeprefix("--").replace("-", "_") for text in given.get("reset", ())}
    if names and "study" not in given:
        what = " clears a setting of a saved study. Name one"
        raise InputError(named("reset") + what + about("study") + ".")
    asked = keywords.EstimateKeywords, keywords.BoundsKeywords, keywords.SurveyKeywords
    if unknown := names - ({*names_in(*asked)} & {*BY_FLAG, *SOURCES}):
        what = f" cannot clear {min(unknown)!r}. Name flags, as in times,prior."
        raise InputError(named("reset") + what)
    for name in names & given.keys() & {*names_in(keywords.StudyKeywords)}:
        raise InputError(named(name) + " is both given and reset. Leave out one of the two.")
    return {name: OPTIONS[name].default for name in names}


def _refuse_other_streets(
    saved: Inputs, given: Mapping[str, Any], cleared: Mapping[str, Any]
) -> None:
    allowed = {
        "crs": given.keys() & {"counts", "validation", "locations", "sectors", "cordon"},
    } | dict.fromkeys(
        ("length_unit", "open_gaps", *vars(saved.network_settings)),
        isinstance(saved.source, Upload),
    )
    for name in names_in(keywords.Streets, keywords.Zoning):
        is_changed = name in cleared or given.get(name, False) is not False
        if is_changed and not allowed.get(name):
            raise InputError(
                "A saved study has its own network and zones. Leave out "
                + named(name)
                + ", or change them in the dashboard."
            )


def _with_options(base: Inputs, given: Mapping[str, Any]) -> Inputs:
    """Return the inputs with each option in its place, but for the source of streets."""
    hints = hints_in(given)
    inputs = base
    if "mapping" in given:
        inputs = replace(base, count_settings=read_mapping(file_of("mapping", given["mapping"])))
    # What was saved about an earlier value would otherwise be used with, or instead of, the new.
    stale = ["settings.delta"] * ("noise" in given) + ["prior_matrix"] * ("prior" in given)
    stale += ["prior_error"] * (given.get("prior", ...) is None)
    stale += ["questions.drawn_sectors"] * bool(given.keys() & {"sectors", "inner_sectors"})
    stale += ["questions.sectors_file"] * ("inner_sectors" in given)
    stale += ["questions.drawn_cordons"] * ("cordon" in given)
    inputs = inputs.with_values_of(Inputs(), stale)
    # In the order declared, so that classes which are given outlast a change of columns.
    for flag, option in BY_FLAG.items():
        if flag not in given:
            continue
        value, counts = given[flag], inputs.count_settings
        if option.kind is InputFile and value is not None:
            # The settings of the count files hold their hints.
            is_table = flag not in ("counts", "validation") or not isinstance(value, str | Path)
            value = file_of(flag, value, hints if is_table else None)
        elif flag == "corrections" and value is not option.default:
            value = read_corrections(file_of(flag, value, hints))
        elif flag in ("column", "direction") and value:
            laid_over = counts.with_columns if flag == "column" else counts.with_directions
            inputs = replace(inputs, count_settings=laid_over(value))
            continue
        elif "mapping" in given and option.name.startswith("count_settings") and not value:
            continue
        inputs = inputs.changed(option.name, value)
    if "validation" in given:
        inputs = replace(inputs, validation_settings=CountSettings(), validation_alone=False)
    # One flag names the sheet of both files, unless a page has given each its own.
    saved = base.count_settings.sheet
    if "validation" in given or (saved and saved == base.validation_settings.sheet):
        inputs = inputs.changed("validation_settings.sheet", inputs.count_settings.sheet)
    return _with_crs(base, inputs, given) if "crs" in given else inputs


def _with_crs(base: Inputs, inputs: Inputs, given: Mapping[str, Any]) -> Inputs:
    """Give the one flag for a coordinate system to every file that comes with it, and no other."""
    crs, saved = given["crs"], base.count_settings.crs
    if given.keys() & {"sectors", "cordon"}:
        inputs = inputs.changed("questions.areas_crs", crs)
    if "study" not in given:
        return replace(inputs, network_crs=crs, zones_crs=crs)
    if not given.keys() & {"counts", "locations"}:
        inputs = inputs.changed("count_settings.crs", saved)
    if inputs.validation_file is None:
        return inputs
    own = crs if "validation" in given else base.validation_settings.crs or saved
    return inputs.changed("validation_settings.crs", own)


def _refuse_idle(inputs: Inputs, given: Mapping[str, Any]) -> None:
    """Refuse an option that would have no effect. A page greys out such a control."""
    if inputs.paths_file and "pairs" in given:
        what = "A path file already says which pairs there are. Leave out "
        raise InputError(what + named("pairs") + ".")
    if given.get("sectors") is not None and "inner_sectors" in given:
        what = " is for automatic sectors. Leave out either it or "
        raise InputError(named("inner_sectors") + what + named("sectors") + ".")
    for name in names_in(keywords.Asked) if given.get("dynamic") else ():
        if name in given:
            what = " is for one period. Leave out either it or "
            raise InputError(named(name) + what + named("dynamic") + ".")
    if "mean_pcu" in given and inputs.count_settings.by_class:
        what = " is for a study without vehicle classes. Give each class its factor"
        raise InputError(named("mean_pcu") + what + about("pcu") + ".")
    if "buffer" in given and "place" not in given:
        what = " widens only a place that is downloaded by name"
        raise InputError(named("buffer") + what + about("place") + ". Leave it out.")
    classes = [name for name, _ in inputs.count_settings.by_class]
    for name in (it for it, _ in given.get("pcu", ()) if it.lower() not in map(str.lower, classes)):
        what = f" names {name!r}, which is not one of the vehicle classes"
        choose = f". Choose from {', '.join(classes)}." if classes else ". Give those too."
        raise InputError(named("pcu") + what + about("by_class") + choose)
    for name, value in given.items():
        needs = SETTINGS.get(OPTIONS[name].needs)
        if needs and inputs.at(needs.name) is None and value != OPTIONS[name].default:
            what = f" has no effect without the {needs.label.lower()}. Give that too"
            raise InputError(named(name) + what + about(needs.flag) + ".")


def _read_counts(work: Workbench, given: Mapping[str, Any]) -> None:
    """Read both files. An error that blames a setting which was saved, and not typed, says so."""
    try:
        work.make(READING).counts()
    except InputError as error:
        mentioned = {it.setting for it in error.message.parts if isinstance(it, Mention)}
        saved = [
            name.replace("_", "-")
            for name in sorted(mentioned & BY_FLAG.keys() - given.keys() - {"crs", "counts"})
            if work.inputs.at(BY_FLAG[name].name)
        ]
        if saved and "study" in given and "mapping" not in given:
            clear = " To clear the saved study's, add " + named("reset", ",".join(saved)) + "."
            error.args = (error.message + clear,)
        raise
    if held_back := work.make(HELD_BACK):
        held_back.counts()
