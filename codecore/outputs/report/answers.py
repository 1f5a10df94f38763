"""The report's sectors, cordons, junctions and totals by road, as tables of words."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from codecore.analysis.answers.cordons import KINDS, Cordon
from codecore.analysis.answers.corridors import Corridor
from codecore.analysis.answers.junctions import Junction
from codecore.analysis.answers.road_totals import ALL_ROADS
from codecore.core.arrays import Floats
from codecore.outputs.answers import tables, turn_tables
from codecore.outputs.answers.words import about, span
from codecore.outputs.figures.text import figure
from codecore.outputs.report.tables import Table, table
from codecore.pipeline.answers import Answers
from codecore.zones.areas import Area

MOST_COLUMNS, MOST_JUNCTIONS = 12, 12
"""Of a matrix that fits across a page, and of the diagrams. The workbook has all."""
_LISTED = 12


def sector_cells(answers: Answers) -> list[list[tuple[str, str, float]]]:
    """Return each cell's trips, its range, and how dark to shade it, from 0 to 1."""
    trips, low, high = answers.sectors.trips
    shade = trips / (trips.max(initial=0) or 1)
    return [
        [
            (about(cell), span(least, most).replace(" to ", "–") * bool(cell), round(dark, 2))
            for cell, least, most, dark in zip(*row, strict=True)
        ]
        for row in zip(trips, low, high, shade, strict=True)
    ]


def sector_movements(answers: Answers) -> Table:
    """Return the largest cells, for more sectors than a page can hold as a matrix."""
    rows = tables.sector_table(answers).nlargest(2 * _LISTED, "trips")
    ends = {"From": rows["origin"], "To": rows["destination"]}
    return table(ends | _ranged(rows, "trips", "Trips", "low", "high"), 2, 3)


def sector_ends(answers: Answers) -> Table:
    """Return the trips from each sector and to it, with each vehicle class's trips from it."""
    rows = tables.sector_ends(answers)
    columns: dict[str, Iterable[Any]] = {"No.": rows.index + 1, "Sector": rows["sector"]}
    columns |= _ranged(rows, "trips_out", "From it") | _ranged(rows, "trips_in", "To it")
    for name, own in answers.classes.items():
        columns[f"From it: {name}"] = map(about, own.sectors.leaving.value)
    return table(columns, *range(2, len(columns)))


def cordon_traffic(answers: Answers, number: int) -> Table:
    """Return a cordon's four kinds of traffic, of all vehicles and of each class."""
    headings, rows = ["Vehicles", *map(str.title, KINDS), "Through share"], []
    for name, own in tables.with_classes(answers).items():
        cordon = own.cordons[number]
        cells = [
            f"{about(trips)} ({span(*ends)})" for trips, *ends in zip(*cordon.totals, strict=True)
        ]
        rows.append([name, *cells, figure(cordon.through_share[0], "{:.0%}")])
    return table(pd.DataFrame(rows, columns=headings), 5)


def through_streets(cordon: Cordon, answers: Answers) -> Table:
    """Return the streets with most through traffic."""
    rows = tables.through_streets(cordon, answers).head(_LISTED)
    columns: dict[str, Iterable[Any]] = {
        "Street": rows["street"],
        "Where it has most": rows["between"],
        "Road class": rows["road_class"].str.replace("_", " "),
        "Through traffic": map(about, rows["through"]),
        "Share of its flow": map("{:.0%}".format, rows["through_share"]),
    }
    for name in answers.classes:
        columns[f"Through: {name}"] = map(about, rows[f"through_{name}"])
    return table(columns, *range(3, len(columns)))


def own_matrix(cordon: Cordon, answers: Answers) -> Table:
    """Return a cordon's matrix if it fits across a page, or else its largest cells."""
    if len(cordon.zones) <= MOST_COLUMNS:
        return _square(tables.cordon_square(cordon), numbered=True)
    rows = tables.cordon_matrix(cordon, answers).nlargest(_LISTED, "trips")
    ends = {"From": rows["origin_name"], "To": rows["destination_name"]}
    return table(ends | _ranged(rows, "trips", "Trips", "low", "high"), 2, 3)


def arm_matrix(junction: Junction, cells: Floats) -> Table:
    """Return origin arms by destination arms."""
    rows = turn_tables.arm_square(junction, cells)
    return _square(rows.rename(columns=lambda name: name.partition(":")[0]), numbered=False)


def stretches(corridor: Corridor) -> Table:
    """Return the counts and the balanced flows at the two ends of each stretch."""
    rows = turn_tables.stretch_table(corridor)
    is_counted = rows["difference"].notna()
    columns: dict[str, Iterable[Any]] = {
        "Junctions": [f"{it.start + 1} to {it.end + 1}" for it in corridor.stretches],
        "Counted leaving": map(figure, rows["counted_out"]),
        "Counted arriving": map(figure, rows["counted_in"]),
        "The counts": np.where(is_counted, np.where(rows["disagrees"], "Disagree", "Agree"), "–"),
        "Side streets": rows["side_streets"],
        "Balanced leaving": map(figure, rows["balanced_out"]),
        "Balanced arriving": map(figure, rows["balanced_in"]),
    }
    return table(columns, 1, 2, 4, 5, 6)


def road_totals(answers: Answers, area: Area | None) -> Table:
    """Return the totals by road class, and then those of each vehicle class on all roads."""
    every = tables.road_table(answers, [area])
    is_first = every["vehicle_class"] == every["vehicle_class"].iloc[0]
    rows = every[is_first | (every["road_class"] == ALL_ROADS)]
    roads = rows["road_class"].str.replace("_", " ").str.capitalize()
    columns: dict[str, Iterable[Any]] = {
        "Roads": roads.where(is_first[rows.index], roads + ": " + rows["vehicle_class"])
    }
    columns |= _ranged(rows, "vehicle_km", "Vehicle-km") | _ranged(
        rows, "vehicle_hours", "Vehicle-hours"
    )
    if answers.questions.year_factor:
        columns["Vehicle-km a year"] = map(about, rows["yearly_vehicle_km"])
        columns["Vehicle-hours a year"] = map(about, rows["yearly_vehicle_hours"])
    return table(columns, *range(1, len(columns)))


def _ranged(rows: pd.DataFrame, name: str, heading: str, *ends: str) -> dict[str, Iterable[Any]]:
    low, high = ends or (f"{name}_low", f"{name}_high")
    return {heading: map(about, rows[name]), f"{heading}, range": map(span, rows[low], rows[high])}


def _square(rows: pd.DataFrame, *, numbered: bool) -> Table:
    names, headings = rows.iloc[:, 0].tolist(), [*rows.columns]
    if numbered:
        headings[1:-1] = map(str, range(1, len(names)))
        names[:-1] = (f"{number}. {name}" for number, name in enumerate(names[:-1], start=1))
    cells = rows.iloc[:, 1:].to_numpy(dtype=float).tolist()
    lines = [(name, *map(figure, row)) for name, row in zip(names, cells, strict=True)]
    return Table(headings, lines, [*range(1, len(headings))], len(lines))
