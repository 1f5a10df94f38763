"""A result as an Excel workbook, whose first sheet says what the others are worth."""

import io
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd

from codecore.analysis.scenarios.model import Forecasts
from codecore.analysis.validation.fit import fit_figures
from codecore.counts.cleaning.combine import unit_words
from codecore.outputs.export.about import caveats, congestion_words, provenance
from codecore.outputs.export.answer_sheets import write_answers, write_sectors
from codecore.outputs.export.book import HUNDREDTHS, SHARE, TENTHS, WHOLE, Book
from codecore.outputs.export.matrix import trip_matrix, zone_table
from codecore.outputs.export.scenario_sheets import write_scenarios
from codecore.outputs.export.tables import (
    fit_table,
    link_table,
    movements_first,
    od_table,
    path_table,
    turn_table,
)
from codecore.outputs.figures.sites import without_idle_geh
from codecore.outputs.figures.text import method_name, total_words
from codecore.outputs.report.acceptance import passing_words
from codecore.pipeline.answers import Answers
from codecore.pipeline.result import Result

MOST_ROWS = 100_000
"""A tenth of Excel's limit, at which a workbook would take minutes to make and to open."""
MOST_MATRIX_ZONES = 1_000


def workbook_files(
    result: Result, forecasts: Forecasts, answers: Answers | None
) -> dict[str, bytes]:
    """Return the workbook, with the surer answers before the single pairs of zones."""
    content, unit = io.BytesIO(), unit_words(result.study.counts.hours)
    book = Book(content, " ".join(provenance(result)))
    first, limits = book.page("Summary", "Estimated traffic flows", (34, 32, 60)), []
    answers = answers or Answers(result)
    write_sectors(book, answers, unit)
    write_answers(book, answers, forecasts, unit)
    if len(result.study.zones) <= MOST_MATRIX_ZONES:
        _write_matrix(book, result, unit)
    else:
        limits.append(
            f"With over {MOST_MATRIX_ZONES:,} zones there is no Matrix sheet. The OMX file has it."
        )
    for name, table, size in (
        ("Trips", od_table(result), "trips"),
        ("Zones", zone_table(result), "trips_out"),
        ("Streets", link_table(result), "flow"),
        ("Counts", _count_table(result), "observed"),
        ("Routes", path_table(result), "flow"),
        ("Turns", turn_table(result), "flow"),
    ):
        kept = table.sort_values(size, ascending=False, kind="stable").head(MOST_ROWS)
        if len(kept) < len(table):
            limits.append(
                f"The {name} sheet has the largest {len(kept):,} of {len(table):,} rows, with "
                f"{kept[size].sum() / (table[size].sum() or 1):.1%} of their total. The CSV "
                "tables have them all."
            )
        book.table(name, movements_first(kept) if name == "Trips" else kept, unit)
    write_scenarios(book, forecasts, unit, MOST_ROWS)
    _write_summary(book, first, result, limits)
    book.workbook.close()
    return {"results.xlsx": content.getvalue()}


def _count_table(result: Result) -> pd.DataFrame:
    table = without_idle_geh(fit_table(result, for_client=True)).drop(columns="hours")
    return table.drop(columns="geh") if table["geh"].isna().all() else table


