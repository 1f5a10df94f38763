"""From a table's cells to one observation for each count, however many a row holds."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from codecore.core.errors import InputError
from codecore.core.notices import Level
from codecore.counts.directions import SPLIT
from codecore.counts.headings import ValueColumn
from codecore.counts.reading.values import Values
from codecore.counts.remarks import Remarks, listed
from codecore.tables.model import Table

MAX_OBSERVATIONS = 20_000_000


def observations(
    table: Table, roles: Mapping[str, str], values: Values, remarks: Remarks
) -> pd.DataFrame:
    """Return the counts in the file's order, with what their headings say.

    The columns are `source` (the table's row), `count`, `written` (a cell that is no number),
    `direction`, `movement`, `lane`, `minute` and `minutes`.
    """
    whole = _from_columns(table, values) if values.columns else None
    doubts = (table.point_notice(each.column, Level.WARNING) for each in values.columns)
    remarks.notes += islice(filter(None, doubts), 1)
    if "split" in roles:
        return _from_text(table, roles["split"], whole, remarks)
    assert whole is not None
    headings = [repr(table.headings[each.column]) for each in values.columns]
    if len(headings) > 1:
        is_added = len({each.label for each in values.columns}) < len(headings)
        how = "with vehicle classes added up" if is_added else "each a count of its own"
        remarks.note("count_columns", f"counts are from the columns {listed(headings)}, {how}.")
    elif values.columns[0].column != "count":
        remarks.note("count_columns", f"counts are from the column {headings[0]}{values.why}.")
    return whole


def _from_columns(table: Table, values: Values) -> pd.DataFrame:
    groups: dict[object, list[ValueColumn]] = defaultdict(list)
    for each in values.columns:
        groups[each.label].append(each)
    if (size := len(table) * len(groups)) > MAX_OBSERVATIONS:
        raise InputError(
            f"{table.name} holds {size:,} counts, and the limit is {MAX_OBSERVATIONS:,}. Keep "
            "only the sites and days that you need."
        )
    counts = np.zeros((len(table), len(groups)))
    written = np.full(counts.shape, "", dtype=object)
    for place, group in enumerate(groups.values()):
        for each in group:
            numbers = table.numbers(each.column, lenient=True)
            total = counts[:, place]
            # A negative class must not hide in a sum.
            negative = (numbers < 0) | (total < 0)
            counts[:, place] = np.where(negative, np.fmin(total, numbers), total + numbers)
            if np.isnan(numbers).any():
                text = np.isnan(numbers) & ~table.missing(each.column)
                written[text, place] = table.cells[each.column][text]
    labels = pd.DataFrame([vars(group[0]) for group in groups.values()])
    labels = labels.drop(columns=["column", "stem"]).astype({"minute": float, "minutes": float})
    found = labels.take(np.tile(np.arange(len(groups)), len(table))).reset_index(drop=True)
    return found.assign(
        source=np.repeat(np.arange(len(table)), len(groups)),
        count=counts.ravel(),
        written=written.ravel(),
    )


def _from_text(
    table: Table, column: str, whole: pd.DataFrame | None, remarks: Remarks
) -> pd.DataFrame:
    """Return the counts in `North Bound: 7500 / South Bound: 8100`, where they make the total."""
    pieces = table.cells[column].str.extractall(SPLIT)
    source = pieces.index.get_level_values(0).to_numpy()
    numbers = replace(
        table,
        cells=pd.DataFrame({column: pieces[1].to_numpy()}, dtype="str"),
        lines=table.lines[source],
        headings={column: table.headings[column]},
    ).numbers(column, lenient=True)
    blank = {"movement": "", "lane": "", "minute": np.nan, "minutes": np.nan, "written": ""}
    split = pd.DataFrame(
        {"source": source, "count": numbers, "direction": pieces[0].str.strip().to_numpy()} | blank
    )
    rows = np.arange(len(table))
    sums = split.groupby("source")["count"].sum().reindex(rows).to_numpy()
    if whole is None or len(whole) != len(table):
        whole = pd.DataFrame({"source": rows, "count": np.nan, "direction": ""} | blank)
    differs = np.abs(sums - whole["count"].to_numpy()) > 0.02 * sums + 1
    fact = f"counts are from the text in {table.headings[column]!r}, by direction."
    remarks.note("count_columns", fact)
    if differs.any():
        remarks.warn(
            "split_differs",
            f"the directions do not add up to the total on lines {listed(table.lines[differs])}, "
            "so the total was taken there.",
        )
    parts = [split[~differs[source]], whole[differs | np.isnan(sums)]]
    return pd.concat(parts).sort_values("source", kind="stable").reset_index(drop=True)
