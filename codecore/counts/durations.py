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


def duration_hours(table: Table, column: str, step: float, remarks: Remarks) -> Floats:
    """Return the hours in `14`, `8R`, `15 min`, `00:15` or `PT15M`, or NaN.

    A column that does not suit the `step` between a site's times is of something else, such as the
    whole survey or a green light.
    """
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
    bare, unit = number[np.isnan(scale) & (number > 0)], unit_in(heading)
    likely = unit or (_likely_unit(bare, step) if len(bare) else "hours")
    length = number * np.where(np.isnan(scale), _UNITS[likely][0], scale)
    length = np.where((length >= FEWEST_HOURS) & (length <= MOST_HOURS), length, np.nan)[codes]
    is_round = np.abs(60 * length - np.round(60 * length)) < 1e-6
    if step <= 1 and (is_round & (length <= step + 1e-6)).mean() < 0.5:
        return table.numbers(None)
    if_not = "give the hours that a count covers" + about("hours") + "."
    if len(bare) and not unit:
        fact = f"the column {heading!r} has no unit, and is taken to be in {likely}."
        remarks.state(Topic.LENGTH, Basis.ASSUMED, fact[0].upper() + fact[1:])
        other = "name it as the minutes or the hours" + about("column", "minutes=HEADING")
        remarks.warn("duration_unit", fact, "If it is not, " + other + ", or " + if_not)
    if (length > 24).any():
        fact = f"a count is taken as the total of all the days in the column {heading!r}."
        remarks.warn("duration_days", fact, "If it is the mean day, " + if_not)
    return length


def _likely_unit(lengths: Floats, step: float) -> str:
    """Counts run for 5, 15 or 60 minutes, and surveys for 8, 12 or 48 hours."""
    for unit, (hours, _) in _UNITS.items():
        if np.isclose(np.median(lengths) * hours, step):
            return unit
    if (lengths % 300 == 0).all():
        return "seconds"
    return "minutes" if (lengths % 5 == 0).all() or np.median(lengths) > 200 else "hours"
