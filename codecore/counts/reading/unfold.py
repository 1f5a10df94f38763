"""From a table's cells to one observation for each count, however many a row holds."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from codecore.core.notices import Level
from codecore.counts.directions import SPLIT
from codecore.counts.headings import ValueColumn
from codecore.counts.reading.values import Values
from codecore.counts.remarks import Remarks, listed
from codecore.counts.statements import Basis, Topic
from codecore.tables.model import Table

_BLANK: dict[str, object] = dict.fromkeys(("movement", "lane", "written"), "") | {"is_arm": False}
_BLANK |= dict.fromkeys(("minute", "minutes", "year"), np.nan)
_MOST_DOUBTED = 50
_FEWEST_MARKS = 3
_NO_DATA = (-1, -9, -99, -999, -9999)


def observations(
    table: Table, roles: Mapping[str, str], values: Values, remarks: Remarks
) -> pd.DataFrame:
    """Return the counts in the file's order, with what their headings say.

    The columns are `source` (the table's row), `count`, `written` (a cell that is no number),
    `direction`, `movement`, `lane`, `minute`, `minutes`, `year` and `is_arm`.
    """
    if values.are_vehicles:
        return pd.DataFrame(
            {"source": np.arange(len(table)), "count": 1.0, "direction": ""} | _BLANK
        )
    whole = _from_columns(table, values, remarks) if values.columns else None
    doubts = (
        table.point_notice(each.column, Level.WARNING) for each in values.columns[:_MOST_DOUBTED]
    )
    remarks.notes += islice(filter(None, doubts), 1)
    if "split" in roles:
        return _from_text(table, roles["split"], whole, remarks)
    assert whole is not None
    return whole


def _from_columns(table: Table, values: Values, remarks: Remarks) -> pd.DataFrame:
    groups: dict[object, list[ValueColumn]] = defaultdict(list)
    for each in values.columns:
        groups[each.label].append(each)
    marks: set[str] = set()
    counts = np.zeros((len(table), len(groups)))
    written = np.full(counts.shape, "", dtype=object)
    for place, group in enumerate(groups.values()):
        for each in group:
            numbers = table.numbers(each.column, lenient=True)
            if (is_mark := np.isin(numbers, _NO_DATA)).sum() >= _FEWEST_MARKS:
                marks.add(f"{numbers[is_mark][0]:g}")
                numbers[is_mark] = np.nan
            else:
                is_mark[:] = False
            if each.year:
                # A table by years has 0 for a year with no survey.
                is_mark |= numbers == 0
                numbers[is_mark] = np.nan
            total = counts[:, place]
            # A negative class must not hide in a sum.
            negative = (numbers < 0) | (total < 0)
            counts[:, place] = np.where(negative, np.fmin(total, numbers), total + numbers)
            if np.isnan(numbers).any():
                text = np.isnan(numbers) & ~table.missing(each.column) & ~is_mark
                written[text, place] = table.cells[each.column][text]
    # A word that stands for a count again and again is the publisher's mark for none.
    words = pd.Series(written[written != ""], dtype="str").value_counts()
    marks |= {*words.index[(words >= _FEWEST_MARKS) & ~words.index.str.contains(r"\d")]}
    if marks:
        written[pd.DataFrame(written).isin(marks).to_numpy()] = ""
        remarks.note(
            "placeholders", f"{listed(map(repr, sorted(marks)))} is taken to mean no count."
        )
    labels = pd.DataFrame([vars(group[0]) for group in groups.values()])
    labels = labels.drop(columns=["column", "stem", "is_moment"]).astype(
        dict.fromkeys(("minute", "minutes", "year"), float)
    )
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
    split = pd.DataFrame(
        {"source": source, "count": numbers, "direction": pieces[0].str.strip().to_numpy()} | _BLANK
    )
    rows = np.arange(len(table))
    sums = split.groupby("source")["count"].sum().reindex(rows).to_numpy()
    if whole is None or len(whole) != len(table):
        whole = pd.DataFrame({"source": rows, "count": np.nan, "direction": ""} | _BLANK)
    differs = np.abs(sums - whole["count"].to_numpy()) > 0.02 * sums + 1
    fact = f"Its counts by direction are in the text of {table.headings[column]!r}."
    remarks.state(Topic.ROW, Basis.READ, fact)
    if differs.any():
        remarks.warn(
            "split_differs",
            f"the directions do not add up to the total on lines {listed(table.lines[differs])}, "
            "so the total was taken there.",
        )
    parts = [split[~differs[source]], whole[differs | np.isnan(sums)]]
    return pd.concat(parts).sort_values("source", kind="stable").reset_index(drop=True)
