"""The 80% ranges of one class: those of all vehicles, widened by the doubt in its share."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array

from codecore.core.arrays import Floats, Ints
from codecore.estimation.adjustment.ranges import COVERAGE, NORMAL_WIDTH, holding_counts
from codecore.estimation.adjustment.targets import Targets
from codecore.estimation.link_regression.layout import TERTIARY
from codecore.estimation.observations.counts import count_sigma
from codecore.estimation.solution import ClassSolution, CrossCheck, Solution
from codecore.network.ranks import road_rank
from codecore.paths.model import PathSet

USUAL_WIDTH, USUAL_SITES = 0.6, 5
"""The width of a share with no count to size it on, and how many counts that is worth."""
LENGTH_DOUBT = 0.25
"""The part of a link's width that stays in the class's total, however many counts there are."""


@dataclass(frozen=True, eq=False)
class Doubts:
    """A width is the logarithm of the factor either side that holds 80% of a class's shares."""

    whole: Solution
    """Of all vehicles as one."""
    targets: Targets
    on_links: csr_array
    """The targets' sites by links. Each row adds up to one."""
    classified: Ints
    """The sound ones among those sites that have classes."""

    def around(self, paths: PathSet, flows: Floats, counts: Floats, share: Floats) -> ClassSolution:
        """Return a class's solution, given each site's count and the share that others predict."""
        check, rows, load = self.whole.check, self.classified, paths.load(flows)
        assert check is not None
        errors = np.abs(np.log((counts + 1) / (share * self.targets.values[: len(share)] + 1)))[
            rows
        ]
        width = _width(errors, USUAL_WIDTH)
        is_minor = road_rank(self.targets.problem.network) >= TERTIARY
        on_minor = (self.on_links @ is_minor > 0.5)[rows]
        widths = np.where(is_minor, *(_width(errors[it], width) for it in (on_minor, ~on_minor)))
        sd = share * np.hypot(check.sd, check.expected * width / NORMAL_WIDTH)
        return ClassSolution(
            flows,
            CrossCheck(share * check.expected, sd, check.suspect, share * check.from_elsewhere),
            partial(self._of_links, load, widths, np.where(check.suspect, np.nan, counts)),
            self._of_total(flows.sum(), float(np.average(widths, weights=load + 1e-300))),
        )

    def holding(self, load: Floats, links: Ints) -> tuple[Floats, Floats]:
        """Return the ranges of all vehicles, stretched to hold the sum of the classes."""
        low, high = self._of_whole(links)
        return np.minimum(low, load[links]), np.maximum(high, load[links])

    @cached_property
    def _load(self) -> Floats:
        return self.whole.paths.load(self.whole.flows)

    @cached_property
    def _known(self) -> dict[bytes, tuple[Floats, Floats]]:
        return {}

    def _of_whole(self, links: Ints) -> tuple[Floats, Floats]:
        """Every class asks for the same links, which on a planning model take long."""
        assert self.whole.ranges is not None
        if (key := links.tobytes()) not in self._known:
            self._known[key] = self.whole.ranges(links)
        return self._known[key]

    def _of_links(
        self, load: Floats, widths: Floats, counts: Floats, links: Ints
    ) -> tuple[Floats, Floats]:
        (least, most), every, own = self._of_whole(links), self._load[links], load[links]
        down, up = (
            np.hypot(np.log((it + 1e-9) / (every + 1e-9)), widths[links]) for it in (least, most)
        )
        wide = np.where(every > 0, own * np.exp(up), most * load.sum() / self._load.sum())
        low, high = load.copy(), load.copy()
        # No class can have more than all vehicles have.
        low[links], high[links] = own * np.exp(-down), np.maximum(np.minimum(wide, most), own)
        low, high = holding_counts(low, high, load, self._targets(counts), 1.0 * np.isnan(counts))
        return low[links], high[links]

    def _targets(self, counts: Floats) -> Targets:
        problem, sites, values = self.targets.problem, self.targets.sites, np.nan_to_num(counts)
        error = problem.counts.sites["error"].fillna(problem.settings.noise).to_numpy(dtype=float)
        variance = count_sigma(values, error[sites]) ** 2
        return Targets(problem, sites, values, variance, self.targets.link[: len(sites)])

    def _of_total(self, trips: float, width: float) -> tuple[float, float] | None:
        if self.whole.total_range is None:
            return None
        low, high = self.whole.total_range
        own = width * np.hypot(LENGTH_DOUBT, 1 / np.sqrt(len(self.classified)))
        factor = np.exp(np.hypot(np.log(high / low) / 2, own))
        return float(trips / factor), float(trips * factor)


def _width(errors: Floats, usual: float) -> float:
    held = float(np.quantile(errors, COVERAGE)) if len(errors) else 0.0
    return (len(errors) * held + USUAL_SITES * usual) / (len(errors) + USUAL_SITES)
