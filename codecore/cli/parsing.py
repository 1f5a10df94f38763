"""The flags that commands share."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import TypeAlias

from codecore.options import ABOUT_COUNTS, KNOWN, METHOD, PATHS, SAVED, ZONES, Options, flag_of

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
EVERYTHING = (*ABOUT_COUNTS, ZONES, PATHS, KNOWN, METHOD, SAVED)


def add_command(
    commands: Commands, run: Callable[..., None], name: str, text: str, groups: Collection[str] = ()
) -> argparse.ArgumentParser:
    """Add a command that takes `--out` and these groups of options, and return its parser."""
    # An abbreviation that works today could become ambiguous with tomorrow's flag.
    added = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
    added.set_defaults(run=run)
    added.add_argument(
        "--out", metavar="DIR", default="results", help="where results go (default: results)"
    )
    _add_options(added, groups)
    return added


def add_save_flag(parser: argparse.ArgumentParser) -> None:
    """Add `--save`."""
    parser.add_argument(
        "--save", metavar="FILE", help="also save the study and its result, as NAME.codecore"
    )


def _add_options(parser: argparse.ArgumentParser, titles: Collection[str]) -> None:
    # Absent unless given, since a default must not override a saved study's setting.
    groups = {
        title: parser.add_argument_group(title, argument_default=argparse.SUPPRESS)
        for title in titles
    }
    for option in fields(Options):
        spec = dict(option.metadata)
        if (group := groups.get(spec.pop("group"))) is None:
            continue
        flag = flag_of(option.name)
        if option.default is True:
            group.add_argument(f"--no-{flag[2:]}", dest=option.name, action="store_false", **spec)
        elif option.default is False:
            group.add_argument(flag, action="store_true", **spec)
        else:
            if option.default is not None:
                spec["help"] += f" (default: {option.default})"
            group.add_argument(flag, **spec)
