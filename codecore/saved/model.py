"""What a saved study holds."""

from dataclasses import dataclass

from codecore.analysis.bounds.model import Findings
from codecore.analysis.siting.model import Survey
from codecore.figures.day.model import DayRun
from codecore.inputs import FOR_ESTIMATE, Inputs, Made
from codecore.network.model import Network
from codecore.result import Result
from codecore.routes.model import PathSet
from codecore.runs import Run
from codecore.zones.model import Zones


@dataclass(frozen=True, eq=False)
class SavedStudy:
    """The inputs as they stood, and each part with the inputs that it was made from."""

    inputs: Inputs
    network: Made[Network] | None = None
    zones: Made[Zones] | None = None
    """Always on `network`, as `paths` are always between these zones."""
    paths: Made[PathSet] | None = None
    estimate: Made[Result] | None = None
    comparison: Made[tuple[Result, Result]] | None = None
    """The answers by ℓ1 and by ℓ2."""
    bounds: Made[Findings] | None = None
    first_survey: Made[Survey] | None = None
    """Sites suggested without counts."""
    next_survey: Made[Survey] | None = None
    day: Made[DayRun] | None = None
    runs: tuple[Run, ...] = ()

    @property
    def result(self) -> Result | None:
        """The last estimate, even if the inputs have changed since."""
        return self.estimate.value if self.estimate else None

    @property
    def result_bounds(self) -> Findings | None:
        """The bounds, if they were found for the last estimate."""
        bounds, estimate = self.bounds, self.estimate
        if bounds and estimate and bounds.inputs.agrees(estimate.inputs, FOR_ESTIMATE):
            return bounds.value
        return None
