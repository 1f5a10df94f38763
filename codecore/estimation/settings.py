"""What a user can choose about the estimate. Importing this is instant."""

# ruff: noqa: RUF009 - `setting` returns a dataclass field

from dataclasses import dataclass

from codecore.core.settings import SHARE, Settings, setting
from codecore.counts.settings import COUNT_ERROR
from codecore.counts.vehicle_classes import Factors, check_factors, parse_factors
from codecore.estimation.estimators import AUTO, METHODS

TOTAL_ERROR = 0.1
"""The relative error of a total for which none is given."""


@dataclass(frozen=True)
class EstimateSettings(Settings):
    """Which program recovers the flows, and how far it trusts the counts."""

    method: str = setting(
        AUTO, "Method", choices={name: words.partition(":")[0] for name, words in METHODS.items()}
    )
    noise: float = setting(
        COUNT_ERROR,
        "Count error",
        "How far a count may be from the true flow. 0 demands an exact match, which real counts "
        "seldom allow.",
        low=0,
        high=1,
        step=1,
        unit=SHARE,
    )
    delta: float | None = setting(
        None,
        "Total misfit allowed, δ",
        "A bound on the root of the summed squared differences from the counts. It replaces the "
        "count error.",
        low=0,
        step=10,
        unit="vehicles",
        empty="From the count error",
        panel="estimate",
    )
    holdout: bool = setting(
        True,
        "Skip the test on hidden counts",
        "Quicker, but nothing then shows how far to trust the flows on uncounted roads.",
        panel="estimate",
    )
    pcu: Factors = setting(
        (),
        "PCU factors",
        "How many cars one vehicle of a class counts as, in congestion, as hgv=2.3.",
        empty="The usual ones for the classes' names",
        metavar="NAME=X,…",
        parse=parse_factors,
        show=lambda factors: ", ".join(f"{name}={factor:g}" for name, factor in factors),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_factors(self.pcu)

    @property
    def is_exact(self) -> bool:
        """Whether the counts are said to have no error, as those from a model."""
        return self.noise == 0

    @property
    def is_strict(self) -> bool:
        """Whether the user set how closely the counts must be met, and not just their error."""
        return self.delta is not None or self.is_exact
