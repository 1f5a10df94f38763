"""`codecore.check_counts`."""

from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from codecore.api.keywords import CheckKeywords, taking
from codecore.api.loading import source_of, sources_in, workbench_for
from codecore.api.options import parsed
from codecore.api.outputs import Outputs
from codecore.core.progress import Progress, part_of, silent
from codecore.counts.mapping import mapping_json
from codecore.outputs.export.counts import clean_table, count_summary, site_table
from codecore.pipeline.stages.counts import COUNTS, READING


@dataclass(frozen=True, eq=False, kw_only=True)
class CountCheck(Outputs):
    """What `check_counts` returns: each attribute is the file of the same name."""

    counts_clean: pd.DataFrame
    counts_by_site: pd.DataFrame
    counts_summary: dict[str, Any]
    mapping: dict[str, Any]


@taking(CheckKeywords)
def check_counts(*, progress: Progress = silent, **options: Unpack[CheckKeywords]) -> CountCheck:
    """Show how a count file is understood, and with a network how it is matched.

    Parameters
    ----------
    progress
        Called with the share done, from 0 to 1, and what is being done.
    **options
        The flags of `codecore check-counts`, with underscores for hyphens. `column` and
        `direction` also take dictionaries.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or the file can be read in two ways.
    CodeError
        If a download fails.
    """
    progress(0, "Reading the counts")
    work = workbench_for(given := parsed(options))
    reading = work.make(READING)
    counts, matched = reading.counts(), None
    if sources_in(given) or work.inputs.corrections:
        work.change("source", source_of(work, given))
        matched = work.make(COUNTS, part_of(progress, 0.3, 1)).matched
    sites, clean = matched or reading.sites, clean_table(counts, matched)
    assert sites is not None
    return CountCheck(
        counts_clean=clean,
        counts_by_site=site_table(sites),
        counts_summary=count_summary(counts, sites, clean),
        mapping=mapping_json(counts.settings),
    )
