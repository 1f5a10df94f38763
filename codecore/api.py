"""What Python programs may rely on. The commands are these functions with a parser in front."""

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from codecore.counts.combine import combine_rows
from codecore.export.counts import clean_table, count_summary, site_table
from codecore.export.folder import json_bytes, write_files
from codecore.export.tables import csv_bytes, fit_table, link_table, od_table, path_table, summary
from codecore.loading import (
    load_corrections,
    load_counts,
    load_network,
    load_study,
    matched_files,
    network_sources,
)
from codecore.options import ABOUT_COUNTS, File, Options
from codecore.progress import Progress, part_of, silent
from codecore.study import run_study


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """What `estimate` returns: each attribute is the file of the same name."""

    link_flows: pd.DataFrame
    od_matrix: pd.DataFrame
    path_flows: pd.DataFrame
    counts_fit: pd.DataFrame
    summary: dict[str, Any]

    def write(self, folder: File) -> None:
        """Write the files into `folder`, which is made if need be."""
        _write(self, folder)


def estimate(*, progress: Progress = silent, **options: Any) -> Estimate:
    """Estimate OD, path and link flows from counts.

    Parameters
    ----------
    progress
        Called with the share done, from 0 to 1, and what is being done.
    **options
        The flags of `codecore estimate`, with underscores for hyphens, such as `network`,
        `counts`, `method` and `max_detour`. A limit of None is off.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or no flows meet exact counts.
    CodeError
        If a download or a solver fails.
    """
    study = load_study(Options(**options), part_of(progress, 0, 0.3))
    result = run_study(study, part_of(progress, 0.3, 1))
    return Estimate(
        link_flows=link_table(result),
        od_matrix=od_table(result),
        path_flows=path_table(result),
        counts_fit=fit_table(result),
        summary=summary(result),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class CountCheck:
    """What `check_counts` returns: each attribute is the file of the same name."""

    counts_clean: pd.DataFrame
    counts_by_site: pd.DataFrame
    counts_summary: dict[str, Any]
    mapping: dict[str, Any]

    def write(self, folder: File) -> None:
        """Write the files into `folder`, which is made if need be."""
        _write(self, folder)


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
    chosen = Options(**options)
    progress(0, "Reading the counts")
    counts, corrections = load_counts(chosen, chosen.counts), load_corrections(chosen)
    matched = None
    if network_sources(chosen) or corrections:
        network = load_network(chosen, part_of(progress, 0.3, 0.8), counts)
        progress(0.8, "Matching the counts to streets")
        matched, _ = matched_files(chosen, network, corrections, counts)
    sites, clean = matched or combine_rows(counts), clean_table(counts, matched)
    return CountCheck(
        counts_clean=clean,
        counts_by_site=site_table(sites),
        counts_summary=count_summary(counts, sites, clean),
        mapping=counts.settings.to_json(),
    )


def _write(outputs: object, folder: File) -> None:
    files = {}
    for name, value in vars(outputs).items():
        if isinstance(value, pd.DataFrame):
            files[f"{name}.csv"] = csv_bytes(value)
        else:
            files[f"{name}.json"] = json_bytes(value)
    write_files(folder, files)
