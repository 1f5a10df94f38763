"""`codecore.check_counts`."""

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from codecore.api.outputs import Outputs
from codecore.counts.combine import combine_rows
from codecore.export.counts import clean_table, count_summary, site_table
from codecore.inputs import Inputs
from codecore.loading.arguments import parsed
from codecore.loading.given import named_network, network_sources, with_options
from codecore.loading.parts import counts_of, matched_files
from codecore.options import ABOUT_COUNTS, Options
from codecore.progress import Progress, part_of, silent


@dataclass(frozen=True, eq=False, kw_only=True)
class CountCheck(Outputs):
    """What `check_counts` returns: each attribute is the file of the same name."""

    counts_clean: pd.DataFrame
    counts_by_site: pd.DataFrame
    counts_summary: dict[str, Any]
    mapping: dict[str, Any]


def check_counts(*, progress: Progress = silent, **options: Any) -> CountCheck:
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
    taken = {each.name for each in fields(Options) if each.metadata["group"] in ABOUT_COUNTS}
    if others := options.keys() - taken:
        raise TypeError(f"check_counts() got an unexpected keyword argument {min(others)!r}")
    options = parsed(options)
    chosen = Options(**options)
    progress(0, "Reading the counts")
    inputs = with_options(Inputs(), options)
    counts, matched = counts_of(inputs), None
    if network_sources(chosen) or inputs.corrections:
        _, network = named_network(chosen, inputs, counts, part_of(progress, 0.3, 0.8))
        progress(0.8, "Matching the counts to streets")
        matched, _ = matched_files(inputs, network, counts)
    sites, clean = matched or combine_rows(counts), clean_table(counts, matched)
    return CountCheck(
        counts_clean=clean,
        counts_by_site=site_table(sites),
        counts_summary=count_summary(counts, sites, clean),
        mapping=counts.settings.to_json(),
    )
