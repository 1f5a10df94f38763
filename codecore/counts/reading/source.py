"""From a count file of any format to one table, with only the rows that the user keeps."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from codecore.core.errors import InputError
from codecore.core.files import InputFile, TableHints
from codecore.core.notices import about
from codecore.counts import vocabulary
from codecore.counts.model import check_count
from codecore.counts.reading.columns import column_named
from codecore.counts.reading.reports import report_table, with_title_facts
from codecore.counts.reading.sample import Sample
from codecore.counts.remarks import Remarks, listed
from codecore.counts.settings import CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.tables.features import feature_table
from codecore.tables.formats.archive import unpacked_table
from codecore.tables.formats.compressed import GZIP
from codecore.tables.formats.layers import is_gis_file, read_layer
from codecore.tables.formats.sumo_data import is_xml, sumo_table
from codecore.tables.model import Table
from codecore.tables.read import read_grid, table_in

_MOST_COLUMNS = 2_000
_LAYER_WORDS = ("count", "traffic", "site", "detector", "station")


def count_table(file: InputFile, settings: CountSettings) -> Table:
    """Return the table of a count file or a list of sites, which must have rows."""
    named = [heading for _, headings in settings.columns for heading in headings]
    hints = {name: own or getattr(settings, name) for name, own in vars(file.hints).items()}
    file, expected = replace(file, hints=TableHints(**hints)), [*vocabulary.HEADINGS, *named]
    if file.data.startswith(GZIP):
        file = unpacked_table(file)[0]
    if is_gis_file(file):
        table = feature_table(read_layer(file, prefer=_LAYER_WORDS), file.hints)
    elif is_xml(file):
        table = sumo_table(file)
    else:
        grid = read_grid(file, expected, partial(_check_shape, file.name, settings))
        report = None if settings.header_rows else report_table(grid)
        table = report or with_title_facts(table_in(grid, expected, settings.header_rows))
    if not len(table):
        raise InputError(
            f"{file.name} has no rows below what were taken for its column names "
            f"({table.listed_headings}). Add the rows, or give the line of the headings"
            + about("header_rows")
            + "."
        )
    return table


def _check_shape(source: str, settings: CountSettings, lines: int, columns: int) -> None:
    if columns > _MOST_COLUMNS:
        raise InputError(
            f"{source} has {columns:,} columns, and the limit for counts is {_MOST_COLUMNS:,}. "
            "Keep only those that you need."
        )
    if not settings.where:
        check_count(source, lines - 1)


def kept_rows(table: Table, settings: CountSettings, remarks: Remarks) -> Table:
    """Return the rows that pass the user's filters."""
    for heading, values in settings.where:
        cells = table.cells[column_named(table, heading, "to filter on", about("where"))]
        folded = cells.str.casefold()
        if absent := [it for it in values if not (folded == it.casefold()).any()]:
            raise InputError(
                f"{table.name} has no row with {absent[0]!r} in the column {heading!r}"
                + about("where")
                + f". Choose from {listed(map(repr, cells.unique()[:100]), most=20)}."
            )
        kept = folded.isin([value.casefold() for value in values]).to_numpy()
        which = f"{listed(map(repr, values))} in {heading!r}"
        fact = f"Only rows with {which} are kept ({kept.sum():,} of {len(kept):,})."
        remarks.state(Topic.ROW, Basis.CHOSEN, fact)
        table = table.only(kept)
    return table


def filter_choices(sample: Sample, most: int = 200) -> dict[str, tuple[str, ...]]:
    """Return the values of each column that has few enough to choose from."""
    table, found = sample.table, {}
    for column in table.columns[:most]:
        if (
            len(set(sample.filled(column))) <= most
            and len(values := pd.unique(table.cells[column])) <= most
        ):
            found[table.headings[column]] = tuple(np.sort(np.asarray(values, dtype=object)))
    return found
