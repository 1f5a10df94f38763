"""The settings and files of two runs, under the words that the pages use for them."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from codecore.core.files import InputFile
from codecore.core.notation import is_many
from codecore.core.settings import SHARE, Setting
from codecore.outputs.figures.text import method_name
from codecore.pipeline.inputs import SETTINGS, Demo, Download, Inputs, Upload
from codecore.pipeline.result import Result
from codecore.pipeline.runs import Run, unused_name
from codecore.pipeline.stages.estimate import RESULT

_NAMED_AFTER = 2


def _text(value: object) -> str:
    match value:
        case InputFile(name, _, hints):
            answers = [answer for answer in vars(hints).values() if answer]
            return f"{name} ({', '.join(answers)})" if answers else name
        case Upload(tuple() as parts) | Download(tuple() as parts) | (tuple() as parts):
            return ", ".join(map(_text, parts))
        case Download(area):
            return area if isinstance(area, str) else "A drawn area"
        case Demo():
            return "The demo"
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def _percent(share: float) -> str:
    return f"{100 * share:g}%"


def _value(setting: Setting, value: Any) -> str:
    if value in (None, ()):
        return setting.empty or "None"
    if show := setting.show:
        return show(value)
    if choices := setting.choices:
        return _text(tuple(choices.get(it, it) for it in (value if is_many(value) else [value])))
    if setting.kind is bool:
        return "No" if value == setting.default else "Yes"
    return _percent(value) if setting.unit == SHARE else f"{_text(value)} {setting.unit}".rstrip()


def settings_table(a: Inputs, b: Inputs) -> pd.DataFrame:
    """Return every input that bears on an estimate, with its two values and whether it differs."""
    rows = []
    for name, setting in SETTINGS.items():
        values = a.at(name), b.at(name)
        differs = values[0] != values[1]
        if name.partition(".")[0] not in RESULT.depends_on:
            continue
        if name.startswith("validation_settings."):
            if not (differs or values[0]):
                continue
            label = f"Validation file: {setting.label.lower()}"
            setting = replace(setting, label=label, empty="As for the counts")
        texts = [_value(setting, value) for value in values]
        if differs and texts[0] == texts[1]:
            texts = [f"{t} (version {_mark(v)})" for t, v in zip(texts, values, strict=True)]
        rows.append((setting.label, *texts, differs))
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
