"""Example 4: the errors of ℓ1 and ℓ2 when all ten counts are noisy."""

from functools import partial

from codecore.analysis.lab.catalogue import NOISE, Findings
from codecore.analysis.lab.settings import LabSettings
from codecore.analysis.lab.solvers import ConeProgram, workable_delta
from codecore.analysis.lab.toys import SUPPORTS, four_nodes, relative_error
from codecore.analysis.lab.trials import Mapper, Row, generator, trial_rows
from codecore.core.progress import Progress
from codecore.estimation.sparse.feasible import noise_radius

PAPER_TRIALS = 1000
DEVIATIONS = {3: 0.1, 4: 0.02}
"""The paper's ν, by the number of paths in use."""


def run(settings: LabSettings, progress: Progress, mapper: Mapper) -> Findings:
    """Return both programs' error in every trial."""
    rows = trial_rows(partial(batch, settings), settings.trials or PAPER_TRIALS, progress, mapper)
    tables, sentences = {}, []
    for size in SUPPORTS:
        tables[f"example_4_{size}_routes"] = own = rows[rows["routes"] == size]
        l1, l2 = own["l1_error"], own["l2_error"]
        sentences.append(
            f"With {size} routes, the median error is {l1.median():.1%} for the sparse method "
            f"(ℓ1) and {l2.median():.1%} for least squares (ℓ2), and ℓ1 is the closer in "
            f"{(l1 < l2).mean():.0%} of trials."
        )
    return Findings(NOISE, tables, " ".join(sentences))


def batch(settings: LabSettings, trials: range) -> list[Row]:
    """Return a row for each trial and demand."""
    toy = four_nodes()
    programs = {norm: ConeProgram(toy.matrix, norm=norm, noisy=True) for norm in (1, 2)}
    radius = noise_radius(len(toy.matrix))
    rows = []
    for trial in trials:
        rng = generator(settings, NOISE, trial)
        for size, deviation in DEVIATIONS.items():
            truth = toy.demand(rng, SUPPORTS[size])
            values = rng.normal(toy.matrix @ truth, deviation)
            delta = workable_delta(toy.matrix, values, radius * deviation)
            errors = {
                f"l{norm}_error": relative_error(program.solve(values, delta), truth)
                for norm, program in programs.items()
            }
            rows.append(
                {"trial": trial, "routes": size, "noise_sd": deviation, "delta": delta} | errors
            )
    return rows
