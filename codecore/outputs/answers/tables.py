"""The answers as the tables that the commands write and the pages, workbook and report show."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from codecore.analysis.answers.cordons import KINDS, Cordon
from codecore.analysis.answers.demand import Ranged, sums_by
from codecore.core.arrays import Floats
from codecore.core.units import flow_unit
from codecore.network.naming import link_labels, sections
from codecore.pipeline.answers import Answers
from codecore.zones.areas import Area
from codecore.zones.model import between_zones
from codecore.zones.names import distinct_names

WHOLE_AREA, ALL_VEHICLES = "Whole area", "all vehicles"
MOST_RANGED = 5_000
"""The cells of a cordon's matrix that get a range: the largest."""


def sector_table(answers: Answers) -> pd.DataFrame:
    """Return every pair of sectors."""
    names, trips = answers.sectors.names, answers.sectors.trips
    columns: dict[str, Any] = {
        "origin": names.repeat(len(names)),
        "destination": np.tile(names, len(names)),
    }
    columns |= {name: it.ravel() for name, it in zip(("trips", "low", "high"), trips, strict=True)}
    for name, own in answers.classes.items():
        columns[f"trips_{name}"] = own.sectors.trips.value.ravel()
    return pd.DataFrame(columns)


def sector_ends(answers: Answers) -> pd.DataFrame:
    """Return the trips that begin in each sector and those that end there."""
    found = answers.sectors
    columns: dict[str, Any] = {"sector": found.names}
    for name, ranged in (("trips_out", found.leaving), ("trips_in", found.arriving)):
        columns |= dict(zip((name, f"{name}_low", f"{name}_high"), ranged, strict=True))
    return pd.DataFrame(columns)


def square(names: Sequence[str], cells: Floats, corner: str = "From") -> pd.DataFrame:
    """Return a matrix with its origins' names as the first column, and totals."""
    cells = np.column_stack([cells, cells.sum(axis=1)])
    cells = np.vstack([cells, cells.sum(axis=0)])
    # A sector may itself be called Total.
    corner, *headings = distinct_names([corner, *names, "Total"])
    table = pd.DataFrame(cells, columns=headings)
    table.insert(0, corner, headings)
    return table


def cordon_totals(answers: Answers, number: int) -> pd.DataFrame:
    """Return a cordon's four kinds of traffic, and then those of each vehicle class."""
    parts = (
        pd.DataFrame(
            {"vehicles": name, "traffic": KINDS}
            | dict(zip(("trips", "low", "high"), own.cordons[number].totals, strict=True))
        )
        for name, own in with_classes(answers).items()
    )
    return pd.concat(parts, ignore_index=True)


def with_classes(answers: Answers) -> dict[str, Answers]:
    """Return the answers under the name of their vehicles, and then each class's."""
    return {answers.vehicle_class or ALL_VEHICLES: answers, **answers.classes}


def cordon_summary(answers: Answers, number: int) -> dict[str, Any]:
    """Return the same for JSON, with the through share and the flows across the line."""
    cordon = answers.cordons[number]
    (trips, low, high), (share, *span) = cordon.totals, cordon.through_share
    found: dict[str, Any] = {
        "name": cordon.area.name,
        **dict(zip(KINDS, trips.tolist(), strict=True)),
    }
    found |= {"entering": float(trips[1] + trips[3]), "leaving": float(trips[2] + trips[3])}
    found["through_share"] = share
    found["ranges"] = dict(zip(KINDS, np.column_stack([low, high]).tolist(), strict=True))
    found["ranges"]["through_share"] = span
    found["unit"] = flow_unit(answers.whole.study.counts.hours)
    for name, own in answers.classes.items():
        trips = own.cordons[number].totals.value.tolist()
        found |= {f"{kind}_{name}": each for kind, each in zip(KINDS, trips, strict=True)}
    if answers.classes:
        found["classes"] = {
            name: cordon_summary(it, number) for name, it in answers.classes.items()
        }
    return found | {"warnings": [str(note) for note in cordon.notes]}


def cordon_matrix(cordon: Cordon, answers: Answers) -> pd.DataFrame:
    """Return the trips between a cordon's crossings and the zones inside it."""
    paths, path = cordon.paths, cordon.passages.path
    trips = paths.pair_totals(cordon.flows)
    largest = np.argsort(-trips, kind="stable")[:MOST_RANGED]
    sums = sums_by(path, paths.pair, (len(cordon.demand.paths), len(trips)))
    found = Ranged(trips, *np.full((2, len(trips)), np.nan))
    _, found.low[largest], found.high[largest] = cordon.demand.ranged(
        sums[:, largest], cordon.demand.doubt.sectors
    )
    columns = dict(zip(("trips", "low", "high"), found, strict=True))
    for name, flows in answers.class_flows.items():
        columns[f"trips_{name}"] = paths.pair_totals(flows[path])
    origin, destination = paths.pairs.T
    return between_zones(cordon.zones, origin, destination, columns)


def cordon_square(cordon: Cordon) -> pd.DataFrame:
    """Return the same trips with origins in rows."""
    cells = np.zeros((len(cordon.zones),) * 2)
    np.add.at(cells, (cordon.paths.origin, cordon.paths.destination), cordon.flows)
    return square([*cordon.zones.names], cells)


def through_streets(cordon: Cordon, answers: Answers) -> pd.DataFrame:
    """Return each street that through traffic uses, at the link where it has most."""
    network, through = cordon.demand.network, cordon.through_load
    used = np.argsort(-through, kind="stable")[: np.count_nonzero(through)]
    names = pd.Series(link_labels(network, used))
    links = used[~names.duplicated().to_numpy()]
    km = pd.Series(through[used] * network.links.length[used] * (network.km_per_unit or np.nan))
    columns = {
        "street": names.drop_duplicates().to_numpy(),
        "between": sections(network, links),
        "road_class": network.links.road_class[links],
        "through": through[links],
        "flow": cordon.load[links],
        "through_share": through[links] / cordon.load[links],
        "through_km": km.groupby(names, sort=False).sum(min_count=1).to_numpy(),
    }
    for name, flows in answers.class_flows.items():
        columns[f"through_{name}"] = cordon.through_of(flows)[links]
    return pd.DataFrame(columns | network.link_columns(links))


def road_table(answers: Answers, areas: Sequence[Area | None]) -> pd.DataFrame:
    """Return the distance and the time driven, by area, vehicle class and road class."""
    parts = [
        own.road_totals(area).assign(area=area.name if area else WHOLE_AREA, vehicle_class=name)
        for area in areas
        for name, own in with_classes(answers).items()
    ]
    table = pd.concat(parts, ignore_index=True)
    table = table[[*table.columns[-2:], *table.columns[:-2]]]
    if factor := answers.questions.year_factor:
        measures = [
            name for name in table.columns if name.startswith(("vehicle_km", "vehicle_hours"))
        ]
        table = table.assign(**{f"yearly_{name}": table[name] * factor for name in measures})
    return table


def all_road_totals(answers: Answers) -> pd.DataFrame:
    """Return the totals of the whole area, and of each cordon."""
    return road_table(answers, [None, *(cordon.area for cordon in answers.cordons)])
