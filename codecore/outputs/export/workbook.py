"""A result as an Excel workbook, whose first sheet says what the others are worth."""

import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from codecore.analysis.validation.fit import fit_figures
from codecore.counts.cleaning.combine import unit_words
from codecore.outputs.export.about import caveats, provenance
from codecore.outputs.export.matrix import trip_matrix, zone_table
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
from codecore.pipeline.result import Result

MOST_ROWS = 100_000
"""A tenth of Excel's limit, at which a workbook would take minutes to make and to open."""
MOST_MATRIX_ZONES = 1_000
_MOST_CHARACTERS = 32_767
_WHOLE, _TENTHS, _HUNDREDTHS, _SHARE = "#,##0", "#,##0.0", "#,##0.00", "0%"

# A sheet has these columns in this order, where its table has them: a heading and a number format.
_COLUMNS = {
    "origin_name": ("From", ""),
    "destination_name": ("To", ""),
    "name": ("Zone", ""),
    "site_id": ("Site", ""),
    "street": ("Street", ""),
    "from_street": ("From street", ""),
    "to_street": ("To street", ""),
    "direction": ("Direction", ""),
    "movement": ("Movement", ""),
    "role": ("Role", ""),
    "trips": ("Trips ({unit})", _TENTHS),
    "trips_out": ("Trips out ({unit})", _TENTHS),
    "trips_in": ("Trips in ({unit})", _TENTHS),
    "flow": ("Flow ({unit})", _TENTHS),
    "low": ("80% range, from ({unit})", _WHOLE),
    "high": ("80% range, to ({unit})", _WHOLE),
    "observed": ("Counted ({unit})", _WHOLE),
    "estimated": ("Estimated ({unit})", _WHOLE),
    "when_hidden": ("Estimated when hidden ({unit})", _WHOLE),
    "geh": ("GEH of the hourly flows", _TENTHS),
    "percent_error": ("Error (%)", _TENTHS),
    "criterion": ("Test", ""),
    "passes": ("Passes its test", ""),
    "suspect": ("Set aside as suspect", ""),
    "status": ("Status", ""),
    "reason": ("Why it was not used", ""),
    "counts_bear": ("A count bears on it", ""),
    "share": ("Share of the pair's trips", _SHARE),
    "free_flow_minutes": ("Free-flow time (min)", _TENTHS),
    "km": ("Length (km)", _HUNDREDTHS),
    "via": ("Main streets", ""),
    "kind": ("Kind", ""),
    "road_class": ("Road class", ""),
    "zone_id": ("Zone id", ""),
    "origin": ("From zone id", ""),
    "destination": ("To zone id", ""),
    "link_id": ("Link id", ""),
    "from_node": ("From node", ""),
    "via_node": ("Via node", ""),
    "to_node": ("To node", ""),
    "nodes": ("Nodes passed", ""),
}
_WIDE = {"origin_name", "destination_name", "name", "reason", "via", "link_id", "nodes"}
_WIDE |= {"street", "from_street", "to_street"}


