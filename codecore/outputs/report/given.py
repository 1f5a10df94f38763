"""What a result was made from, as rows of a name and its value."""

from collections.abc import Iterator

from codecore.core.files import InputFile
from codecore.core.settings import declared
from codecore.counts.cleaning.combine import unit_words
from codecore.counts.model import IN_A_SUM, MatchedCounts
from codecore.counts.notation import clock
from codecore.counts.settings import CountSettings
from codecore.estimation.estimators import ANCHORED
from codecore.estimation.street_trips.scope import is_town
from codecore.outputs.figures.text import amount, figure, listed
from codecore.pipeline.inputs import Demo, Download, Inputs, Upload, in_words
from codecore.pipeline.result import Result
from codecore.pipeline.study import Study

_NAMED_ELSEWHERE = ("counts", "validation", "truth")
"""The count files have rows of their own, and the true matrix plays no part in an estimate."""
_PRIOR_DATA = {
    "prior": "a prior matrix",
    "zone_totals": "zone totals",
    "known_flows": "known flows",
    "known_splits": "known splits",
    "weights": "path weights",
    "route_sample": "a route sample",
    "od_sample": "an OD sample",
}


def is_simulated(result: Result, inputs: Inputs | None) -> bool:
    """Return whether the counts are the demo's, by their content or by their file's name."""
    from codecore.pipeline.demo import COUNTS, DAY_COUNTS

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
    if result.vehicle_class:
        yield "Vehicle class", f"Every flow and trip here is of {result.vehicle_class} alone"
    elif factors := result.pcu_factors:
        yield "Vehicle classes", ", ".join(f"{name} ({it:g} PCU)" for name, it in factors.items())
    yield "Unit", unit_words(study.counts.hours).capitalize()
    inner = int((zones.kinds == "inner").sum())
    yield (
        "Zones",
        f"{len(zones):,}: {inner:,} inside the area and {len(zones) - inner:,} on its edge",
    )
    if inputs is not None and inputs.zone_edits:
        yield "Changes to zones", "; ".join(map(str, inputs.zone_edits))
    if known := _prior_data(study):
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
    if study.prior_data.prior is not None and study.prior_data.prior_error is not None:
        yield "The prior's error", f"{study.prior_data.prior_error:.0%}"
    if inputs is not None and study.counts.sites["distance_m"].notna().any():
        yield "Matching", f"A count lies within {inputs.max_distance_m:g} m of its street"
    if study.paths.supplied:
        yield (
            "Routes",
            "Only through the counted junctions" if study.zones.are_arms else "As supplied",
        )
    elif result.method == ANCHORED.name and is_town(study.network, study.zones, study.paths):
        yield "Routes", f"By {routes.cost}, for drivers who differ in the roads that they prefer"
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
    parts.append(" to ".join(map(clock, settings.times or ())))
    whole = "All that the file holds; if it has several years, each site's latest"
    return ", ".join(filter(None, parts)) or whole


def _prior_data(study: Study) -> list[str]:
    known = study.prior_data
    things = [words for name, words in _PRIOR_DATA.items() if getattr(known, name) is not None]
    if known.total_trips is not None:
        things.append(f"a total of {amount(known.total_trips)} trips ± {known.total_error:.0%}")
    return things


def _other_files(inputs: Inputs) -> Iterator[tuple[str, str]]:
    for name, each in declared(Inputs).items():
        if isinstance(file := inputs.at(name), InputFile) and each.flag not in _NAMED_ELSEWHERE:
            called = in_words([name])[0].removeprefix("the ")
            yield called[0].upper() + called[1:], file.name
