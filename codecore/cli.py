"""The `codecore` command. Heavy imports wait until a command runs, so that help is instant."""

import argparse
import io
import re
import sys
from collections.abc import Collection, Sequence
from dataclasses import fields
from typing import Any

from codecore import __version__
from codecore.errors import CodeError, DownloadError, InputError
from codecore.options import ABOUT_COUNTS, KNOWN, METHOD, PATHS, ZONES, Options

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Some consoles cannot show δ.
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["app"]:
        from codecore.ui.launch import launch

        return launch(words[1:])
    options = vars(_parser().parse_args(_negative_values_attached(words)))
    try:
        options.pop("run")(**options)
    except CodeError as error:
        print(f"codecore: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError | DownloadError) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _estimate(out: str, **options: Any) -> None:
    from codecore.api import estimate

    result = estimate(progress=_show_progress, **options)
    result.write(out)
    summary = result.summary
    _show_warnings(summary["warnings"])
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


def _check_counts(out: str, **options: Any) -> None:
    from codecore.api import check_counts

    check = check_counts(progress=_show_progress, **options)
    check.write(out)
    summary = check.counts_summary
    _show_warnings(summary["warnings"])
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


def _show_progress(share: float, doing: str) -> None:
    if sys.stderr.isatty():
        print(f"{share:4.0%} {doing}".ljust(70), end="\r", file=sys.stderr, flush=True)


def _show_warnings(warnings: Sequence[str]) -> None:
    if sys.stderr.isatty():
        print(" " * 70, end="\r", file=sys.stderr)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="codecore", description="Origin-destination flows from traffic counts."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser("app", help="start the dashboard; any flags go to Streamlit")

    def command(run: Any, name: str, text: str, groups: Collection[str]) -> argparse.ArgumentParser:
        # An abbreviation that works today could become ambiguous with tomorrow's flag.
        added = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        added.set_defaults(run=run)
        added.add_argument(
            "--out", metavar="DIR", default="results", help="where results go (default: results)"
        )
        _add_options(added, groups)
        return added

    everything = (*ABOUT_COUNTS, ZONES, PATHS, KNOWN, METHOD)
    command(_estimate, "estimate", "estimate OD, path and link flows", everything)
    command(_check_counts, "check-counts", "show how a count file is understood", ABOUT_COUNTS)
    return parser


def _add_options(parser: argparse.ArgumentParser, titles: Collection[str]) -> None:
    groups = {title: parser.add_argument_group(title) for title in titles}
    for option in fields(Options):
        spec = dict(option.metadata)
        if (group := groups.get(spec.pop("group"))) is None:
            continue
        flag = option.name.replace("_", "-")
        if option.default is True:
            group.add_argument(f"--no-{flag}", dest=option.name, action="store_false", **spec)
        elif option.default is False:
            group.add_argument(f"--{flag}", action="store_true", **spec)
        else:
            if option.default is not None:
                spec["help"] += " (default: %(default)s)"
            group.add_argument(f"--{flag}", default=option.default, **spec)


def _negative_values_attached(words: Sequence[str]) -> list[str]:
    """Turn `--bbox -0.1,51,…` into `--bbox=-0.1,51,…`, which argparse would take for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
