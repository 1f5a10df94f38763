"""`codecore check-counts`."""

from typing import Any

from codecore.api.checking import check_counts
from codecore.cli.console import show_progress, show_warnings
from codecore.counts.statements import HOW_READ, Basis, Statement, Topic


def run(out: str, **options: Any) -> None:
    """Write the results, and say what they hold."""
    check = check_counts(progress=show_progress, **options)
    check.write(out)
    summary = check.counts_summary
    show_warnings(summary["warnings"])
    columns = check.mapping["columns"].items()
    roles = [f"{role}={them[0]}{' and others' * (len(them) > 1)}" for role, them in columns if them]
    print(f"Columns: {', '.join(roles)}")
    for line in summary["reading"]:
        each = Statement(Topic(line["topic"]), Basis(line["basis"]), line["text"])
        print(f"{each} [{each.settings}]")
    for note, about_it in zip(summary["notes"], summary["notices"], strict=True):
        if note not in summary["warnings"] and about_it["code"] != HOW_READ:
            print(note)
    statuses = ", ".join(f"{status}: {size:,}" for status, size in summary["statuses"].items())
    print(
        f"{summary['observations']:,} counts of {summary['vehicles']:,.0f} vehicles at "
        f"{summary['sites']:,} sites ({statuses}). Results are in {out}."
    )
