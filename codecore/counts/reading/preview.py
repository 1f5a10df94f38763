"""What a page needs to show how a count file is read, and to ask where that is in doubt."""

from contextlib import suppress
from dataclasses import dataclass, field

import pandas as pd

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.counts.directions import standard_directions
from codecore.counts.model import Counts
from codecore.counts.periods import row_times
from codecore.counts.reading.columns import column_roles
from codecore.counts.reading.layout import layout_of, mapping_of, own_columns
from codecore.counts.reading.read import counts_in
from codecore.counts.reading.sample import Sample
from codecore.counts.reading.source import count_table, filter_choices, kept_rows
from codecore.counts.reading.values import Candidates
from codecore.counts.remarks import Remarks
from codecore.counts.settings import CountSettings
from codecore.counts.worded_ways import heading_in

_ROWS_SHOWN = 20


@dataclass(eq=False)
class CountPreview:
    """As much as could be learned of a file. It has either `counts` or a `problem`."""

    first_rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Text under the file's own headings, by line."""
    columns: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The headings of each role, guessed or chosen."""
    classes: tuple[str, ...] = ()
    direction_codes: tuple[str, ...] = ()
    """The directions whose meaning the file does not give."""
    values: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Those of each column that has few enough to filter on."""
    years: tuple[int, ...] = ()
    dates: tuple[str, ...] = ()
    has_times: bool = False
    site_count: int = 1
    """How many ids the column of sites has."""
    counts: Counts | None = None
    problem: InputError | None = None
    """A `Question` where a choice settles it."""


def preview_counts(
    file: InputFile, settings: CountSettings, *, locations: InputFile | None = None
) -> CountPreview:
    """Return the guessed mapping and what can be chosen, even of a file that cannot yet be read."""
    preview = CountPreview()
    try:
        table = count_table(file, settings)
        shown = table.cells.head(_ROWS_SHOWN).set_axis(table.lines[:_ROWS_SHOWN])
        preview.first_rows = shown.set_axis(list(table.headings.values()), axis=1)
        whole, sample = table, Sample(table)
        preview.values = filter_choices(sample)
        if settings.where:
            sample = Sample(table := kept_rows(whole, settings, Remarks(table.name)))
        roles, values = column_roles(sample, own_columns(table, settings, locations)), None
    except InputError as problem:
        preview.problem = problem
        return preview
    # Reading the counts below meets the same faults, and reports the first.
    with suppress(InputError):
        layout = layout_of(sample, settings, locations)
        roles, values = layout.roles, layout.values
    with suppress(InputError):
        times = row_times(table, roles, settings, Remarks(table.name))
        preview.years = tuple(sorted(map(int, pd.Series(times.year).dropna().unique())))
        days = times.start.dropna().dt.normalize().unique() if times.has_dates else []
        preview.dates = tuple(sorted(f"{day:%Y-%m-%d}" for day in days))
        preview.has_times = times.has_times
    counted = values.columns if values else ()
    preview.has_times |= any(each.minute is not None for each in counted)
    preview.years = tuple(sorted({*preview.years, *(it.year for it in counted if it.year)}))
    preview.columns = mapping_of(table, roles, values, settings)
    if "site_id" in roles:
        preview.site_count = table.cells[roles["site_id"]].nunique()
    preview.classes = Candidates(sample, roles).classes
    written = {each.direction for each in counted}
    if column := roles.get("direction"):
        written |= set(table.cells[column][~table.missing(column)].unique())
    meanings = standard_directions(written, bearings=False)
    preview.direction_codes = tuple(
        sorted(it for it in written if meanings[it] is None and not heading_in(it))
    )
    try:
        preview.counts = counts_in(whole, settings, locations)
        preview.columns = dict(preview.counts.settings.columns)
    except InputError as problem:
        preview.problem = problem
    return preview
