"""`codecore suggest-counts`."""

from typing import Any

from codecore.api.suggesting import suggest_counts
from codecore.cli.console import show_progress, show_warnings


def run(out: str, **options: Any) -> None:
    """Write the results, and say what they hold."""
    found = suggest_counts(progress=show_progress, **options)
    found.write(out)
    summary = found.suggestion_summary
    show_warnings(summary["warnings"])
    print(
        f"{len(found.suggested_counts):,} new counts should cut the error of OD trips by about "
        f"{summary['od_gain']:.0%}, and of link flows by {summary['link_gain']:.0%}. "
        f"Results are in {out}."
    )
