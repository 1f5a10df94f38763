"""An Excel workbook in which every column has its heading, and text stays text."""

import io
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
import xlsxwriter

from codecore.outputs.answers.words import ROAD_HEADINGS
from codecore.outputs.export.classes import class_headings

_MOST_CHARACTERS = 32_767
_A4 = 9
WHOLE, TENTHS, HUNDREDTHS, SHARE = "#,##0", "#,##0.0", "#,##0.00", "0%"
SIGNED = "+#,##0;-#,##0;0"
_YES_OR_NO = '"Yes";"Yes";"No"'
_HEADING = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E8EDF2"}
_AS_TEXT = {"align": "left", "indent": 1}

# A sheet has these columns in this order, where its table has them: a heading and a number format.
_COLUMNS = {
    "cordon": ("Cordon", ""),
    "area": ("Area", ""),
    "vehicles": ("Vehicles", ""),
    "traffic": ("Traffic", ""),
    "junction": ("Junction", ""),
    "from_junction": ("From junction", ""),
    "to_junction": ("To junction", ""),
    "from_arm": ("From arm", ""),
    "to_arm": ("To arm", ""),
    "origin_name": ("From", ""),
    "destination_name": ("To", ""),
    "name": ("Zone", ""),
    "site_id": ("Site", ""),
    "street": ("Street", ""),
    "from_street": ("From street", ""),
    "heading_in": ("Heading in", ""),
    "to_street": ("To street", ""),
    "heading_out": ("Heading out", ""),
    "turns_at": ("At", ""),
    "direction": ("Direction", ""),
    "starts_at": ("Starts at", ""),
    "ends_at": ("Ends at", ""),
    "placed_on": ("Placed on", ""),
    "between": ("At or between", ""),
    "movement": ("Movement", ""),
    "role": ("Role", ""),
    "trips": ("Trips ({unit})", TENTHS),
    "trips_out": ("Trips out ({unit})", TENTHS),
    "trips_in": ("Trips in ({unit})", TENTHS),
    "through": ("Through traffic ({unit})", WHOLE),
    "flow": ("Flow ({unit})", TENTHS),
    "through_share": ("Through traffic's share of the flow", SHARE),
    "through_km": ("Through traffic's vehicle-km on the whole street", WHOLE),
    "pcu": ("Flow in PCU", TENTHS),
    "counted_out": ("Counted leaving ({unit})", WHOLE),
    "counted_in": ("Counted arriving ({unit})", WHOLE),
    "difference": ("Difference", SIGNED),
    "disagrees": ("The counts disagree", _YES_OR_NO),
    "side_streets": ("Side streets between", WHOLE),
    "balanced_out": ("Balanced, leaving ({unit})", WHOLE),
    "balanced_in": ("Balanced, arriving ({unit})", WHOLE),
    "low": ("80% range, from ({unit})", WHOLE),
    "high": ("80% range, to ({unit})", WHOLE),
    "speed_kmh": ("Congested speed (km/h)", WHOLE),
    "volume_over_capacity": ("Volume over capacity", HUNDREDTHS),
    "base": ("Today ({unit})", WHOLE),
    "scenario": ("Scenario ({unit})", WHOLE),
    "change": ("Change ({unit})", SIGNED),
    "change_low": ("Range of the change, from", SIGNED),
    "change_high": ("Range of the change, to", SIGNED),
    "sign_unsure": ("Even its sign is unsure", _YES_OR_NO),
    "closed": ("Closed", _YES_OR_NO),
    "development": ("Developments' own trips ({unit})", TENTHS),
    "development_share": ("Their share of the flow", SHARE),
    "moved": ("Take another route ({unit})", TENTHS),
    "minutes_before": ("Minutes before", TENTHS),
    "minutes_after": ("Minutes after", TENTHS),
    "stranded": ("Left with no route ({unit})", TENTHS),
    "observed": ("Counted ({unit})", WHOLE),
    "estimated": ("Estimated ({unit})", WHOLE),
    "when_hidden": ("Estimated when hidden ({unit})", WHOLE),
    "geh": ("GEH of the hourly flows", TENTHS),
    "percent_error": ("Error (%)", TENTHS),
    "criterion": ("Test", ""),
    "passes": ("Passes its test", _YES_OR_NO),
    "suspect": ("Set aside as suspect", _YES_OR_NO),
    "status": ("Status", ""),
    "reason": ("Why it was not used", ""),
    "counts_bear": ("A count bears on it", _YES_OR_NO),
    "share": ("Share of the pair's trips", SHARE),
    "free_flow_minutes": ("Free-flow time (min)", TENTHS),
    "km": ("Length (km)", HUNDREDTHS),
    "via": ("Main streets", ""),
    "kind": ("Kind", ""),
    "residential": ("Residential", _YES_OR_NO),
    "road_class": ("Road class", ""),
    **{name: (heading, WHOLE) for name, heading in ROAD_HEADINGS.items()},
    "road_number": ("Road number", ""),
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
_WIDE |= {"cordon", "area", "junction", "from_junction", "to_junction", "from_arm", "to_arm"}
_WIDE |= {
    "street",
    "between",
    "from_street",
    "to_street",
    "turns_at",
    "starts_at",
    "ends_at",
    "placed_on",
}


class Book:
    """Writes each value as its own type, so that text never becomes a formula or a link."""

    def __init__(self, content: io.BytesIO, footer: str) -> None:
        self.workbook = xlsxwriter.Workbook(content, {"in_memory": True})
        self.workbook.set_properties({"title": "Estimated traffic flows", "comments": footer})
        self.style = self.workbook.add_format
        self.prose = self.style({"text_wrap": True, "valign": "top"})
        self.heading = self.style(_HEADING)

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

    def sheet(self, name: str) -> Any:
        """Add a sheet that prints across A4, with its name and the page's number at the foot."""
        sheet = self.workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def page(self, name: str, title: str, widths: Sequence[int]) -> Any:
        """Add a sheet for words and a few figures."""
        sheet = self.sheet(name)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        self.cell(sheet, 0, 0, title, self.style({"bold": True, "font_size": 16}))
        return sheet

    def paragraphs(self, sheet: Any, start: int, texts: Sequence[str], columns: int = 3) -> int:
        """Write each text across a page, and return the row after the blank one that follows."""
        for row, text in enumerate(texts, start):
            sheet.merge_range(row, 0, row, columns - 1, "", self.prose)
            self.cell(sheet, row, 0, text, self.prose)
            # Excel does not fit a row's height to merged cells.
            sheet.set_row(row, 15 * math.ceil(len(text) / 120) + 3)
        return start + len(texts) + 1

    def table(self, name: str, table: pd.DataFrame, unit: str) -> None:
        """Add a sheet with those of the table's columns that have a heading."""
        sheet = self.sheet(name)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        columns = _headings(table, unit)
        for place, (column, (heading, form)) in enumerate(columns.items()):
            # A heading stands over its figures, and text stands clear of the figures before it.
            style = self.style({"num_format": form} if form else _AS_TEXT)
            above = self.style(_HEADING | ({"align": "right"} if form else _AS_TEXT))
            sheet.set_column(place, place, 36 if column in _WIDE else 16, style)
            self.cell(sheet, 0, place, heading, above)
            for row, value in enumerate(table[column].tolist(), start=1):
                self.cell(sheet, row, place, value)
        sheet.set_row(0, 48)
        # A route's nodes run far beyond their column, and would shrink the printed page.
        sheet.print_area(0, 0, len(table), len(columns) - 1)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table), len(columns) - 1)


def _headings(table: pd.DataFrame, unit: str) -> dict[str, tuple[str, str]]:
    """Return each column's heading and format, with the vehicle classes after their total."""
    known = {
        name: (it.format(unit=unit), form) for name, (it, form) in _COLUMNS.items() if name in table
    }
    parts = class_headings(table.columns, {name: heading for name, (heading, _) in known.items()})
    if "area" in known and "road_class" in known:
        # In totals by road, the class names the row.
        known = {name: known[name] for name in ("area", "road_class")} | known
    found = {}
    for name, (heading, form) in known.items():
        found[name] = heading, form
        found |= {it: (words, form) for it, (whole, words) in parts.items() if whole == name}
    return found
