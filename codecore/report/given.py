"""What a result was made from, as rows of a name and its value."""

from collections.abc import Iterator
from dataclasses import fields

from codecore.counts.combine import unit_words
from codecore.counts.model import IN_A_SUM, MatchedCounts
from codecore.counts.settings import CountSettings
from codecore.figures.text import amount, figure, listed
from codecore.files import InputFile
from codecore.inputs import Demo, Download, Inputs, Upload, in_words
from codecore.result import Result, Study
from codecore.zones.edits import ZoneEdit

_KNOWLEDGE = {
    "prior": "a prior matrix",
    "zone_totals": "zone totals",
    "known_flows": "known flows",
    "known_splits": "known splits",
    "weights": "path weights",
    "route_sample": "a route sample",
    "od_sample": "an OD sample",
}
_EDITS = {"add": "added", "move": "moved", "rename": "renamed", "remove": "removed"}


def is_simulated(result: Result, inputs: Inputs | None) -> bool:
    """Return whether the counts are the demo's, by their content or by their file's name."""
    from codecore.demo import COUNTS, DAY_COUNTS

    by_name = result.study.counts.source.startswith((COUNTS, DAY_COUNTS))
    return by_name or (inputs is not None and inputs.simulated)


def input_rows(result: Result, inputs: Inputs | None) -> Iterator[tuple[str, str]]:
    """Yield the network, counts, period, zones and files."""
    study = result.study
    network, zones = study.network, study.zones
    size = f"{len(network.links):,} links and {len(network.nodes):,} nodes"
    yield "Network", f"{_source(study, inputs)}: {size}"
    yield "Counts", _count_words(study.counts)
    if study.validation is not None:
        yield "Validation counts", _count_words(study.validation)
    if inputs is not None:
        yield "Period", _period(inputs.count_settings)
        if inputs.count_settings.classes:
            yield "Vehicles", listed(inputs.count_settings.classes)
    yield "Unit", unit_words(study.counts.hours).capitalize()
    inner = int((zones.kinds == "inner").sum())
    yield (
        "Zones",
        f"{len(zones):,}: {inner:,} inside the area and {len(zones) - inner:,} on its edge",
    )
    if inputs is not None and inputs.zone_edits:
        yield "Changes to zones", "; ".join(map(_edit_words, inputs.zone_edits))
    if known := _knowledge(study):
        yield "Other evidence", f"The estimate was also given {listed(known)}"
    if inputs is not None:
        yield from _other_files(inputs)


def setting_rows(result: Result, inputs: Inputs | None) -> Iterator[tuple[str, str]]:
    """Yield the settings that bore on the estimate."""
    study = result.study
    settings, routes = study.settings, study.path_settings
    if settings.delta is None:
        exact = "None: the counts must be met exactly"
        yield "Count error", f"{settings.noise * 100:g}%" if settings.noise else exact
    else:
        yield "Total misfit allowed, δ", f"{amount(settings.delta)} vehicles"
    if study.knowledge.prior is not None and study.knowledge.prior_error is not None:
        yield "The prior's error", f"{study.knowledge.prior_error:.0%}"
    if inputs is not None and study.counts.sites["distance_m"].notna().any():
        yield "Matching", f"A count lies within {inputs.max_distance_m:g} m of its street"
    if study.paths.supplied:
        yield "Routes", "As supplied"
    else:
        limits = {
            "a detour of {:.0%}": routes.max_detour,
            "{} extra turns": routes.max_extra_turns,
            "{:.0%} in common with a better route": routes.max_overlap,
        }
        most = listed([figure(it, words) for words, it in limits.items() if it is not None])
        words = f"Up to {routes.k} a pair to start from, by {routes.cost}"
        yield "Routes", f"{words}, with at most {most}" if most else words
    yield "Routes with traffic", f"{(result.flows > 0).sum():,} of {len(result.paths):,}"


def _source(study: Study, inputs: Inputs | None) -> str:
    match inputs and inputs.source:
        case Demo():
            return "Central Helsinki, the demo's streets from OpenStreetMap"
        case Download(area):
            return f"{area if isinstance(area, str) else study.network.name}, from OpenStreetMap"
        case Upload(files):
            return listed([file.name for file in files])
    return study.network.name


def _count_words(counts: MatchedCounts) -> str:
    words = f"{counts.source}: {counts.used.sum():,} of {len(counts.sites):,} counts used"
    summed = int((counts.sites["status"] == IN_A_SUM).sum())
    return f"{words}, and {summed:,} more within a screenline's sum" if summed else words


def _period(settings: CountSettings) -> str:
    parts = [listed([*map(str, settings.years)]), " to ".join(settings.dates or ())]
    parts.append(listed([day if day.startswith("week") else day.title() for day in settings.days]))
    clock = ("{:02}:{:02}".format(*divmod(round(time * 60), 60)) for time in settings.times or ())
    parts.append(" to ".join(clock))
    whole = "All that the file holds; if it has several years, each site's latest"
    return ", ".join(filter(None, parts)) or whole


def _edit_words(edit: ZoneEdit) -> str:
    return f"{edit.zone_id} {_EDITS[edit.action]}" + (f" ({edit.name})" if edit.name else "")


def _knowledge(study: Study) -> list[str]:
    known = study.knowledge
    things = [words for name, words in _KNOWLEDGE.items() if getattr(known, name) is not None]
    if known.total_trips is not None:
        things.append(f"a total of {amount(known.total_trips)} trips ± {known.total_error:.0%}")
    return things


def _other_files(inputs: Inputs) -> Iterator[tuple[str, str]]:
    # The true matrix plays no part in an estimate, and the count files are named already.
    for name in (each.name for each in fields(inputs)):
        file = inputs.at(name)
        if isinstance(file, InputFile) and name not in (
            "counts_file",
            "validation_file",
            "truth_file",
        ):
            called = in_words([name])[0].removeprefix("the ")
            yield called[0].upper() + called[1:], file.name
