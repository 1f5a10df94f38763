"""`codecore bounds`."""

from typing import Any

from codecore.api.bounding import Bounds, bounds
from codecore.api.outputs import check_folder
from codecore.cli.console import show_progress, show_warnings
from codecore.outputs.export.replacement import together


def run(out: str, **options: Any) -> None:
    """Write the results, and say what they hold."""
    check_folder(out, Bounds)
    with together():
        found = bounds(progress=show_progress, **options)
        found.write(out)
    summary = found.bounds
    show_warnings(summary["warnings"])
    print(f"The counts allow {_totals(summary)}. Flows are in {summary['unit']}.")
    if summary["uncounted_paths"]:
        print(
            f"{summary['uncounted_paths']:,} of {summary['paths']:,} paths cross no count, so the "
            "counts set no upper limit on them: see uncounted_paths.csv."
        )
    if assumed := summary["assumed"]:
        print(f"Assumed: {assumed['assumption']} That allows {_totals(assumed)}.")
    elif summary["uncounted_paths"]:
        print("For a finite limit, add --assume-capacity or --assume-prior.")
    if summary["only_flows_that_fit"]:
        print("No other flows fit the counts.")
    else:
        which = "the only one" if summary["only_l1_optimum"] else "one of several"
        print(f"Many flows fit the counts. The answer with the fewest trips (ℓ1) is {which}.")
    more = "" if summary["pairs_bounded"] == summary["pairs"] else " (--largest bounds more)"
    print(
        f"{summary['pairs_bounded']:,} of {summary['pairs']:,} pairs were bounded{more}. "
        f"{summary['caveat']} Results are in {out}."
    )
    if "save" in options:
        print(f"The study is saved as {options['save']}.")


def _totals(figures: dict[str, Any]) -> str:
    named = {"trips": figures["trips"], "vehicle-km": figures["vehicle_km"]}
    return " and ".join(
        f"{low:,.0f} {'or more' if high is None else f'to {high:,.0f}'} {name}"
        for name, (low, high) in named.items()
        if low is not None
    )
