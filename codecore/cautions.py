"""What a user must be told beside a result."""

import numpy as np
import pandas as pd

from codecore.analysis.fit import ON_NO_PATH
from codecore.analysis.holdout import HoldOut
from codecore.analysis.verdict import FEWEST_PLACES
from codecore.counts.unused import unused_warnings
from codecore.estimation.problem import Problem
from codecore.estimation.solution import Solution
from codecore.estimation.totals import total_rows
from codecore.lists import first_few
from codecore.result import Study

LARGE_GAP = 0.25


def study_warnings(
    study: Study, problem: Problem, solution: Solution, fit: pd.DataFrame, hidden: HoldOut | None
) -> tuple[str, ...]:
    """Return the warnings of a result."""
    warnings = unused_warnings(study.counts, study.validation)
    given = fit[fit["role"] == "calibration"]
    stranded = given[(given["status"] == ON_NO_PATH) & (given["observed"] > 0)]
    if len(stranded):
        warnings.append(f"No path passes these counts, so they cannot be met: {_named(stranded)}.")
    if len(suspects := given[given["suspect"]]):
        warnings.append(
            "These counts are so far from what the others imply that they were set aside: "
            f"{_named(suspects)}. Check their detectors and their places on the map."
        )
    if study.network.km_per_unit is None:
        warnings.append(
            "The network does not state its length unit, so vehicle-km is unknown. "
            "Give the unit (--length-unit)."
        )
    if study.settings.holdout and hidden is None:
        warnings.append(
            f"With counts at fewer than {FEWEST_PLACES} places, the error on uncounted roads "
            "cannot be measured."
        )
    for known in (problem.prior, problem.totals, problem.evidence):
        warnings += known.warnings if known is not None else ()
    if solution.gap is not None and solution.gap > LARGE_GAP:
        warnings.append(
            f"Drivers could save {solution.gap:.0%} of their time on other routes, so the roads "
            "seem overloaded. Check the time that the counts cover (--hours), and the capacities."
        )
    return (*warnings, *_against_totals(problem, solution, given), *solution.warnings)


def _against_totals(problem: Problem, solution: Solution, given: pd.DataFrame) -> list[str]:
    totals = total_rows(problem.knowledge, solution.paths, problem.zones)
    if totals is None:
        return []
    trips = totals.matrix @ solution.paths.pair_totals(solution.flows)
    if (missed := np.abs(trips - totals.values) > 3 * totals.sigma).any():
        return [
            "The counts disagree with these totals, by more than three times their stated error: "
            f"{first_few(totals.labels[missed])}. Check that they cover the same time and area."
        ]
    if given.loc[given["geh"].notna(), "passes"].mean() < 0.5:
        return ["Most counts are missed. The totals may contradict them: try larger errors."]
    return []


def _named(sites: pd.DataFrame) -> str:
    pairs = zip(sites["site_id"], sites["street"], strict=True)
    return first_few([f"{site} ({street})" if street else site for site, street in pairs])
