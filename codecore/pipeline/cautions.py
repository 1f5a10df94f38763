"""What a user must be told beside a result."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from codecore.analysis.validation.fit import ON_NO_PATH
from codecore.analysis.validation.road_groups import lacks_minor_counts
from codecore.analysis.validation.verdict import FEWEST_PLACES
from codecore.core.lists import first_few
from codecore.core.notices import Notice, about, warning
from codecore.counts.model import USED, named_sites
from codecore.counts.unused import unused_warnings
from codecore.estimation.estimators import ANCHORED
from codecore.estimation.observations.counts import count_sigma
from codecore.estimation.observations.totals import total_rows
from codecore.network.model import Network
from codecore.pipeline.junction_study import arms_passed_over, zones_in_junctions
from codecore.pipeline.result import Result
from codecore.pipeline.study import Study
from codecore.tables.matrices.listed import ZONE_NAMES

if TYPE_CHECKING:
    from codecore.estimation.problem import Problem

LARGE_GAP = 0.25
FAR_OUT = 3
"""In standard errors."""
MUCH_UNCOUNTED = 1 / 3


def study_warnings(result: Result, problem: "Problem") -> Iterator[Notice]:
    """Yield the warnings of a result, beyond its estimator's own."""
    study, fit = result.study, result.fit
    yield from unused_warnings(study.counts, study.validation)
    given = fit[fit["role"] == "calibration"]
    stranded = given[(given["status"] == ON_NO_PATH) & (given["observed"] > 0)]
    if len(stranded):
        yield warning(
            "counts_on_no_path",
            f"No path passes these counts, so they cannot be met: {named_sites(stranded)}.",
        )
    if len(suspects := given[given["suspect"]]):
        yield warning(
            "suspect_counts",
            "These counts are so far from what the others imply that they were set aside: "
            f"{named_sites(suspects)}.",
            "Check their detectors and their places on the map.",
        )
    yield from _missed_counts(result, given)
    yield from zones_in_junctions(study, spread=result.method == ANCHORED.name)
    yield from arms_passed_over(study)
    yield from _for_other_zones(study)
    yield from length_unit_warnings(study.network)
    if study.settings.holdout and problem.place_count(problem.counts.used) < FEWEST_PLACES:
        yield warning(
            "too_few_places",
            f"With counts at fewer than {FEWEST_PLACES} places, the error on uncounted roads "
            "cannot be measured.",
        )
    yield from _beyond_the_counts(result)
    for known in (problem.prior, problem.totals, problem.evidence):
        yield from known.warnings if known is not None else ()
    if result.gap is not None and result.gap > LARGE_GAP:
        yield warning(
            "large_gap",
            f"Drivers could save {result.gap:.0%} of their time on other routes, so the roads "
            "seem overloaded.",
            "Check the time that the counts cover" + about("hours") + ", and the capacities.",
        )
    yield from _against_totals(result, given)


def length_unit_warnings(network: Network, so: str = "vehicle-km is unknown") -> Iterator[Notice]:
    """Yield a warning if the network's lengths have no known unit."""
    if network.km_per_unit is None:
        fact = f"The network does not state its length unit, so {so}."
        yield warning("no_length_unit", fact, "Give the unit" + about("length_unit") + ".")


def _missed_counts(result: Result, given: pd.DataFrame) -> Iterator[Notice]:
    """Name the sound counts that are missed by far more than their error, the worst first."""
    settings = result.study.settings
    if settings.delta is not None:  # It replaces their errors.
        return
    sound = given[(given["status"] == USED) & ~given["suspect"]]
    error = sound["error"].fillna(settings.noise).to_numpy(dtype=float)
    sigma = count_sigma(sound["observed"].to_numpy(dtype=float), error)
    apart = (sound["estimated"] - sound["observed"]).abs() / sigma
    missed = sound.loc[apart[apart > FAR_OUT].sort_values(ascending=False).index]
    if len(missed):
        yield warning(
            "counts_missed",
            f"The estimate misses {len(missed):,} of the {len(sound):,} sound counts by more than "
            f"three times their stated error: {named_sites(missed)}.",
            "Look for counts that contradict each other, and for a road or a zone that is missing "
            "near them.",
        )


def _for_other_zones(study: Study) -> Iterator[Notice]:
    """Name the files in which the ids of automatic zones stand beside other names than theirs."""
    now = dict(zip(study.zones.ids, study.zones.names, strict=True))
    for table in study.prior_data.tables:
        then = {
            zone: name
            for ids, names in ZONE_NAMES.items()
            if names in table
            for zone, name in zip(table[ids], table[names], strict=True)
        }
        other = [
            f"{zone} is {name} there, and {now[zone]} here"
            for zone, name in then.items()
            if name and now.get(zone, name) != name and re.fullmatch(r"[GZ]\d+", zone)
        ]
        if other:
            yield warning(
                "for_other_zones",
                f"{table['file'].iloc[0]} seems to be for other zones, so its trips may be in the "
                f"wrong places: {first_few(other, most=3, between='; ')}.",
                "Give the zone file that it was made for" + about("zones") + ".",
            )


def _beyond_the_counts(result: Result) -> Iterator[Notice]:
    study, share = result.study, result.uncounted_share
    if share > MUCH_UNCOUNTED and study.prior_data.total_trips is None:
        yield warning(
            "uncounted_total",
            f"{'Most' if share > 0.5 else 'Much'} of the total rests on no count: {share:.0%} of "
            "the trips are between zones whose traffic passes none.",
            "Count more roads, or give the total if you know it" + about("total_trips") + ".",
        )
    if lacks_minor_counts(study.counts, study.network):
        yield warning(
            "no_minor_counts",
            "No minor road (tertiary or smaller) was counted, so nothing tests the flows on them.",
        )


def _against_totals(result: Result, given: pd.DataFrame) -> Iterator[Notice]:
    totals = total_rows(result.study.prior_data, result.paths, result.study.zones)
    if totals is None:
        return
    trips = totals.matrix @ result.od_flows
    if (missed := np.abs(trips - totals.values) > FAR_OUT * totals.sigma).any():
        yield warning(
            "totals_missed",
            "The counts disagree with these totals, by more than three times their stated error: "
            f"{first_few(totals.labels[missed])}.",
            "Check that they cover the same time and area.",
        )
    elif given.loc[given["geh"].notna(), "passes"].mean() < 0.5:
        advice = "The totals may contradict them: try larger errors."
        yield warning("most_counts_missed", "Most counts are missed.", advice)
