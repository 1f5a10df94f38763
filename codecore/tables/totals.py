"""A table of the trips out of and into zones."""

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import note
from codecore.tables.demand import filled_table, framed
from codecore.tables.guard import unguarded
from codecore.tables.matrices.model import trips_in
from codecore.tables.numbers import parsed_numbers
from codecore.tables.read import Table

ZONE = ("zone", "zone_id", "taz", "zone_number", "id", "zone_name", "name")
OUT = ("trips_out", "out", "outbound", "origins", "productions", "production", "departures")
IN = ("trips_in", "in", "inbound", "destinations", "attractions", "attraction", "arrivals")
ERROR = ("error", "relative_error")


def read_zone_totals(file: InputFile) -> pd.DataFrame:
    """Return `zone`, `trips_out`, `trips_in` and `error`, with NaN for what is not given."""
    table = filled_table(file, (*ZONE, *OUT, *IN, *ERROR))
    zone = unguarded(table.text(table.require(*ZONE), required=True))
    out, into = table.find(*OUT), table.find(*IN)
    if out is None and into is None:
        raise InputError(
            f"{file.name} has no column 'trips_out' or 'trips_in'. Its columns are "
            f"{table.listed_headings}. Add one or both, or rename the right ones."
        )
    totals = {
        "trips_out": trips_in(table, out),
        "trips_in": trips_in(table, into),
    }
    if np.isnan(list(totals.values())).all():
        raise InputError(f"{file.name} has no totals. Fill in trips_out or trips_in for a zone.")
    errors = relative_errors(table, table.find(*ERROR))
    frame = framed(table, {"zone": zone} | totals | {"error": errors})
    if None in (out, into):
        lacking = "trips_out" if out is None else "trips_in"
        fact = f"{file.name} has no column {lacking!r}, so those are left free."
        frame.attrs["notes"] += (note("totals_left_free", fact),)
    return frame


def relative_errors(table: Table, column: str | None) -> Floats:
    """Return each row's relative error, from shares (0.05) or percentages (5%)."""
    if column is None:
        return table.numbers(None)
    cells = table.cells[column]
    errors = parsed_numbers(cells.str.rstrip("% ").str.replace(",", "."), ".")
    errors[cells.str.endswith("%").to_numpy() | ("%" in table.headings[column])] /= 100
    table.refuse(
        ~((errors >= 0) & (errors <= 1)) & ~table.missing(column),
        column,
        "is not a relative error. Write a share such as 0.05, or a percentage such as 5%.",
    )
    return errors
