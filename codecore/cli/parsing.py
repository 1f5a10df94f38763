"""The commands, each with a flag for every keyword of its function."""

import argparse
from pathlib import Path
from typing import Any

from codecore import __version__
from codecore.api import keywords
from codecore.api.keywords import names_in
from codecore.api.options import ASSIGN_OPTIONS, OPTIONS
from codecore.core.files import InputFile
from codecore.core.notation import items
from codecore.core.notices import flag_of
from codecore.core.settings import SHARE, Setting
from codecore.outputs.export.formats import FORMATS

REPORT, JUNCTIONS, CORDONS = "report", "junctions", "cordons"
_COMMANDS = {
    "estimate": ("estimate OD, path and link flows", keywords.EstimateKeywords),
    "check-counts": ("show how a count file is understood", keywords.CheckKeywords),
    "bounds": ("find the lowest and highest flows that the counts allow", keywords.BoundsKeywords),
    "suggest-counts": ("rank links to count next", keywords.SurveyKeywords),
    "scenario": (
        "forecast the flows after changes to streets or demand",
        keywords.ScenarioKeywords,
    ),
    "assign": ("assign any matrix, at user equilibrium", keywords.AssignKeywords),
    "lab": ("test recovery on invented trips, the paper's or at your sites", keywords.LabKeywords),
}
_HEADINGS = {
    "network": keywords.Streets,
    "counts": keywords.CountFiles,
    "which counts to use": keywords.Period,
    "tables that can be read in two ways": keywords.Tables,
    "zones": keywords.Zoning,
    "paths": keywords.Paths,
    "what else you know": keywords.Known,
    "method": keywords.Method,
    "sectors, cordons and junctions": keywords.Asked,
    "saved studies": keywords.SavedStudies,
    "through the day": keywords.Day,
    "where long runs run": keywords.Workers,
}
_METAVARS = {int: "N", float: "X", InputFile: "FILE", Path: "FILE", str: "TEXT"}
_REPEATED: dict[str, dict[str, Any]] = {
    "column": {"action": "append"},
    "direction": {"action": "append"},
    "where": {"action": "append"},
    "reset": {"action": "extend", "type": items},
    "rule_out": {"action": "extend", "type": items},
    "bound_pair": {"action": "append", "nargs": 2, "metavar": ("FROM", "TO")},
    "bound_link": {"action": "extend", "nargs": "+"},
}


def parser() -> argparse.ArgumentParser:
    """Return the parser. Each command is the function `run` in the module of its name."""
    whole = argparse.ArgumentParser(
        prog="codecore", description="Origin-destination flows from traffic counts."
    )
    whole.add_argument("--version", action="version", version=__version__)
    commands = whole.add_subparsers(required=True, metavar="COMMAND", dest="command")
    commands.add_parser("app", help="start the dashboard; any flags go to Streamlit")
    for name, (text, taken) in _COMMANDS.items():
        _add_command(commands, name, text, taken)
    purpose = "write a saved study's flows for other tools, or as a report"
    add, kinds = (
        _add_command(commands, "export", purpose).add_argument,
        [*FORMATS, JUNCTIONS, CORDONS, REPORT],
    )
    add("--study", required=True, metavar="FILE", help="A .codecore file that holds an estimate")
    add("--as", dest="kinds", required=True, nargs="+", action="extend", choices=kinds)
    add("--class", dest="vehicle_class", metavar="NAME", help="Write one vehicle class alone")
    saved: dict[str, Any] = {"default": argparse.SUPPRESS}
    add("--title", help="Of the report (default: the study's)", **saved)
    add("--author", help="Of the report (default: the study's)", **saved)
    add("--notes", metavar="TEXT", help="To follow its summary (default: the study's)", **saved)
    return whole


def _add_command(commands: Any, name: str, text: str, *taken: Any) -> argparse.ArgumentParser:
    # An abbreviation that works today could become ambiguous with tomorrow's flag.
    added = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
    added.add_argument(
        "--out", metavar="DIR", default="results", help="Where results go (default: results)"
    )
    under: dict[str, Any] = {}
    for heading, group in _HEADINGS.items():
        under |= dict.fromkeys(names_in(group), added.add_argument_group(heading))
    options = ASSIGN_OPTIONS if name == "assign" else OPTIONS
    for each in names_in(*taken):
        is_usual = options[each] is OPTIONS[each]
        _add_flag(under.get(each, added) if is_usual else added, options[each])
    return added


def _add_flag(group: Any, option: Setting) -> None:
    # Absent unless given, since a default must not override a saved study's setting.
    spec: dict[str, Any] = {
        "dest": option.flag,
        "default": argparse.SUPPRESS,
        "help": _help(option),
    }
    if option.kind is bool:
        flag = flag_of("no_" * option.default + option.flag)
        group.add_argument(flag, action="store_const", const=not option.default, **spec)
        return
    if option.choices and option.kind is str and not option.parse:
        spec["choices"] = tuple(option.choices)
    else:
        spec["metavar"] = option.metavar or _METAVARS.get(option.kind, "A,B")
    group.add_argument(flag_of(option.flag), **spec | _REPEATED.get(option.flag, {}))


def _help(option: Setting) -> str:
    unit = "as a share" if option.unit == SHARE else option.unit and f"in {option.unit}"
    listed = f"from {', '.join(option.choices)}" if option.choices and option.parse else ""
    words = ", ".join(filter(None, [option.label, unit, listed, "or off" * option.is_limit]))
    words += f". {option.help}".rstrip() + " May be repeated." * (option.flag in _REPEATED)
    is_plain = type(option.default) in (int, float, str)
    if default := str(option.default) if is_plain else option.empty.lower():
        words += f" (default: {default})"
    return words.replace("%", "%%")
