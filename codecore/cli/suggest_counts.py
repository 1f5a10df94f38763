"""`codecore suggest-counts`."""

from typing import Any

from codecore.analysis.siting.settings import SitingSettings
from codecore.cli.console import show_progress, show_warnings
from codecore.cli.parsing import EVERYTHING, Commands, add_command
from codecore.options import names


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, _run, "suggest-counts", "rank links to count next", EVERYTHING)
    parser.add_argument(
        "--number",
        type=int,
        metavar="N",
        help=f"how many new counts (default: {SitingSettings.number})",
    )
    parser.add_argument(
        "--rule-out",
        type=names,
        action="extend",
        metavar="A,B",
        help="link ids, street names or road classes that cannot be counted; may be repeated",
    )


def _run(out: str, **options: Any) -> None:
    from codecore.api.suggesting import suggest_counts

    found = suggest_counts(progress=show_progress, **options)
    found.write(out)
    summary = found.suggestion_summary
    show_warnings(summary["warnings"])
    print(
        f"{len(found.suggested_counts):,} new counts should cut the error of OD trips by about "
        f"{summary['od_gain']:.0%}, and of link flows by {summary['link_gain']:.0%}. "
        f"Results are in {out}."
    )
