"""A study: all that an estimate depends on."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from codecore.counts.model import MatchedCounts
from codecore.estimation.observations.prior_data import PriorData
from codecore.estimation.settings import EstimateSettings
from codecore.network.model import Network
from codecore.paths.model import PathSet
from codecore.paths.settings import PathSettings
from codecore.zones.model import Zones

if TYPE_CHECKING:
    from codecore.estimation.problem import Problem


@dataclass(frozen=True, eq=False)
class Study:
    """All that an estimate depends on."""

    network: Network
    zones: Zones
    paths: PathSet
    counts: MatchedCounts
    validation: MatchedCounts | None = None
    prior_data: PriorData = field(default_factory=PriorData)
    path_settings: PathSettings = field(default_factory=PathSettings)
    settings: EstimateSettings = field(default_factory=EstimateSettings)

    @property
    def hours_by_role(self) -> dict[str, float]:
        """The time that the `calibration` counts cover, and that of any `validation` counts."""
        return {
            "calibration": self.counts.hours,
            "validation": (self.validation or self.counts).hours,
        }

    def without_classes(self) -> "Study":
        """Return the study of all its vehicles as one, which every method can estimate."""
        return (
            replace(self, counts=replace(self.counts, by_class={}))
            if self.counts.by_class
            else self
        )

    def problem(self) -> "Problem":
        """Return all that an estimator may see, which leaves out the validation counts."""
        # Imported here so that the dashboard's server, which only shows results, loads no solver.
        from codecore.estimation.problem import Problem

        inputs = (self.network, self.zones, self.paths, self.counts, self.prior_data)
        return Problem(*inputs, self.path_settings, self.settings)
