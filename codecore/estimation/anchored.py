"""The anchored estimator: a demand model that is fitted to the counts, in one of two forms."""

from codecore.core.arrays import Ints
from codecore.core.progress import Progress, silent
from codecore.estimation.classes.estimator import with_classes
from codecore.estimation.gravity.estimator import gravity_solution
from codecore.estimation.problem import Problem
from codecore.estimation.solution import Solution
from codecore.estimation.street_trips.estimator import town_solution


def anchored_solution(
    problem: Problem, sites: Ints, *, final: bool = True, progress: Progress = silent
) -> Solution:
    """Return trips from door to door in a town, and otherwise between the zones' own nodes.

    Only a `final` solution has its equilibrium gap.
    """
    solve = town_solution if problem.is_town else gravity_solution
    whole = solve(problem, sites, final=final, progress=progress)
    return with_classes(problem, sites, whole) if problem.counts.by_class else whole
