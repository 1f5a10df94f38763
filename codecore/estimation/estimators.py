"""Every method of matrix estimation, declared once. Importing this loads no solver.

To add one, write a function of the form `Solve` and list an `Estimator` for it in `ESTIMATORS`.
"""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Protocol

from codecore.core.progress import Progress

if TYPE_CHECKING:
    from codecore.core.arrays import Ints
    from codecore.estimation.problem import Problem
    from codecore.estimation.solution import Solution


class Solve(Protocol):
    """Return path flows from the counts at `sites`, which are rows of `problem.counts.sites`.

    A solution that is not `final` only predicts hidden counts, so it needs no certificate or gap.
    """

    def __call__(
        self, problem: "Problem", sites: "Ints", *, final: bool, progress: Progress = ...
    ) -> "Solution": ...


@dataclass(frozen=True)
class Estimator:
    """A method, with all that the rest of the program needs to know of it."""

    name: str
    """As given to the setting `method`, and as written in files."""
    label: str
    """A short name, a colon, and what it does."""
    function: str
    """Where its `Solve` is, as "module:name"."""
    about: tuple[str, ...]
    """Paragraphs for a client's report."""
    is_program: bool = False
    """Whether it is one of the paper's programs, which solve each slice of a day afresh. Any other
    method estimates the average slice, to which profiles in time are then fitted."""
    is_sparse: bool = False
    """Whether it uses about as many paths as there are counts."""
    uses_prior: bool = False
    uses_weights: bool = False

    @property
    def solve(self) -> Solve:
        """Its function, which is loaded on first use."""
        return resolve_name(self.function)


_FEWEST_TRIPS = (
    "Many sets of trips fit the same counts. This method takes the one with the fewest trips, "
    "which puts traffic on few routes. That suits a corridor or an interchange. In a whole town, "
    "where most pairs of zones have some trips, it leaves many pairs empty."
)
ANCHORED = Estimator(
    "anchored",
    "Anchored: a demand model fitted to the counts, on few routes",
    "codecore.estimation.anchored:anchored_solution",
    (
        "A general pattern of travel was fitted to the counts. It starts from the prior matrix if "
        "there is one, and otherwise from trips that grow rarer as they grow longer. The trips "
        "were put on plausible routes, and then moved as little as possible to meet the counts. "
        "On a town's streets, trips begin and end along every street, and uncounted streets are "
        "guided by the counted ones like them, here and in other towns. "
        "Last, the paper's weighted ℓ1 program kept the few routes that each pair needs.",
        "Counts say little about how long trips are, so trip lengths, and with them the number of "
        "trips, rest partly on that starting pattern.",
    ),
    uses_prior=True,
    uses_weights=True,
)
L1 = Estimator(
    "sparse",
    "Sparse (ℓ1): the fewest trips that meet the counts",
    "codecore.estimation.sparse.estimator:l1_solution",
    (_FEWEST_TRIPS, "It is the paper's ℓ1 program."),
    is_program=True,
    is_sparse=True,
)
WEIGHTED_L1 = Estimator(
    "weighted",
    "Weighted ℓ1: prefers direct paths, or follows your weights",
    "codecore.estimation.sparse.estimator:weighted_l1_solution",
    (
        _FEWEST_TRIPS,
        "It is the paper's weighted ℓ1 program: a trip counts for more on a less likely route.",
    ),
    is_program=True,
    is_sparse=True,
    uses_weights=True,
)
REWEIGHTED_L1 = Estimator(
    "reweighted",
    "Reweighted ℓ1: repeats ℓ1 to use fewer paths still",
    "codecore.estimation.sparse.estimator:reweighted_l1_solution",
    (
        _FEWEST_TRIPS,
        "The paper's ℓ1 program was repeated, each time favouring the routes already in use.",
    ),
    is_program=True,
    is_sparse=True,
    uses_weights=True,
)
L2 = Estimator(
    "l2",
    "Least squares (ℓ2): spreads flow over many paths",
    "codecore.estimation.sparse.estimator:l2_solution",
    (
        "Many sets of trips fit the same counts. This method takes the one that spreads traffic "
        "most evenly over the routes that pass a count, and gives other routes none.",
        "It is the least-squares (ℓ2) program that the paper uses as a comparison.",
    ),
    is_program=True,
)
ESTIMATORS = {each.name: each for each in (ANCHORED, L1, WEIGHTED_L1, REWEIGHTED_L1, L2)}
AUTO = "auto"
"""Not an estimator: `estimation.auto` chooses one from the counts."""
METHODS = {AUTO: "Choose for me"} | {name: each.label for name, each in ESTIMATORS.items()}
UNUSED_DATA = ("prior_unused", "totals_unused", "samples_unused", "weights_unused")
"""The codes of the warnings that a method left out something that it was given."""
