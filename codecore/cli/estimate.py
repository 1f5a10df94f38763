"""`codecore estimate`."""

from typing import Any

from codecore.api.estimating import Estimate, estimate
from codecore.api.options import parsed
from codecore.api.outputs import check_folder
from codecore.cli.console import say, show_progress, show_warnings
from codecore.outputs.export.replacement import together
from codecore.outputs.figures.text import figure, total_words, uncounted_words


def run(out: str, **options: Any) -> None:
    """Write the results, and say what they hold."""
    dynamic = "dynamic" in options
    if dynamic:
        from codecore.api.dynamic import estimate_to_folder

        summary = estimate_to_folder(out, parsed(options), show_progress, say)
    else:
        check_folder(out, Estimate)
        with together():
            result = estimate(progress=show_progress, **options)
            result.write(out)
        summary = result.summary
    show_warnings(summary["warnings"])
    fit = summary["fit"]["calibration"]
    if dynamic:
        solved = summary["slices"] - len(summary["failed_slices"])
        how = "following vehicles between them" if summary["lags_used"] else "each on its own"
        print(f"{solved:,} of {summary['slices']:,} slices were estimated, {how}.")
    total = total_words(summary["trips"], summary["trips_range"])
    paths = f"{summary['paths_used']:,} path{'s' * (summary['paths_used'] != 1)}"
    print(
        f"The {summary['method']} method finds {total}{' in all' * dynamic} on {paths}. "
        f"{uncounted_words(summary['uncounted_share'])} "
        f"{fit['pass_rate']:.0%} of {fit['sites']:,} counts pass the {fit['criterion']} "
        f"test, and {figure(fit['within_10_percent'], '{:.0%}')} of the sound ones are met within "
        f"10%. Flows are in {summary['unit']}. Results are in {out}."
    )
    if save := options.get("save"):
        print(f"The study is saved as {save}.")
    if not dynamic and (cordon := result.cordon):
        print(
            f"Of the {figure(cordon['entering'])} vehicles that enter {cordon['name']}, "
            f"{figure(cordon['through_share'], '{:.0%}')} drive through."
        )
    if summary["method_reason"]:
        print(summary["method_reason"])
    if (hidden := summary["hidden"]) and hidden["percent_rmse"] is not None:
        print(
            f"On hidden counts{' of the average slice' * dynamic} the error is "
            f"{hidden['percent_rmse']:.0f}%, against "
            f"{hidden['regression_percent_rmse']:.0f}% for a regression on road class. "
            f"{_minor_roads(hidden['minor_roads'])}{hidden['verdict']}"
        )


def _minor_roads(found: dict[str, float] | None) -> str:
    return f"Minor roads are missed by a factor of {found['typical_factor']:.1f}. " if found else ""
