"""Examples 2 and 3: how often ℓ1 recovers sparse flows, by the number of counts."""

from functools import cache, partial
from itertools import combinations

import numpy as np

from codecore.analysis.lab.catalogue import RATES, Findings
from codecore.analysis.lab.settings import LabSettings
from codecore.analysis.lab.solvers import LinearProgram
from codecore.analysis.lab.toys import SUPPORTS, four_nodes, is_exact
from codecore.analysis.lab.trials import PAPER_TRIALS, Mapper, Row, generator, trial_rows
from codecore.core.progress import Progress

COUNTS = range(5, 11)
SPARSITIES = (3, 4, 5)


def run(settings: LabSettings, progress: Progress, mapper: Mapper) -> Findings:
    """Return the share of trials that meet each criterion."""
    trials = settings.trials or PAPER_TRIALS
    rows = trial_rows(partial(batch, settings), trials, progress, mapper).drop(columns="trial")
    shares = rows.groupby(["example", "routes", "counts"]).mean().assign(trials=trials)
    tables = {}
    for size, support in SUPPORTS.items():
        fixed = shares.xs(2).xs(size, drop_level=False).reset_index()
        exact = [certified_share(support, counts) for counts in COUNTS]
        tables[f"example_2_{size}_routes"] = fixed.assign(certified_of_all_subsets=exact)
    tables["example_3"] = random = shares.xs(3).reset_index()
    few, _, many = random[random["counts"] == 8].to_dict("records")
    summary = (
        f"With 8 of the 10 links counted, {few['routes']} random routes were recovered in "
        f"{few['paths']:.0%} of trials and certified in {few['certified']:.0%}. With "
        f"{many['routes']} routes that became {many['paths']:.0%} and {many['certified']:.0%}."
    )
    return Findings(RATES, tables, summary)


def batch(settings: LabSettings, trials: range) -> list[Row]:
    """Return a row for each trial, demand and number of counts."""
    toy = four_nodes()
    links, paths = toy.matrix.shape
    program = LinearProgram(toy.matrix, np.ones(paths))
    rows = []
    for trial in trials:
        rng = generator(settings, RATES, trial)
        drawn = [tuple(sorted(rng.permutation(paths)[:size].tolist())) for size in SPARSITIES]
        for example, support in [(2, s) for s in SUPPORTS.values()] + [(3, s) for s in drawn]:
            truth, rank, certified = toy.demand(rng, support), rng.permutation(links), False
            for counts in COUNTS:
                counted = rank < counts
                found = program.solve(toy.matrix @ truth, counted)
                recovered = is_exact(found, truth)
                # The only optimum stays so when a count is added.
                certified = certified or (
                    recovered and _is_certified(support, tuple(np.flatnonzero(counted).tolist()))
                )
                rows.append(
                    {"trial": trial, "example": example, "routes": len(support), "counts": counts}
                    | {
                        "paths": recovered,
                        "od_flows": is_exact(toy.od_flows(found), toy.od_flows(truth)),
                        "total": is_exact(found.sum(), truth.sum()),
                        "certified": certified,
                    }
                )
    return rows


def certified_share(support: tuple[int, ...], counts: int) -> float:
    """Return the share of all choices of so many links for which the truth is the only optimum."""
    subsets = combinations(range(len(four_nodes().matrix)), counts)
    return float(np.mean([_is_certified(support, links) for links in subsets]))


@cache
def _is_certified(support: tuple[int, ...], links: tuple[int, ...]) -> bool:
    """The answer depends on which paths carry flow, and not on how much."""
    toy = four_nodes()
    truth = np.isin(np.arange(len(toy.pair)), support).astype(float)
    return toy.is_certified(truth, np.isin(np.arange(len(toy.matrix)), links))
