"""`codecore estimate`."""

from typing import Any

from codecore.cli.console import show_progress, show_warnings
from codecore.cli.parsing import EVERYTHING, Commands, add_command


def add_to(commands: Commands) -> None:
    """Add the command."""
    add_command(commands, _run, "estimate", "estimate OD, path and link flows", EVERYTHING)


def _run(out: str, **options: Any) -> None:
    from codecore.api.estimating import estimate

    result = estimate(progress=show_progress, **options)
    result.write(out)
    summary = result.summary
    show_warnings(summary["warnings"])
    fit = summary["fit"]["calibration"]
    print(
        f"{summary['trips']:,.0f} trips on {summary['paths_used']:,} paths, by the "
        f"{summary['method']} method. {fit['geh_under_5']:.0%} of {fit['sites']:,} counts have a "
        f"GEH under 5. Flows are in {summary['unit']}. Results are in {out}."
    )
    if summary["method_reason"]:
        print(summary["method_reason"])
    if (hidden := summary["hidden"]) and hidden["percent_rmse"] is not None:
        print(
            f"On hidden counts the error is {hidden['percent_rmse']:.0f}%, against "
            f"{hidden['regression_percent_rmse']:.0f}% for a regression on road class. "
            f"{hidden['verdict']}"
        )
