"""The columns of GMNS tables that open and shut things, as they stand at each time of day."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from codecore.core.arrays import Floats, Ints, Strings
from codecore.core.errors import InputError
from codecore.core.notices import Notice, warning
from codecore.network.columns import NO, YES, lower, measure_column
from codecore.network.gmns.keys import rows_named
from codecore.network.gmns.times import conditions
from codecore.network.gmns.uses import Uses
from codecore.network.osm.conditions import Timetable, share_held
from codecore.network.units import SPEED
from codecore.tables.model import Table

State: TypeAlias = Mapping[str, Mapping[str, Floats]]
"""By table and column, with NaN where a row is silent. The column `cars` is from `allowed_uses`."""

_READ = {
    "link": ("lanes", "capacity", "free_speed", "toll"),
    "lane": ("lane_num",),
    "segment": ("lanes", "capacity", "l_lanes_added", "r_lanes_added"),
    "segment_lane": ("lane_num",),
    "movement": ("capacity",),
}
_MOST_TIMES = 200


class _Timed(NamedTuple):
    rows: Ints
    when: Strings
    values: Mapping[str, Floats]


class Rules:
    """The usual values, and the time-of-day tables that replace them."""

    def __init__(
        self, tables: Mapping[str, Table], uses: Uses, timetable: Timetable, notes: list[Notice]
    ) -> None:
        self.tables, self._notes = tables, notes
        self.usual = {name: _values(tables[name], name, uses) for name in _READ if name in tables}
        self._timed = {}
        for name in _READ:
            if table := tables.get(f"{name}_tod"):
                rows = self.rows_of(f"{name}_tod", name)
                when = conditions(table, tables.get("time_set_definition"))
                self._timed[name] = _Timed(rows, when, _values(table, name, uses))
        self._times = sorted({when for it in self._timed.values() for when in it.when})
        if len(self._times) > _MOST_TIMES:
            raise InputError(
                f"The time-of-day tables name {len(self._times):,} sets of times, and the limit is "
                f"{_MOST_TIMES}. Keep the rows for the counted period."
            )
        timetable.closures |= {when: share_held(when, timetable.period) for when in self._times}
        self._timetable = timetable

    def rows_of(self, name: str, other: str, column: str = "") -> Ints:
        """Return the row of the table `other` to which each row of a table belongs, or -1."""
        key = "mvmt_id" if other == "movement" else f"{other}_id"
        table, parent = self.tables[name], self.tables.get(other)
        names = table.text(table.find(column) if column else table.require(key, f"road_{key}"))
        rows = np.full(len(table), -1)
        if parent and (own := parent.find(key)):
            rows = np.where(names == "", -1, rows_named(parent.text(own), names))
        if not column and (rows < 0).any():
            fact = (
                f"Rows of {table.name} that are not used, as {other}.csv lacks their {key}: "
                f"{(rows < 0).sum():,}, the first on line {table.lines[rows.argmin()]}."
            )
            self._notes.append(warning("rows_not_used", fact))
        return rows

    def states(self) -> Iterator[tuple[State, float]]:
        """Yield the values that hold together at some time, with their share of the traffic.

        The largest share comes last.
        """
        if not self._times:
            yield self.usual, 1.0
            return
        times = np.array(self._times, dtype=object)
        codes = {name: np.searchsorted(times, it.when) for name, it in self._timed.items()}
        for met, share in sorted(self._timetable.combinations(self._times), key=lambda it: it[1]):
            state = {name: dict(columns) for name, columns in self.usual.items()}
            for name in self._timed.keys() & state.keys():
                rows, _, values = self._timed[name]
                for column, value in values.items():
                    holds = met[codes[name]] & (rows >= 0) & ~np.isnan(value)
                    state[name][column] = state[name][column].copy()
                    state[name][column][rows[holds]] = value[holds]
            yield state, share


def _values(table: Table, name: str, uses: Uses) -> dict[str, Floats]:
    def column(key: str) -> Floats:
        if key == "toll":
            return _tolls(table)
        if key == "free_speed":
            return table.numbers(measure_column(table, SPEED, key)[0], minimum=0)
        if name == "link":
            return table.numbers(table.find(key), minimum=0)
        # The other tables are often filled with marks for what is not known.
        values = table.numbers(table.find(key), lenient=True)
        return np.where(values < 0, np.nan, values) if key in ("lanes", "capacity") else values

    return {"cars": uses.of(table)} | {key: column(key) for key in _READ[name]}


def _tolls(link: Table) -> Floats:
    """Return the amounts, or 1 for each yes in a file that only says whether there is a toll."""
    column = link.find("toll", "vdf_toll", "vdf_toll1")
    words = lower(link.text(column))
    if np.isin(words, ("", *YES, *NO)).all():
        return np.where(words == "", np.nan, np.isin(words, YES))
    return link.numbers(column, minimum=0)
