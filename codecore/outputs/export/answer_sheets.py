"""The workbook's sheets of sectors, cordons, junctions, the corridor and totals by road."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from codecore.analysis.answers.turning import Turning
from codecore.analysis.scenarios.model import Forecasts
from codecore.core.notices import for_client
from codecore.outputs.answers import tables, turn_tables, words
from codecore.outputs.export.book import WHOLE, Book
from codecore.pipeline.answers import Answers

Squares = Iterable[tuple[str, pd.DataFrame]]


def write_sectors(book: Book, answers: Answers, unit: str) -> None:
    """Add the sector matrix with the ends of its ranges, and each vehicle class's."""
    names, (trips, low, high) = [*answers.sectors.names], answers.sectors.trips
    squares = [(f"Trips ({unit})", tables.square(names, trips))]
    squares += [
        (f"80% range, {end}", tables.square(names, cells).iloc[:-1, :-1])
        for end, cells in (("from", low), ("to", high))
    ]
    squares += [
        (f"Trips, {name} ({unit})", tables.square(names, own.sectors.trips.value))
        for name, own in answers.classes.items()
    ]
    notes = [words.ABOUT_RANGES, *for_client(answers.notes)]
    _write_squares(book, "Sectors", "Trips between sectors", notes, squares)


def write_answers(book: Book, answers: Answers, forecasts: Forecasts, unit: str) -> None:
    """Add a sheet or two for each other answer that there is."""
    roads = tables.all_road_totals(answers).rename(columns={"vehicle_class": "vehicles"})
    book.table("Totals by road", roads, unit)
    if cordons := answers.cordons:
        totals = [tables.cordon_totals(answers, number) for number in range(len(cordons))]
        streets = [tables.through_streets(each, answers) for each in cordons]
        for name, parts in (("Cordons", totals), ("Through streets", streets)):
            named = [it.assign(cordon=of.area.name) for it, of in zip(parts, cordons, strict=True)]
            book.table(name, pd.concat(named), unit)
        squares = [(f"{each.area.name} ({unit})", tables.cordon_square(each)) for each in cordons]
        title = "Trips between crossings and inner zones"
        notes = [words.ABOUT_CORDONS, *for_client(it for own in cordons for it in own.notes)]
        _write_squares(book, "Cordon matrices", title, notes, squares)
    if corridor := answers.corridor:
        book.table("Corridor", turn_tables.stretch_table(corridor), unit)
        squares = [(f"Trips ({unit})", tables.cordon_square(corridor.cordon))]
        title = "Trips between the corridor's outer arms"
        _write_squares(book, "Corridor matrix", title, [words.ABOUT_BALANCE], squares)
    if junctions := answers.junctions:
        book.table("Junction turns", turn_tables.all_turns(junctions, answers), unit)
        squares = [
            (f"{name}: {what}", table)
            for name, each in zip(turn_tables.junction_titles(junctions), junctions, strict=True)
            for what, table in _arm_squares(each, answers, forecasts, unit)
        ]
        _write_squares(book, "Junction matrices", "Turning flows, arm by arm", [], squares)


def _arm_squares(
    turning: Turning, answers: Answers, forecasts: Forecasts, unit: str
) -> Iterator[tuple[str, pd.DataFrame]]:
    junction, pcu = turning.junction, unit.replace("vehicles", "PCU")
    yield unit, turn_tables.arm_square(junction, turning.flows)
    yield pcu, turn_tables.arm_square(junction, turning.pcu)
    if not np.isnan(turning.counted).all():
        yield f"counted {unit}", turn_tables.arm_square(junction, turning.counted).iloc[:-1, :-1]
    for name, forecast in forecasts.items():
        if change := answers.turn_change(turning, forecast):
            yield f"{name}, {unit}", turn_tables.arm_square(change.junction, change.flows)
            yield f"{name}, {pcu}", turn_tables.arm_square(change.junction, change.pcu)


def _write_squares(book: Book, name: str, title: str, notes: list[str], squares: Squares) -> None:
    """Add a sheet of matrices, one under another, each with its origins in rows."""
    squares = list(squares)
    sheet = book.page(name, title, (44, *[16] * max(it.shape[1] for _, it in squares)))
    row = book.paragraphs(sheet, 1, notes, columns=6)
    bold, whole = book.style({"bold": True}), book.style({"num_format": WHOLE})
    for heading, table in squares:
        book.cell(sheet, row, 0, heading, bold)
        book.row(sheet, row + 1, [*table.columns], book.heading)
        sheet.set_row(row + 1, 48)
        for at, (origin, *cells) in enumerate(table.to_numpy().tolist(), start=row + 2):
            book.cell(sheet, at, 0, origin, book.heading)
            book.row(sheet, at, [None, *cells], whole)
        row += len(table) + 3