def _figures(result: Result) -> list[tuple[str, Any, str, str]]:
    """Return a label, a value, its number format and its unit or meaning, for each figure."""
    study, unit = result.study, unit_words(result.study.counts.hours)
    trips, distance = float(result.flows.sum()), "the network's length unit is unknown"
    if result.vehicle_km is not None:
        distance = unit.replace("vehicles", "vehicle-km")
    factors = result.pcu_factors
    figures = [
        ("Network", study.network.name, "", ""),
        ("Counts", study.counts.source, "", ""),
        ("Method", method_name(result.method), "", result.reason),
        ("Zones", len(study.zones), WHOLE, ""),
        ("Trips", trips, WHOLE, f"{unit}; quote it as {total_words(trips, result.total_range)}"),
        *(
            (f"Trips, {name}", float(flows.sum()), WHOLE, f"{unit}; each is {factors[name]:g} PCU")
            for name, flows in result.class_flows.items()
        ),
        ("Trips on which no count bears", result.uncounted_share, SHARE, "of all trips"),
        ("Distance driven", result.vehicle_km, WHOLE, distance),
    ]
    for role, rows in result.judged_fit.groupby("role"):
        fit, which = fit_figures(rows), f"{str(role).capitalize()} counts"
        figures += [
            (f"{which} compared", fit.sites, WHOLE, "one for each site and direction"),
            (
                f"{which} that pass",
                fit.pass_rate,
                SHARE,
                f"Over 85% should. {passing_words(rows)}",
            ),
            (f"{which} met within 10%", fit.within_10_percent, SHARE, "suspect counts apart"),
            (f"{which}: typical error", fit.percent_rmse / 100, SHARE, "%RMSE"),
        ]
    if hidden := result.hidden:
        ours, simple = hidden.percent_rmse / 100, hidden.regression_percent_rmse / 100
        figures += [
            ("Hidden-count error", ours, SHARE, "%RMSE on counts hidden from the estimate"),
            ("Road-class error", simple, SHARE, "the same, for a guess from road class"),
        ]
        for roads, found in {"Main": hidden.main_roads, "Minor": hidden.minor_roads}.items():
            if found:
                label, meaning = (
                    f"{roads} roads: typical factor",
                    "by which hidden counts are missed",
                )
                figures.append((label, found.typical_factor, HUNDREDTHS, meaning))
    return figures


def _write_summary(book: Book, sheet: Any, result: Result, limits: list[str]) -> None:
    row = book.paragraphs(sheet, 1, provenance(result))
    book.row(sheet, row, ["Figure", "Value", "Unit or meaning"], book.heading)
    for label, value, form, meaning in _figures(result):
        row += 1
        book.row(sheet, row, [label, None, meaning], book.prose)
        # LibreOffice leaves too little room for wrapped text, which then runs over the next row.
        lines = max(len(wrap(label, 34)), len(wrap(str(value), 30)), len(wrap(meaning, 56)))
        sheet.set_row(row, 15 * lines)
        style = book.style(
            {"num_format": form or "General", "align": "left", "valign": "top", "text_wrap": True}
        )
        book.cell(sheet, row, 1, value, style)
    book.cell(sheet, row + 2, 0, "Before you rely on this", book.style({"bold": True}))
    book.paragraphs(sheet, row + 3, [*caveats(result), *congestion_words(result), *limits])


def _write_matrix(book: Book, result: Result, unit: str) -> None:
    sheet, zones = book.sheet("Matrix"), result.study.zones
    trips = trip_matrix(result)
    trips = np.column_stack([trips, trips.sum(axis=1)])
    trips = np.vstack([trips, trips.sum(axis=0)])
    names, ids = [*zones.names, "Total"], [*zones.ids, ""]
    sheet.set_column(0, 0, 40)
    sheet.set_column(2, len(trips) + 1, 14, book.style({"num_format": TENTHS}))
    sheet.set_row(0, 62)
    sheet.freeze_panes(2, 2)
    sheet.repeat_rows(0, 1)
    sheet.repeat_columns(0, 1)
    sheet.set_print_scale(50)
    corner = f"Trips ({unit}) from the zone of each row to the zone of each column"
    book.row(sheet, 0, [corner, None, *names], book.heading)
    book.row(sheet, 1, ["Zone", "Zone id", *ids], book.heading)
    for row, (name, zone_id, cells) in enumerate(zip(names, ids, trips.tolist(), strict=True), 2):
        book.row(sheet, row, [name, zone_id], book.heading)
        book.row(sheet, row, [None, None, *cells])
