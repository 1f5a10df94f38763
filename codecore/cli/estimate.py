"""`codecore estimate`."""

import argparse
from pathlib import Path
from typing import Any

from codecore.cli.console import show_progress, show_warnings
from codecore.cli.parsing import EVERYTHING, Commands, add_command, add_save_flag
from codecore.cli.workers import add_worker_flags
from codecore.dynamic.settings import LAGS


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, _run, "estimate", "estimate OD, path and link flows", EVERYTHING)
    add_save_flag(parser)
    # Absent unless given, so that one given without --dynamic can be refused.
    group = parser.add_argument_group("through the day", argument_default=argparse.SUPPRESS)
    group.add_argument("--dynamic", action="store_true", help="estimate each slice of time")
    for flag, metavar, text in (
        ("--slice-minutes", "M", "length of a slice (default: that of the counts)"),
        ("--smooth-minutes", "M", "how long demand stays steady, with lags (default: 0)"),
        ("--slowdown", "R", "real travel times over free-flow ones (default: 1)"),
    ):
        group.add_argument(flag, metavar=metavar, type=float, help=text)
    group.add_argument(
        "--lags",
        choices=tuple(LAGS),
        help="follow vehicles from one slice to the next (default: auto, where trips are long)",
    )
    group.add_argument("--format", choices=("csv", "parquet"), help="of the tables (default: csv)")
    add_worker_flags(parser)


def _run(out: str, *, save: str | None, dynamic: bool = False, **options: Any) -> None:
    ending = options.get("format", "csv")
    if dynamic and save is None:
        from codecore.api.dynamic import estimate_to_folder

        options.pop("format", None)
        summary = estimate_to_folder(out, ending, progress=show_progress, say=_say, **options)
    else:
        from codecore.api.estimating import Estimate, estimate
        from codecore.api.outputs import check_folder

        check_folder(out, Estimate)
        result = estimate(dynamic=dynamic, save=save, progress=show_progress, **options)
        result.write(out)
        summary = result.summary
    show_warnings([*summary["warnings"], *_left_over(Path(out), ending, dynamic=dynamic)])
    fit = summary["fit"]["calibration"]
    if dynamic:
        solved = summary["slices"] - len(summary["failed_slices"])
        how = "following vehicles between them" if summary["lags_used"] else "each on its own"
        print(f"{solved:,} of {summary['slices']:,} slices were estimated, {how}.")
    print(
        f"{summary['trips']:,.0f} trips{' in all' * dynamic} on {summary['paths_used']:,} paths, "
        f"by the {summary['method']} method. {fit['geh_under_5']:.0%} of {fit['sites']:,} counts "
        f"have a GEH under 5. Flows are in {summary['unit']}. Results are in {out}."
    )
    if save is not None:
        print(f"The study is saved as {save}.")
    if summary["method_reason"]:
        print(summary["method_reason"])
    if (hidden := summary["hidden"]) and hidden["percent_rmse"] is not None:
        print(
            f"On hidden counts{' of the average slice' * dynamic} the error is "
            f"{hidden['percent_rmse']:.0f}%, against "
            f"{hidden['regression_percent_rmse']:.0f}% for a regression on road class. "
            f"{hidden['verdict']}"
        )


def _left_over(out: Path, ending: str, *, dynamic: bool) -> list[str]:
    """Warn of tables that an estimate of another kind wrote, which are the user's to delete."""
    from codecore.export.dynamic_tables import TABLES

    tables = (*TABLES, "slices")
    written = {f"{name}.{ending}" for name in (tables if dynamic else TABLES)}
    names = (f"{name}.{end}" for name in tables for end in ("csv", "parquet"))
    old = [name for name in names if name not in written and (out / name).exists()]
    return [f"These files in {out} are not from this run: {', '.join(old)}."] if old else []


def _say(text: str) -> None:
    show_warnings(())  # Wipes the line of progress.
    print(text, flush=True)
