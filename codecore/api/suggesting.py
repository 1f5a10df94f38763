"""`codecore.suggest_counts`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from codecore import __version__
from codecore.analysis.siting.suggest import suggest_links
from codecore.api.outputs import Outputs
from codecore.counts.combine import unit_words
from codecore.counts.unused import count_warnings
from codecore.export.siting import suggestion_table
from codecore.loading import arguments, load, saved_in
from codecore.options import names
from codecore.progress import Progress, part_of, silent
from codecore.settings import overridden


@dataclass(frozen=True, eq=False, kw_only=True)
class Suggestions(Outputs):
    """What `suggest_counts` returns: each attribute is the file of the same name."""

    suggested_counts: pd.DataFrame
    suggestion_summary: dict[str, Any]


def suggest_counts(
    *,
    number: int | None = None,
    rule_out: str | Sequence[str] | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Suggestions:
    """Rank the links on which new counts would most reduce the uncertainty.

    Parameters
    ----------
    number
        How many counts there is a budget for: by default 10, or as in the saved study.
    rule_out
        Ids of links, names or numbers of streets, or road classes, that cannot be counted.
    progress
        Called with the share done, from 0 to 1, and what is being done.
    **options
        As for `estimate`, but `counts` may be left out.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or no link is left to count.
    """
    listed = names(rule_out) if isinstance(rule_out, str) else rule_out
    ruled_out = None if listed is None else tuple(map(str, listed))
    earlier = saved_in(options)
    budget = arguments.number("number", number, int)
    settings = overridden(earlier.inputs.siting, number=budget, ruled_out=ruled_out)
    study = load(options, part_of(progress, 0, 0.3), needs_counts=False, earlier=earlier).study
    found = suggest_links(study.problem(), settings, part_of(progress, 0.3, 1))
    return Suggestions(
        suggested_counts=suggestion_table(study.network, found),
        suggestion_summary={
            "counts_used": int(study.counts.used.sum()),
            "od_gain": float(found.od_gain[-1]),
            "link_gain": float(found.link_gain[-1]),
            "hours": study.counts.hours,
            "unit": unit_words(study.counts.hours),
            "versions": {"codecore": __version__},
            "warnings": [*count_warnings(study.counts), *found.warnings],
        },
    )