class _Book:
    """Writes each value as its own type, so that text never becomes a formula or a link."""

    def __init__(self, content: io.BytesIO, footer: str) -> None:
        self.workbook = xlsxwriter.Workbook(content, {"in_memory": True})
        self.workbook.set_properties({"title": "Estimated traffic flows", "comments": footer})
        self.style = self.workbook.add_format
        self.heading = self.style(
            {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E8EDF2"}
        )

    def row(self, sheet: Any, row: int, values: Sequence[Any], style: Any = None) -> None:
        for column, value in enumerate(values):
            self.cell(sheet, row, column, value, style)

    def cell(self, sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        elif isinstance(value, int | float):
            if math.isfinite(value):
                sheet.write_number(row, column, value, style)
        elif isinstance(value, str) and value:
            if len(value) > _MOST_CHARACTERS:
                value = value[: _MOST_CHARACTERS - 1] + "…"
            if value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would take this for its own markup, and not escape it.
                parts = (value[0], value[1], value[2:], *filter(None, [style]))
                sheet.write_rich_string(row, column, *parts)
            else:
                sheet.write_string(row, column, value, style)


def workbook_files(result: Result) -> dict[str, bytes]:
    """Return the workbook."""
    content, unit = io.BytesIO(), unit_words(result.study.counts.hours)
    book = _Book(content, " ".join(provenance(result)))
    first, limits = book.workbook.add_worksheet("Summary"), []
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
        _write_table(book, name, movements_first(kept) if name == "Trips" else kept, unit)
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
    figures = [
        ("Network", study.network.name, "", ""),
        ("Counts", study.counts.source, "", ""),
        ("Method", method_name(result.method), "", result.reason),
        ("Zones", len(study.zones), _WHOLE, ""),
        ("Trips", trips, _WHOLE, f"{unit}; quote it as {total_words(trips, result.total_range)}"),
        ("Trips on which no count bears", result.uncounted_share, _SHARE, "of all trips"),
        ("Distance driven", result.vehicle_km, _WHOLE, distance),
    ]
    for role, rows in result.judged_fit.groupby("role"):
        fit, which = fit_figures(rows), f"{str(role).capitalize()} counts"
        figures += [
            (f"{which} compared", fit.sites, _WHOLE, "one for each site and direction"),
            (
                f"{which} that pass",
                fit.pass_rate,
                _SHARE,
                f"Over 85% should. {passing_words(rows)}",
            ),
            (f"{which} met within 10%", fit.within_10_percent, _SHARE, "suspect counts apart"),
            (f"{which}: typical error", fit.percent_rmse / 100, _SHARE, "%RMSE"),
        ]
    if hidden := result.hidden:
        ours, simple = hidden.percent_rmse / 100, hidden.regression_percent_rmse / 100
        figures += [
            ("Hidden-count error", ours, _SHARE, "%RMSE on counts hidden from the estimate"),
            ("Road-class error", simple, _SHARE, "the same, for a guess from road class"),
        ]
        for roads, found in {"Main": hidden.main_roads, "Minor": hidden.minor_roads}.items():
            if found:
                label, meaning = (
                    f"{roads} roads: typical factor",
                    "by which hidden counts are missed",
                )
                figures.append((label, found.typical_factor, _HUNDREDTHS, meaning))
    return figures


def _write_summary(book: _Book, sheet: Any, result: Result, limits: list[str]) -> None:
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for column, width in enumerate((34, 32, 60)):
        sheet.set_column(column, column, width)
    book.cell(sheet, 0, 0, "Estimated traffic flows", book.style({"bold": True, "font_size": 16}))
    prose = book.style({"text_wrap": True, "valign": "top"})

    def paragraphs(start: int, texts: list[str]) -> int:
        for row, text in enumerate(texts, start):
            sheet.merge_range(row, 0, row, 2, "", prose)
            book.cell(sheet, row, 0, text, prose)
            # Excel does not fit a row's height to merged cells.
            sheet.set_row(row, 15 * math.ceil(len(text) / 120) + 3)
        return start + len(texts) + 1

    row = paragraphs(1, provenance(result))
    book.row(sheet, row, ["Figure", "Value", "Unit or meaning"], book.heading)
    for label, value, form, meaning in _figures(result):
        row += 1
        book.row(sheet, row, [label, None, meaning], prose)
        style = book.style({"num_format": form or "General", "align": "left", "valign": "top"})
        book.cell(sheet, row, 1, value, style)
    book.cell(sheet, row + 2, 0, "Before you rely on this", book.style({"bold": True}))
    paragraphs(row + 3, [*caveats(result), *limits])


def _write_matrix(book: _Book, result: Result, unit: str) -> None:
    sheet, zones = book.workbook.add_worksheet("Matrix"), result.study.zones
    trips = trip_matrix(result)
    trips = np.column_stack([trips, trips.sum(axis=1)])
    trips = np.vstack([trips, trips.sum(axis=0)])
    names, ids = [*zones.names, "Total"], [*zones.ids, ""]
    sheet.set_column(0, 0, 40)
    sheet.set_column(2, len(trips) + 1, 14, book.style({"num_format": _TENTHS}))
    sheet.set_row(0, 62)
    sheet.freeze_panes(2, 2)
    corner = f"Trips ({unit}) from the zone of each row to the zone of each column"
    book.row(sheet, 0, [corner, None, *names], book.heading)
    book.row(sheet, 1, ["Zone", "Zone id", *ids], book.heading)
    for row, (name, zone_id, cells) in enumerate(zip(names, ids, trips.tolist(), strict=True), 2):
        book.row(sheet, row, [name, zone_id], book.heading)
        book.row(sheet, row, [None, None, *cells])


def _write_table(book: _Book, name: str, table: pd.DataFrame, unit: str) -> None:
    sheet = book.workbook.add_worksheet(name)
    columns = [column for column in _COLUMNS if column in table]
    for place, column in enumerate(columns):
        heading, form = _COLUMNS[column]
        style = book.style({"num_format": form}) if form else None
        sheet.set_column(place, place, 36 if column in _WIDE else 16, style)
        book.cell(sheet, 0, place, heading.format(unit=unit), book.heading)
        for row, value in enumerate(table[column].tolist(), start=1):
            book.cell(sheet, row, place, value)
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)
