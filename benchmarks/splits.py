"""Which counts an estimator is shown. A split is a fold for each site, as in `Case.folds`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.cases import Case
from codecore.core.arrays import Bools, Floats, Ints
from codecore.estimation.observations.places import folds, site_places
from codecore.pipeline.study import Study


def fresh_split(case: Case, seed: int) -> Ints:
    """Return as many given sites as the case has, or as many folds of whole places, at random."""
    if (case.folds == 0).any():
        return np.random.default_rng(seed).permutation(case.folds)
    places = site_places(case.study.counts, case.study.network)
    split = np.zeros_like(case.folds)
    for fold, sites in enumerate(folds(places, len(np.unique(case.folds)), seed), start=1):
        split[sites] = fold
    return split


def hidden_in_turn(split: Ints) -> Iterator[Bools]:
    """Yield the sites of each fold but 0."""
    for fold in np.unique(split[split > 0]):
        yield split == fold


def study_given(case: Case, given: Bools, counts: Floats, *, prior: bool = False) -> Study:
    """Return a study that has only the given sites, with their values from `counts`."""
    study, rows = case.study, np.flatnonzero(given)
    turns = study.counts.on_turns[given[study.counts.on_turns[:, 0]]]
    shown = replace(
        study.counts,
        sites=study.counts.sites.assign(count=counts).iloc[rows].reset_index(drop=True),
        on_links=study.counts.on_links[rows],
        on_turns=np.column_stack([np.searchsorted(rows, turns[:, 0]), turns[:, 1:]]),
    )
    prior_data = replace(study.prior_data, prior=case.prior if prior else None)
    return replace(study, counts=shown, prior_data=prior_data)
