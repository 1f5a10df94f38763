"""The workbook's sheets on the scenarios."""

from codecore.analysis.scenarios.model import Forecasts
from codecore.outputs.export.book import SIGNED, WHOLE, Book
from codecore.outputs.scenarios.tables import NOTICEABLE, link_changes
from codecore.outputs.scenarios.words import about_scenario


def write_scenarios(book: Book, forecasts: Forecasts, unit: str, most_rows: int) -> None:
    """Add a sheet on them all, and for each its streets and the trips that it moves."""
    if not forecasts:
        return
    sheet, row = book.page("Scenarios", "Scenarios", (40, 16, 16, 16, 19, 19)), 2
    headings = ["Today", "Scenario", "Change", "Its range, from", "Its range, to"]
    whole, change = (book.style({"num_format": form}) for form in (WHOLE, SIGNED))
    for number, (name, forecast) in enumerate(forecasts.items(), start=1):
        before, after, ranges = forecast.before, forecast.after, forecast.ranges
        book.row(sheet, row, [f"{number}. {name}", *headings], book.heading)
        for label, old, new, span in (
            ("Trips that have a route", before.trips, after.trips, None),
            ("Vehicle-km", before.vehicle_km, after.vehicle_km, ranges and ranges.vehicle_km),
            (
                "Vehicle-hours",
                before.vehicle_hours,
                after.vehicle_hours,
                ranges and ranges.vehicle_hours,
            ),
            ("Trips that take another route", 0, forecast.moved_trips, None),
            ("Trips left with no route", 0, forecast.stranded, None),
        ):
            if old is not None and new is not None:
                row += 1
                book.row(sheet, row, [label, old, new], whole)
                book.row(sheet, row, [None, None, None, new - old, *(span or ())], change)
        where = (
            f"Flows are in {unit}. The sheet Streets {number} has the links that change by half a "
            f"vehicle or more, and Moved {number} has whose trips take another route."
        )
        row = book.paragraphs(sheet, row + 1, [*about_scenario(name, forecast), where], columns=6)

        links = link_changes(forecast)
        links = links[(links["change"].abs() >= NOTICEABLE) | links["closed"]]
        links = links.sort_values("change", key=abs, ascending=False, kind="stable")
        book.table(f"Streets {number}", links.head(most_rows), unit)
        book.table(f"Moved {number}", forecast.moved.head(most_rows), unit)
