"""The settings and files of two runs, under the words that the pages use for them."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import pandas as pd

from codecore.counts.corrections import Correction
from codecore.counts.settings import ROLES
from codecore.figures.wording import LABELS
from codecore.files import InputFile
from codecore.inputs import Demo, Download, Inputs, Source, Upload, in_words
from codecore.result import Result
from codecore.runs import Run, unused_name
from codecore.tables.hints import DATE_ORDERS, DECIMALS
from codecore.ui.stages import RESULT
from codecore.ui.text import method_name
from codecore.zones.edits import ZoneEdit

_FROM_FILE = "As the file shows"
_DEGREES = "Latitude and longitude"
_GROUPS = ("path_settings", "count_settings", "validation_settings", "settings")
_NAMED_AFTER = 2


def _text(value: object) -> str:
    if isinstance(value, InputFile):
        answers = [answer for answer in vars(value.hints).values() if answer]
        return f"{value.name} ({', '.join(answers)})" if answers else value.name
    if isinstance(value, tuple):
        return ", ".join(map(_text, value))
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def _percent(share: float) -> str:
    return f"{100 * share:g}%"


def _source(source: Source) -> str:
    match source:
        case Demo():
            return "The demo"
        case Upload(files):
            return _text(files)
        case Download(str() | tuple() as area):
            return _text(area)
        case Download():
            return "A drawn area"


def _clock(times: tuple[float, float]) -> str:
    return " to ".join("{:02}:{:02}".format(*divmod(round(60 * time), 60)) for time in times)


def _columns(roles: tuple[tuple[str, tuple[str, ...]], ...]) -> str:
    return "; ".join(f"{ROLES[role]}: {_text(headings) or 'no column'}" for role, headings in roles)


def _corrections(made: Sequence[Correction]) -> str:
    words = ((each.action, each.site_id, each.direction, each.movement) for each in made)
    return "; ".join(" ".join(filter(None, each)) for each in words)


def _edits(made: Sequence[ZoneEdit]) -> str:
    def described(edit: ZoneEdit) -> str:
        name = f"as {edit.name}" if edit.action in ("add", "rename") else f"({edit.name})"
        return f"{edit.action} {edit.zone_id} {name if edit.name else ''}".rstrip()

    return "; ".join(map(described, made))


# The control's label, how a value is written, and what an empty one means.
_WORDS: dict[str, tuple[str, Callable[[Any], str], str]] = {
    "source": ("Network", _source, "None"),
    "road_classes": ("Road classes", lambda names: _text(names).replace("_", " "), "None"),
    "network_crs": ("Network's coordinate system", _text, _DEGREES),
    "length_unit": ("Unit of link lengths", _text, "As the file says"),
    "zones_file": ("Your own zones", _text, "None"),
    "zones_crs": ("Zones' coordinate system", _text, _DEGREES),
    "inner_zones": ("Zones inside the area", _text, "Automatic"),
    "zone_edits": ("Changes to the zones", _edits, "None"),
    "path_settings.k": ("Most paths a pair", _text, ""),
    "path_settings.cost": ("Shortest by", str.capitalize, ""),
    "path_settings.max_detour": ("Longest detour", _percent, "No limit"),
    "path_settings.max_extra_turns": ("Most extra turns", _text, "No limit"),
    "path_settings.max_overlap": ("Most overlap", _percent, "No limit"),
    "pairs_file": ("Only these pairs", _text, "None"),
    "paths_file": ("Your own paths", _text, "None"),
    "counts_file": ("Count file", _text, "None"),
    "validation_file": ("Validation file", _text, "None"),
    "count_settings.columns": ("Columns", _columns, _FROM_FILE),
    "count_settings.classes": ("Vehicle classes to add up", _text, "The count's column"),
    "count_settings.directions": (
        "What the directions mean",
        lambda codes: ", ".join(map("=".join, codes)),
        _FROM_FILE,
    ),
    "count_settings.repeats": ("Rows of one site and time", str.capitalize, _FROM_FILE),
    "count_settings.years": (LABELS["years"], _text, "Each site's latest"),
    "count_settings.dates": (LABELS["dates"], " to ".join, "All"),
    "count_settings.days": (LABELS["days"], lambda days: _text(days).title(), "All"),
    "count_settings.times": (LABELS["times"], _clock, "All"),
    "count_settings.hours": (LABELS["hours"], "{:g} h".format, _FROM_FILE),
    "count_settings.crs": ("Counts' coordinate system", _text, _DEGREES),
    "count_settings.keep_flagged": (LABELS["keep-flagged"], _text, ""),
    "count_settings.decimal": ("Numbers", lambda way: DECIMALS.get(way, way), _FROM_FILE),
    "count_settings.date_order": (
        "Order of a date",
        lambda way: DATE_ORDERS.get(way, way),
        _FROM_FILE,
    ),
    "count_settings.sheet": ("Sheet, or file in a zip", _text, _FROM_FILE),
    "count_settings.encoding": (LABELS["encoding"], _text, _FROM_FILE),
    "locations_file": ("Sites' locations", _text, "None"),
    "corrections": ("Corrections", _corrections, "None"),
    "max_distance_m": ("Furthest from a street", "{:g} m".format, ""),
    "settings.method": ("Method", method_name, ""),
    "settings.noise": ("Count error", _percent, ""),
    "settings.delta": ("Total misfit allowed, δ", "{:,g} vehicles".format, "From the count error"),
    "settings.holdout": ("Test on hidden counts", lambda on: "Made" if on else "Skipped", ""),
    "weights_file": ("Path weights", _text, "None"),
    "known_flows_file": ("Known OD flows", _text, "None"),
    "known_splits_file": ("Known splits", _text, "None"),
    "prior_file": ("Prior matrix", _text, "None"),
    "prior_matrix": (LABELS["prior-matrix"], _text, "None"),
    "prior_error": ("Error of a cell", _percent, "Judged from the counts"),
    "zone_totals_file": ("Zone totals", _text, "None"),
    "total_trips": ("Total trips", "{:,.0f} trips".format, "Not known"),
    "total_error": ("Error of the total", _percent, ""),
    "route_sample_file": ("Route sample", _text, "None"),
    "od_sample_file": ("OD sample", _text, "None"),
}


def settings_table(a: Inputs, b: Inputs) -> pd.DataFrame:
    """Return every input that bears on an estimate, with its two values and whether it differs."""
    rows = []
    for name in setting_names():
        values = a.at(name), b.at(name)
        differs = values[0] != values[1]
        if name.startswith("validation_settings.") and not (differs or values[0]):
            continue
        label, write, empty = _words(name)
        texts = [empty if value in (None, ()) else write(value) for value in values]
        if differs and texts[0] == texts[1]:
            texts = [f"{t} (version {_mark(v)})" for t, v in zip(texts, values, strict=True)]
        rows.append((label, *texts, differs))
    return pd.DataFrame(rows, columns=["setting", "a", "b", "differs"])


def default_name(inputs: Inputs, result: Result, runs: Sequence[Run]) -> str:
    """Return a name that says how an estimate differs from the first run that was kept."""
    if not runs:
        return f"{method_name(result.method)}, count error {_percent(inputs.settings.noise)}"
    table = settings_table(runs[0].inputs, inputs)
    changes = [f"{row.setting}: {row.b}" for row in table[table["differs"]].itertuples()]
    name = ", ".join(changes[:_NAMED_AFTER]) or runs[0].name
    if len(changes) > _NAMED_AFTER:
        name += f" and {len(changes) - _NAMED_AFTER} more"
    return unused_name(name, runs)


def setting_names() -> Iterator[str]:
    """Yield the inputs that bear on an estimate, as `Inputs.at` knows them, in the pages' order."""
    for each in fields(Inputs):
        if each.name in _GROUPS and is_dataclass(each.default):
            yield from (f"{each.name}.{inner.name}" for inner in fields(each.default))
        elif each.name in RESULT.depends_on:
            yield each.name


def _words(name: str) -> tuple[str, Callable[[Any], str], str]:
    if name.startswith("validation_settings."):
        label, write, _ = _words(name.replace("validation", "count", 1))
        return f"Validation file: {label.lower()}", write, "As for the counts"
    return _WORDS.get(name) or (in_words([name])[0].capitalize(), _text, "None")


def _mark(value: object) -> str:
    """Return a checksum, to tell apart values that read alike, such as two files of one name."""
    match value:
        case InputFile(data=data):
            content = data
        case Upload(files):
            content = b"".join(file.data for file in files)
        case Download(area):
            content = str(area).encode()
        case _:
            content = repr(value).encode()
    return f"{zlib.crc32(content):08x}"[:6]
