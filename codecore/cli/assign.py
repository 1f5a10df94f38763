"""`codecore assign`."""

from typing import Any

from codecore.api.assigning import Assigned, assign
from codecore.api.outputs import check_folder
from codecore.cli.console import show_progress, show_warnings


def run(out: str, **options: Any) -> None:
    """Write the results, and say what they hold."""
    check_folder(out, Assigned)
    found = assign(progress=show_progress, **options)
    found.write(out)
    summary = found.summary
    show_warnings(summary["warnings"])
    print(
        f"{summary['trips']:,.0f} trips are assigned, to a relative gap of {summary['gap']:.1e}. "
        f"They take {summary['vehicle_hours']:,.0f} vehicle-hours. Results are in {out}."
    )
