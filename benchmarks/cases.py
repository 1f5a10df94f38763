"""A case: a network and its counts, perhaps with a prior and the true trips.

Its folder holds `case.json` (`network`, a file name, and `args`, flags of `codecore estimate`),
`sites.csv` (counts with a `fold`), and perhaps `prior.csv` and `true_od.csv`.
"""

import json
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from codecore.api.loading import study_workbench
from codecore.api.options import parsed
from codecore.cli.parsing import parser
from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.core.files import open_input
from codecore.estimation.priors import Priors
from codecore.estimation.problem import Problem
from codecore.estimation.street_trips.town import model_town
from codecore.network.model import Network
from codecore.network.read import read_network
from codecore.pipeline.stages.study import STUDY
from codecore.pipeline.study import Study
from codecore.tables.demand import read_od_flows
from codecore.zones.automatic import default_zones
from codecore.zones.model import Zones


@dataclass(frozen=True, eq=False)
class Case:
    """Its `study` has every count, no prior, and default settings but for the hold-out."""

    name: str
    study: Study
    folds: Ints
    """For each site. Fold 0 is always given, and each other is hidden in turn."""
    prior: pd.DataFrame | None
    true_trips: pd.DataFrame | None
    load_seconds: float
    """To read the files, match the counts and find the paths."""

    @property
    def counts(self) -> Floats:
        """The count at every site."""
        return self.study.counts.sites["count"].to_numpy(dtype=float)

    def problem_with(self, priors: Priors) -> Problem:
        """Return the problem of a town, with other priors than the package's."""
        study = self.study
        town = model_town(study.network, study.zones, study.paths, study.path_settings, priors)
        return replace(study.problem(), known_town=town)


def case_names(root: Path, wanted: list[str]) -> list[str]:
    """Return the wanted cases, or else all, having checked that they are in `root`."""
    present = sorted(file.parent.name for file in root.glob("*/case.json"))
    if not present:
        raise InputError(
            f"There are no cases in {root}. They are not distributed with the project. "
            "Name a folder whose subfolders each hold a case.json (--cases)."
        )
    if missing := [name for name in wanted if name not in present]:
        raise InputError(f"There is no case {missing[0]} in {root}. It has {', '.join(present)}.")
    return wanted or present


def case_flags(root: Path, name: str) -> dict[str, Any]:
    """Return the options of `codecore.estimate` for a case."""
    folder = root / case_names(root, [name])[0]
    described = json.loads((folder / "case.json").read_text())
    flags = vars(parser().parse_args(["estimate", *described["args"]]))
    flags = {name: it for name, it in flags.items() if name not in ("command", "out")}
    return flags | {"network": folder / described["network"], "counts": folder / "sites.csv"}


def true_demand(root: Path, name: str) -> tuple[Network, Zones, Floats]:
    """Return a planning case's network, its zones, and its true trips as a square matrix."""
    network = read_network(case_flags(root, name)["network"])
    zones, table = default_zones(network), read_od_flows(open_input(root / name / "true_od.csv"))
    trips = np.zeros((len(zones), len(zones)))
    trips[table["origin"].map(zones.index), table["destination"].map(zones.index)] = table["trips"]
    np.fill_diagonal(trips, 0)
    return network, zones, trips


def load_case(root: Path, name: str) -> Case:
    """Read a case as `codecore estimate` would."""
    flags = case_flags(root, name)
    folder, sites = root / name, flags["counts"]
    start = time.perf_counter()
    study = study_workbench(parsed(flags | {"holdout": False})).make(STUDY)
    seconds = time.perf_counter() - start
    fold_of = pd.read_csv(sites, dtype={"site_id": str, "link_id": str}).set_index("site_id")[
        "fold"
    ]
    folds = np.asarray(fold_of[study.counts.sites["site_id"]], dtype=np.int64)
    prior, true = (
        read_od_flows(open_input(file)) if file.exists() else None
        for file in (folder / "prior.csv", folder / "true_od.csv")
    )
    return Case(name, study, folds, prior, true, seconds)
