"""Which fields of a zone file hold the id and the name."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.core.arrays import Strings
from codecore.core.errors import Question
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, about, note, warning
from codecore.tables.model import name_key

ID_COLUMNS = ("zone_id", "zone", "taz", "taz_id", "zone_no", "zone_number", "zone_code", "id")
NAME_COLUMNS = ("zone_name", "name", "label")
ROW_NUMBER = "row_number"
"""As the id's field, this numbers the zones from 1."""
UNSETTLED = "zone_ids_assumed"

_LIKE_AN_ID = re.compile(r"id|cd$|code|no$|nr$|num|taz|zon|key|tunnus")
_LIKE_A_NAME = re.compile(r"name|nm|nom|nimi|na[av]m|navn|label")
_OF_THE_FILE = re.compile(r"(?:ogc|ogr)?fid|objectid\d*|globalid|shape.*")
_FRACTION = r"[-+]?[0-9]*[.,][0-9]+(?:[eE].*)?"
_SAMPLE = 2_000


@dataclass(frozen=True)
class ZoneFields:
    """What the user has said of a zone file. The file must settle what is None."""

    id: str | None = None
    name: str | None = None
    layer: str | None = None


def field_named(fields: pd.DataFrame, names: tuple[str, ...]) -> str | None:
    """Return the first of these that is a field, in any case or spacing."""
    by_key = {name_key(str(field)): field for field in fields.columns}
    return next((by_key[key] for key in map(name_key, names) if key in by_key), None)


def examples(fields: pd.DataFrame) -> dict[str, str]:
    """Return each field with its first values, as a list of choices shows it."""
    return {
        str(field): f"{field}: {', '.join(cell[:24] for cell in cells[:2])}, …"
        for field, cells in fields.iloc[:2, :300].items()
    }


def chosen_fields(
    source: str, fields: pd.DataFrame, given: ZoneFields, *, is_table: bool
) -> tuple[str | None, str | None, tuple[Notice, ...]]:
    """Return the id's field, which is None for numbering, the name's field, and any doubt."""
    name = field_named(fields, NAME_COLUMNS)
    if given.name:
        name = _given(source, fields, given.name, "zone_name_field")
    if given.id:
        is_numbered = given.id == ROW_NUMBER and ROW_NUMBER not in fields
        field = None if is_numbered else _given(source, fields, given.id, "zone_id_field")
        names = [it for it in _likely(fields, is_sure=True)[1] if _LIKE_A_NAME.search(name_key(it))]
        if name or not names:
            return field, name, ()
        fact = f"{source}: the zones' names are from {names[0]!r}."
        advice = "You can choose another field" + about("zone_name_field") + "."
        return field, names[0], (note("zone_names_chosen", fact, advice, to=Audience.ANALYST),)
    field = field_named(fields, (*ID_COLUMNS, *NAME_COLUMNS))
    if field and field_named(fields, ID_COLUMNS) and not _only_counts(field, fields[field]):
        return field, name, ()
    ids, names = _likely(fields.drop(columns=[field] if field else []), is_sure=bool(field))
    advice = "Say which field holds the id" + about("zone_id_field")
    advice += f", such as {first_few([*map(repr, ids)], most=3, between=' or ')}" * bool(ids)
    if names and not name:
        advice += ", and which the name" + about("zone_name_field") + f", such as {names[0]!r}"
    if is_table and not field:
        choices = _in_order(examples(fields), ids) | {ROW_NUMBER: "None: number the rows"}
        problem = f"{source} has no column 'zone_id'. " + advice
        problem += f". To number the rows, answer {ROW_NUMBER}."
        raise Question(problem, source, "zone_id_field", choices)
    how = f"take their ids from {field!r}" if field else "are numbered from 1 in its order"
    fact = f"{source} has no field zone_id, so its zones {how}."
    if ids:
        return field, name, (warning(UNSETTLED, fact, advice + ".", to=Audience.ANALYST),)
    return field, name, () if field else (note("zones_numbered", fact),)


def texts_of(fields: pd.DataFrame, field: str | None, *, numbered: bool = False) -> Strings:
    """Return a field's values. Without a field they are empty, or else the rows' numbers."""
    if field is not None:
        return fields[field].to_numpy(dtype=object)
    numbers = np.arange(1, len(fields) + 1).astype(str).astype(object)
    return numbers if numbered else np.full(len(fields), "", dtype=object)


def _given(source: str, fields: pd.DataFrame, asked: str, setting: str) -> str:
    if field := asked if asked in fields else field_named(fields, (asked,)):
        return field
    shown = first_few([repr(str(it)[:40]) for it in fields.columns], most=40) or "none"
    problem = f"{source} has no field {asked!r}. Choose another" + about(setting)
    raise Question(problem + f". Its fields are {shown}.", source, setting, examples(fields))


def _only_counts(field: str, values: "pd.Series[str]") -> bool:
    """Return whether this is the `id` that GIS programs give every feature."""
    ids = values[:_SAMPLE].str.replace(r".*\.([0-9]+)$", r"\1", regex=True).tolist()
    counted = ([*map(str, range(first, first + len(ids)))] for first in (0, 1))
    return field.lower() == "id" and ids in counted


def _likely(fields: pd.DataFrame, *, is_sure: bool) -> tuple[list[str], list[str]]:
    """Return the fields that could be the id, likeliest first, and those that could be the name.

    With `is_sure`, an id must also be called like one.
    """
    ids, names = {}, []
    for field, cells in fields.iloc[:_SAMPLE, :300].items():
        key = name_key(str(field))
        if cells.empty or (cells == "").any() or cells.str.fullmatch(_FRACTION).any():
            continue
        is_called_so = bool(_LIKE_AN_ID.search(key))
        is_wordy = cells.str.contains(r"\s|^\D+$").mean() > 0.5
        if cells.nunique() > 1 and (_LIKE_A_NAME.search(key) or (is_wordy and not is_called_so)):
            names.append(str(field))
        if cells.is_unique and not _OF_THE_FILE.fullmatch(key) and (is_called_so or not is_sure):
            ids[str(field)] = not is_called_so, field in names, len(cells.iloc[0]) > 16
    names.sort(key=lambda field: not _LIKE_A_NAME.search(name_key(field)))
    called = [field for field in ids if not ids[field][0]]
    return sorted(called or ids, key=ids.__getitem__), names


def _in_order(choices: Mapping[str, str], first: list[str]) -> dict[str, str]:
    return {field: choices[field] for field in (*first, *choices)}
