"""What a user must be told beside a result."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from codecore.analysis.validation.fit import ON_NO_PATH
from codecore.analysis.validation.verdict import FEWEST_PLACES
from codecore.core.lists import first_few
from codecore.core.notices import Notice, about, warning
from codecore.counts.unused import unused_warnings
from codecore.estimation.observations.totals import total_rows
from codecore.estimation.solution import Solution
from codecore.network.model import Network
from codecore.pipeline.study import Study

if TYPE_CHECKING:
    from codecore.estimation.problem import Problem

LARGE_GAP = 0.25


def study_warnings(
    study: Study, problem: "Problem", solution: Solution, fit: pd.DataFrame
) -> Iterator[Notice]:
    """Yield the warnings of a result."""
    yield from unused_warnings(study.counts, study.validation)
    given = fit[fit["role"] == "calibration"]
    stranded = given[(given["status"] == ON_NO_PATH) & (given["observed"] > 0)]
    if len(stranded):
        yield warning(
            "counts_on_no_path",
            f"No path passes these counts, so they cannot be met: {_named(stranded)}.",
        )
    if len(suspects := given[given["suspect"]]):
        yield warning(
            "suspect_counts",
            "These counts are so far from what the others imply that they were set aside: "
            f"{_named(suspects)}.",
            "Check their detectors and their places on the map.",
        )
    yield from length_unit_warnings(study.network)
    if study.settings.holdout and problem.place_count(study.counts.used) < FEWEST_PLACES:
        yield warning(
            "too_few_places",
            f"With counts at fewer than {FEWEST_PLACES} places, the error on uncounted roads "
            "cannot be measured.",
        )
    for known in (problem.prior, problem.totals, problem.evidence):
        yield from known.warnings if known is not None else ()
    if solution.gap is not None and solution.gap > LARGE_GAP:
        yield warning(
            "large_gap",
            f"Drivers could save {solution.gap:.0%} of their time on other routes, so the roads "
            "seem overloaded.",
            "Check the time that the counts cover" + about("hours") + ", and the capacities.",
        )
    yield from _against_totals(study, solution, given)
    yield from solution.warnings


def length_unit_warnings(network: Network, so: str = "vehicle-km is unknown") -> Iterator[Notice]:
    """Yield a warning if the network's lengths have no known unit."""
    if network.km_per_unit is None:
        fact = f"The network does not state its length unit, so {so}."
        yield warning("no_length_unit", fact, "Give the unit" + about("length_unit") + ".")


def _against_totals(study: Study, solution: Solution, given: pd.DataFrame) -> Iterator[Notice]:
    totals = total_rows(study.prior_data, solution.paths, study.zones)
    if totals is None:
        return
    trips = totals.matrix @ solution.paths.pair_totals(solution.flows)
    if (missed := np.abs(trips - totals.values) > 3 * totals.sigma).any():
        yield warning(
            "totals_missed",
            "The counts disagree with these totals, by more than three times their stated error: "
            f"{first_few(totals.labels[missed])}.",
            "Check that they cover the same time and area.",
        )
    elif given.loc[given["geh"].notna(), "passes"].mean() < 0.5:
        advice = "The totals may contradict them: try larger errors."
        yield warning("most_counts_missed", "Most counts are missed.", advice)


def _named(sites: pd.DataFrame) -> str:
    pairs = zip(sites["site_id"], sites["street"], strict=True)
    return first_few([f"{site} ({street})" if street else site for site, street in pairs])
