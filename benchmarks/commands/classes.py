"""Vehicle classes in one study, beside a run for each: their hidden errors, and the cost."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import codecore
from benchmarks.cases import case_flags, case_names
from benchmarks.report import say, table
from codecore.analysis.validation.fit import percent_rmse
from codecore.api.loading import study_workbench
from codecore.api.options import parsed
from codecore.estimation.anchored import anchored_solution
from codecore.pipeline.stages.estimate import TOWN
from codecore.pipeline.stages.study import STUDY
from codecore.pipeline.workbench import Workbench

ALL, TIMED_CLASSES, DRAWS = "all vehicles", 3, 1000


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("names", nargs="*", metavar="PLACE", help="default: all with classes.csv")
    parser.add_argument("--only", choices=("errors", "cost"), help="default: both")


def run(options: Namespace) -> Iterator[str]:
    """Yield a table of each class's error on hidden counts, and one of the processor's time."""
    root, errors, costs = options.cases.parent / "streets", [], []
    for name in case_names(root, options.names):
        if not (root / name / "classes.csv").exists():
            continue
        say(name)
        sites, classes = _sites(root / name)
        flags = case_flags(root, name) | {"counts": sites.drop(columns="fold")}
        if options.only != "cost":
            errors += [{"Place": name} | it for it in _errors(flags, sites, classes)]
        if options.only != "errors":
            costs.append({"Place": name} | _cost(flags, classes[:TIMED_CLASSES]))
    yield from map(table, filter(None, (errors, costs)))


def _sites(folder: Path) -> tuple[pd.DataFrame, list[str]]:
    """Return the sites with their counts by class, where they have any, and the classes."""
    sites, classes = (
        pd.read_csv(folder / name, dtype={"site_id": str}) for name in ("sites.csv", "classes.csv")
    )
    return sites.merge(classes, how="left"), [*classes.columns[1:]]


def _errors(
    flags: dict[str, Any], sites: pd.DataFrame, classes: list[str]
) -> Iterator[dict[str, object]]:
    by_class = {name: name for name in classes}
    work, known = (
        study_workbench(parsed(flags | {"by_class": by_class})),
        sites.set_index("site_id"),
    )
    together = _hidden(work, known["fold"])
    work.change("count_settings.by_class", ())
    for name, column in (by_class | {ALL: "count"}).items():
        work.change("count_settings.classes", (column,))
        counted = known[column].dropna()
        alone, joint = _hidden(work, known["fold"])[ALL], together[name]
        alone, joint = alone.loc[counted.index], joint.loc[counted.index]
        yield {
            "Class": name,
            "Counts": len(counted),
            "%RMSE alone": percent_rmse(alone["flow"].to_numpy(), counted.to_numpy()),
            "%RMSE together": percent_rmse(joint["flow"].to_numpy(), counted.to_numpy()),
            "SE of the change": _chance(
                known.loc[counted.index], column, alone["flow"], joint["flow"]
            ),
            "% in range": 100 * counted.between(joint["low"], joint["high"]).mean(),
        }


def _chance(sites: pd.DataFrame, column: str, *flows: "pd.Series[float]") -> float:
    """Return the standard error of the difference in %RMSE, by drawing the places again."""
    place = sites.groupby(["lat", "lon"]).ngroup().to_numpy()
    weights = np.random.default_rng(0).poisson(1, (DRAWS, place.max() + 1))[:, place]
    counted = sites[column].to_numpy()
    first, second = (
        100
        * np.sqrt(weights @ (it.to_numpy() - counted) ** 2 * weights.sum(axis=1))
        / (weights @ counted)
        for it in flows
    )
    return float(np.std(second - first))


def _hidden(work: Workbench, fold_of: "pd.Series[int]") -> dict[str, pd.DataFrame]:
    """Return by class each site's flow and range, from the counts of the other folds."""
    problem = replace(work.make(STUDY).problem(), known_town=work.make(TOWN))
    counts = problem.counts
    ids, links = counts.sites["site_id"], np.arange(counts.on_links.shape[1])
    folds = fold_of[ids].to_numpy()
    said = {name: np.zeros((len(ids), 3)) for name in (ALL, *counts.by_class)}
    for fold in np.unique(folds[folds > 0]):
        with threadpool_limits(1):
            given = np.flatnonzero(counts.used & (folds != fold))
            whole = anchored_solution(problem, given, final=False)
        for name, rows in said.items():
            part = whole if name == ALL else whole.of_class(name)
            assert part.ranges is not None
            on_links = np.column_stack([part.paths.load(part.flows), *part.ranges(links)])
            rows[folds == fold] = (counts.on_links @ on_links)[folds == fold]
    return {name: pd.DataFrame(rows, ids, ["flow", "low", "high"]) for name, rows in said.items()}


def _cost(flags: dict[str, Any], classes: list[str]) -> dict[str, object]:
    """Time whole runs of the first class alone, and of all together."""

    def seconds(**more: Any) -> float:
        start = time.process_time()
        codecore.estimate(**flags, **more)
        return time.process_time() - start

    by_class = {name: name for name in classes}
    seconds(by_class=by_class, holdout=False)  # This one loads the compiled searches.
    row: dict[str, object] = {"Classes": len(classes)}
    for holdout, words in ((True, ""), (False, ", no hold-out")):
        one = seconds(classes=classes[:1], holdout=holdout)
        row[f"Seconds for one{words}"] = one
        row[f"Times that{words}"] = f"{seconds(by_class=by_class, holdout=holdout) / one:.2f}"
    return row
