"""The cells of an OD matrix, whatever layout they came in."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats, Ints, Strings
from codecore.core.errors import InputError
from codecore.core.notices import Notice
from codecore.core.settings import MOST_TRIPS
from codecore.tables.guard import unguarded
from codecore.tables.model import Table

MOST_CELLS = 9_000_000
"""A full matrix of 3,000 zones. Parsing a cell's text takes some 250 bytes."""


@dataclass(frozen=True, eq=False)
class Cells:
    """A value for each cell that is not empty. `origin` and `destination` index the labels."""

    source: str
    origins: Strings
    destinations: Strings
    origin: Ints
    destination: Ints
    trips: Floats
    lines: Ints
    notes: tuple[Notice, ...] = ()

    def only(self, kept: Bools) -> "Cells":
        """Return some of the cells."""
        if kept.all():
            return self
        origin, destination, lines = self.origin[kept], self.destination[kept], self.lines[kept]
        trips = self.trips[kept]
        return replace(self, origin=origin, destination=destination, trips=trips, lines=lines)

    def noting(self, *notes: Notice) -> "Cells":
        """Return the cells with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def frame(self) -> pd.DataFrame:
        """Return `origin`, `destination`, `trips`, `file` and `row`, and the notes in `attrs`."""

        def texts(labels: Strings, codes: Ints) -> "pd.Series[str]":
            return pd.Series(pd.array(unguarded(labels), dtype="str").take(codes))

        columns = {
            "origin": texts(self.origins, self.origin),
            "destination": texts(self.destinations, self.destination),
            "trips": self.trips,
        }
        frame = pd.DataFrame(columns | {"file": self.source, "row": self.lines}, copy=False)
        frame.attrs["notes"] = self.notes
        return frame


def listed_cells(
    source: str, ends: "list[pd.Series[str]]", trips: Floats, lines: Ints, notes: tuple[Notice, ...]
) -> Cells:
    """Return cells from each one's origin and destination as text."""
    (origin, origins), (destination, destinations) = map(pd.factorize, ends)
    down, across = (np.asarray(each, dtype=object) for each in (origins, destinations))
    return Cells(source, down, across, origin, destination, trips, lines, notes)


def check_cells(source: str, number: int) -> None:
    """Refuse a matrix that is too large to parse."""
    if number > MOST_CELLS:
        raise InputError(
            f"{source} has {number:,} cells, and the limit is {MOST_CELLS:,}. Cut it to the area, "
            "or export it as OMX."
        )


def trips_in(
    table: Table, column: str | None, *, required: bool = False, grouped: bool = True
) -> Floats:
    """Return a column of numbers of trips or vehicles, with NaN for empty cells."""
    trips = table.numbers(column, required=required, grouped=grouped, minimum=0)
    if column:
        problem = f"is above {MOST_TRIPS:,.0f}, which is not a number of trips. Correct it."
        table.refuse(trips > MOST_TRIPS, column, problem)
    return trips


def stacked(like: Table, cells: "pd.Series[str]", lines: Ints) -> Table:
    """Return cells as the one column `trips`, so that they are parsed with one decimal mark."""
    check_cells(like.name, len(cells))
    frame = cells.reset_index(drop=True).to_frame("trips")
    return replace(like, cells=frame, lines=lines, headings={"trips": "trips"})
