"""`codecore check-counts`."""

from typing import Any

from codecore.cli.console import show_progress, show_warnings
from codecore.cli.parsing import Commands, add_command
from codecore.options import ABOUT_COUNTS


def add_to(commands: Commands) -> None:
    """Add the command."""
    add_command(commands, _run, "check-counts", "show how a count file is understood", ABOUT_COUNTS)


def _run(out: str, **options: Any) -> None:
    from codecore.api.checking import check_counts

    check = check_counts(progress=show_progress, **options)
    check.write(out)
    summary = check.counts_summary
    show_warnings(summary["warnings"])
    columns = check.mapping["columns"].items()
    roles = [f"{role}={them[0]}{' and others' * (len(them) > 1)}" for role, them in columns if them]
    print(f"Columns: {', '.join(roles)}")
    for note in summary["notes"]:
        if note not in summary["warnings"]:
            print(note)
    statuses = ", ".join(f"{status}: {size:,}" for status, size in summary["statuses"].items())
    print(
        f"{summary['observations']:,} counts of {summary['vehicles']:,.0f} vehicles at "
        f"{summary['sites']:,} sites ({statuses}). Results are in {out}."
    )
