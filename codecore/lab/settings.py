"""What a user can choose in the recovery lab. Importing this is instant."""

from dataclasses import dataclass

from codecore.errors import InputError
from codecore.settings import check_range

DEMANDS = {
    "dense": "Dense: every pair has trips, as in a town",
    "sparse": "Sparse: a few routes carry all trips",
}
MOST_TRIALS = 20_000
MOST_DRAWS = 100


@dataclass(frozen=True)
class LabSettings:
    """The same settings always give the same trials."""

    seed: int = 0
    trials: int | None = None
    """For each point of a chart. None is the paper's 500, or 1,000 with noise."""
    demand: str = "dense"
    """The kind that is drawn on the user's network."""
    draws: int = 3
    """How many demands are drawn there."""
    routes: int | None = None
    """How many paths a sparse demand uses. None is one for every four counts."""

    def __post_init__(self) -> None:
        if self.demand not in DEMANDS:
            raise InputError(f"The demand is {self.demand!r}, but must be dense or sparse.")
        check_range("The seed (--seed)", self.seed, 0)
        check_range("The number of trials (--trials)", self.trials, 1, MOST_TRIALS)
        check_range("The number of demands (--draws)", self.draws, 1, MOST_DRAWS)
        check_range("The number of routes in use (--routes)", self.routes, 1)
