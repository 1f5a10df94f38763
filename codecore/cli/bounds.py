"""`codecore bounds`."""

from typing import Any

from codecore.cli.console import show_progress, show_warnings
from codecore.cli.parsing import EVERYTHING, Commands, add_command, add_save_flag


def add_to(commands: Commands) -> None:
    """Add the command."""
    purpose = "find the lowest and highest flows that the counts allow"
    parser = add_command(commands, _run, "bounds", purpose, EVERYTHING)
    add_save_flag(parser)
    add = parser.add_argument
    add(
        "--largest",
        type=int,
        metavar="N",
        help="bound the N pairs with most trips (default: all, or up to 200 on a large study)",
    )
    add(
        "--bound-pair",
        nargs=2,
        action="append",
        metavar=("FROM", "TO"),
        help="also bound this pair of zones; may be repeated",
    )
    add(
        "--bound-link",
        nargs="+",
        action="extend",
        metavar="ID",
        help="bound these links",
    )
    add(
        "--assume-capacity",
        action="store_true",
        default=None,
        help="add upper bounds for which traffic that crosses no count keeps within capacity",
    )
    add(
        "--assume-prior",
        type=float,
        metavar="F",
        help="add upper bounds for which that traffic is at most F times the prior",
    )


def _run(out: str, **options: Any) -> None:
    from codecore.api.bounding import Bounds, bounds
    from codecore.api.outputs import check_folder

    check_folder(out, Bounds)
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
    if options["save"] is not None:
        print(f"The study is saved as {options['save']}.")


def _totals(figures: dict[str, Any]) -> str:
    named = {"trips": figures["trips"], "vehicle-km": figures["vehicle_km"]}
    return " and ".join(
        f"{low:,.0f} {'or more' if high is None else f'to {high:,.0f}'} {name}"
        for name, (low, high) in named.items()
        if low is not None
    )
