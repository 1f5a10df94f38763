"""Through traffic, sector matrices and distance driven, where the true trips are known.

The cases give each trip's ends and each link's count, but no routes. So the true through traffic
is the counts into a cordon, less the trips from outside it that end inside. This also fits the two
values in `Doubt` that widen ranges, and scores each place with those of the other places.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.cases import case_names, load_case
from benchmarks.report import say, table
from benchmarks.splits import study_given
from codecore.analysis.answers.cordons import Cordon
from codecore.analysis.answers.demand import Demand, Doubt
from codecore.analysis.answers.road_totals import road_totals
from codecore.analysis.answers.sector_matrix import sector_matrix
from codecore.core.arrays import Bools, Floats
from codecore.core.files import open_input
from codecore.network.geometry import to_metres
from codecore.network.model import Network
from codecore.pipeline.answers import demand_of
from codecore.pipeline.estimating import run_study
from codecore.zones.areas import Area, read_areas
from codecore.zones.sectors import given_sectors

SIZES = (0.05, 0.3)
"""The least and the most of the nodes that a cordon holds."""
TRIED = np.column_stack([np.linspace(1, 3.5, 11), np.linspace(0, 1, 11)])
"""Rows of `Doubt.sectors` and `Doubt.through`, neither of which bears on the other's ranges."""
MATERIAL = 0.005
"""Ranges are judged on the sector cells with this share of the true or the estimated trips."""


@dataclass(frozen=True, eq=False)
class Place:
    """An estimate from the counts of fold 0, beside the truth."""

    folder: Path
    demand: Demand
    load: Floats
    trips: pd.DataFrame
    cordons: int

    def shares(self, doubt: Doubt) -> Floats:
        """Return rows of the true through shares, the estimated ones, and their ranges' ends."""
        network, demand, found = self.demand.network, replace(self.demand, doubt=doubt), []
        first, last = (self.trips[end].map(network.nodes.index) for end in ("from_node", "to_node"))
        for inside in circles(network, self.cordons):
            entering = self.load[~inside[network.links.tail] & inside[network.links.head]].sum()
            share = Cordon(Area("", inside), demand).through_share
            if entering and np.isfinite(share[0]):
                inbound = self.trips["trips"][~inside[first] & inside[last]].sum()
                found.append((max(1 - inbound / entering, 0), *share))
        return np.transpose(found)

    def cells(self, doubt: Doubt) -> Floats:
        """Return the same rows for the cells of the sector matrix."""
        demand, file = replace(self.demand, doubt=doubt), self.folder / "sectors.csv"
        areas = read_areas(open_input(file), "sector", demand.network, demand.zones)
        found = sector_matrix(demand, given_sectors(areas, demand.network, demand.zones), demand)
        sector = pd.read_csv(file, dtype=str).set_index("node_id")["sector"]
        ends = [self.trips[end].map(sector) for end in ("from_node", "to_node")]
        true = self.trips.groupby(ends)["trips"].sum().unstack()
        true = true.reindex(index=found.names, columns=found.names).fillna(0)
        return np.reshape([true.to_numpy(), *found.trips], (4, -1))


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--cordons", type=int, default=40, metavar="N")


def run(options: Namespace) -> Iterator[str]:
    """Yield a row for each place, and the factors that all the places together give."""
    root = options.cases.parent / "trips"
    places = [_place(root, name, options.cordons) for name in case_names(root, [])]
    losses = [_losses(place) for place in places]
    yield table(
        [_scored(place, _fitted(losses[:at] + losses[at + 1 :])) for at, place in enumerate(places)]
    )
    fitted = _fitted(losses)
    yield f"Fitted on all: sectors {fitted.sectors:.2f}, through {fitted.through:.1f}."


def circles(network: Network, number: int) -> Iterator[Bools]:
    """Yield the nodes nearest to junctions that are chosen at random."""
    xy, chance = to_metres(network)(np.asarray(network.nodes.lonlat)), np.random.default_rng(0)
    for middle in chance.choice(len(xy), number, replace=False):
        away = np.hypot(*(xy - xy[middle]).T)
        yield away <= np.quantile(away, chance.uniform(*SIZES))


def _place(root: Path, name: str, cordons: int) -> Place:
    say(name)
    case = load_case(root, name)
    result = run_study(study_given(case, case.folds == 0, case.counts, prior=False))
    trips = pd.read_csv(root / name / "true_trips.csv", dtype={"from_node": str, "to_node": str})
    load = case.study.counts.on_links.T @ case.counts
    return Place(root / name, demand_of(result, result), load, trips, cordons)


def _material(cells: Floats) -> Floats:
    return cells[:, cells[:2].max(axis=0) >= MATERIAL * cells[0].sum()]


def _interval_score(rows: Floats) -> float:
    """Return the ranges' width and ten times their misses, which true 80% ranges make least."""
    true, _, low, high = rows
    return float(np.sum(high - low + 10 * np.maximum(np.maximum(low - true, true - high), 0)))


def _losses(place: Place) -> Floats:
    """Return the scores of cells and of shares at each row of `TRIED`, over their best."""
    doubts = [Doubt(sectors=sectors, through=through) for sectors, through in TRIED]
    scores = np.array(
        [[_interval_score(rows(it)) for rows in (place.cells, place.shares)] for it in doubts]
    )
    return scores / scores.min(axis=0)


def _fitted(losses: Sequence[Floats]) -> Doubt:
    sectors, through = TRIED[np.mean(losses, axis=0).argmin(axis=0), [0, 1]].tolist()
    return Doubt(sectors=sectors, through=through)


def _scored(place: Place, doubt: Doubt) -> dict[str, object]:
    shares, cells = place.shares(doubt), place.cells(doubt)
    km = road_totals(place.demand, place.demand.network.links.minutes).iloc[-1]
    return {
        "Case": place.folder.name,
        "True through share (%)": 100 * shares[0].mean(),
        "Estimated (%)": 100 * shares[1].mean(),
        "Mean error (points)": 100 * np.abs(shares[1] - shares[0]).mean(),
        "Range's width (points)": 100 * (shares[3] - shares[2]).mean(),
        "Range held (%)": _held(shares),
        "Sector error (%)": 100 * np.abs(cells[1] - cells[0]).sum() / cells[0].sum(),
        "Cells' range held (%)": _held(_material(cells)),
        "Vehicle-km error (%)": 100
        * (km["vehicle_km"] / (place.trips["trips"] @ place.trips["km"]) - 1),
        "Its range (± %)": 100 * (km["vehicle_km_high"] / km["vehicle_km"] - 1),
    }


def _held(rows: Floats) -> float:
    true, _, low, high = rows
    return 100 * float(np.mean((low <= true) & (true <= high)))
