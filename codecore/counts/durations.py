"""A column of lengths of time, whose unit is in its cells, in its heading, or nowhere."""

import re

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats
from codecore.core.notices import about
from codecore.counts.remarks import Remarks
from codecore.counts.settings import FEWEST_HOURS, MOST_HOURS
from codecore.counts.statements import Basis, Topic
from codecore.counts.vocabulary import plain_name
from codecore.tables.model import Table

_UNITS = {
    "seconds": (1 / 3600, "s|secs?|se[ck][ou]nd[a-z]*|segundos?"),
    "minutes": (1 / 60, "m|mn|mins?|minut[a-z]*"),
    "hours": (1.0, "h|hrs?|hours?|heures?|std|stunden?|horas?|uur|ore|timer"),
    "days": (24.0, "d|days?|jours?|tage?|dias?|dagen|giorni"),
}
_CELL = r"^(?:pt?)?(\d+(?:[.,]\d+)?)(?::(\d\d)(?::\d\d)?)?[\s-]*([a-z]*)\.?$"


def unit_in(heading: str) -> str | None:
    """Return the unit of time that a heading names."""
    words = plain_name(heading).split("_")
    named = (it for it, (_, names) in _UNITS.items() if any(re.fullmatch(names, w) for w in words))
    return next(named, None)


def duration_hours(table: Table, column: str, remarks: Remarks) -> Floats:
    """Return the hours in `14`, `8R`, `15 min`, `00:15` or `PT15M`, or NaN."""
    codes, distinct = pd.factorize(table.cells[column])
    parts = pd.Series(distinct, dtype="str").str.lower().str.extract(_CELL)
    number = pd.to_numeric(parts[0].str.replace(",", "."), errors="coerce").to_numpy(dtype=float)
    number = np.where(parts[1].isna(), number, number + parts[1].astype(float) / 60)
    scale = np.where(parts[1].isna(), np.nan, 1.0)
    suffix = parts[2].fillna("")
    # Beside a bare 14, the S of 8S is a kind of survey, and not seconds.
    has_units = (suffix != "")[~np.isnan(number)].all()
    for hours, names in _UNITS.values():
        scale[
            (
                suffix.str.fullmatch(names) & (has_units | (suffix.str.len() > 1) | (suffix == "h"))
            ).to_numpy()
        ] = hours
    heading = table.headings[column]
    if len(bare := number[np.isnan(scale) & (number > 0)]):
        if not (unit := unit_in(heading)):
            unit = _likely_unit(bare)
            fact = f"the column {heading!r} has no unit, and is taken to be in {unit}."
            remarks.state(Topic.LENGTH, Basis.ASSUMED, fact[0].upper() + fact[1:])
            remarks.warn(
                "duration_unit",
                fact,
                "If it is not, name it as the minutes or the hours"
                + about("column", "minutes=HEADING")
                + ", or give the hours that a count covers"
                + about("hours")
                + ".",
            )
        scale[np.isnan(scale)] = _UNITS[unit][0]
    length = number * scale
    return np.where((length >= FEWEST_HOURS) & (length <= MOST_HOURS), length, np.nan)[codes]


def _likely_unit(lengths: Floats) -> str:
    """Counts run for 5, 15 or 60 minutes, and surveys for 8, 12 or 48 hours."""
    if (lengths % 300 == 0).all():
        return "seconds"
    return "minutes" if (lengths % 5 == 0).all() or np.median(lengths) > 200 else "hours"
