"""Which field of a layer of lines holds what."""

import re
from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Floats
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, about, note, warning
from codecore.network.columns import lower, measure_column
from codecore.network.settings import FIELD_ROLES
from codecore.network.units import LENGTH, SPEED, TIME
from codecore.tables.model import Table, name_key

_ENDS = (
    "from_node_id/to_node_id from_node/to_node init_node/term_node a_node/b_node f_node/t_node "
    "start_node/end_node from_id/to_id source/target u/v a/b node_a/node_b i_node/j_node "
    "from_node_no/to_node_no from_node_/to_node_id from_node_/to_node_no from/to"
)
_NAMES = {
    "id": "link_id edge_id id segment_id road_id identifier objectid fid gid no",
    "oneway": "oneway is_oneway twoway bidirectional directed dir_travel travel_dir trafdir "
    "directionality direction dir",
    "class": "highway road_class fclass facility_type link_type_name functional_class func_class "
    "road_function road_type link_type class type",
    "name": "name street_name road_name full_name st_name street name_1",
    "ref": "ref road_number route_number",
    "length": "length len distance dist",
    "time": "free_flow_time free_flow_minutes fftt fft travel_time minutes time",
    "speed": "free_speed free_flow_speed maxspeed speed_limit speed_lim posted_speed speed",
    "lanes": "lanes num_lanes n_lanes no_lanes number_of_lanes lane_count",
    "capacity": "capacity cap",
}
_EACH_WAY = (("{}_ab", "{}_ba"), ("ab_{}", "ba_{}"), ("ft_{}", "tf_{}"))
_SUFFIXES = {"st", "street", "rd", "ave", "av", "avenue", "dr"}
_QUANTITIES = {"length": LENGTH, "time": TIME, "speed": SPEED}
_VALUES = ("forward", "backward")
_AMOUNT = re.compile(r"([0-9]{1,15}(?:[.,][0-9]{1,20})?(?:e[-+]?[0-9]{1,2})?)\s?([a-z/]*)")


class Field(NamedTuple):
    """A column, with the one for the way back where the layer has a pair such as `lanes_ab`."""

    column: str
    back: str | None = None
    unit: str | None = None


class Fields:
    """The layer's fields by role, as the user names them or else as their names suggest."""

    def __init__(self, table: Table, chosen: tuple[str, ...]) -> None:
        self.table, self.chosen = table, _chosen(table, chosen)
        pairs = ([*map(table.find, pair.split("/"))] for pair in _ENDS.split())
        ends = next((pair for pair in pairs if all(pair)), ())
        self.found = {role: Field(it) for role, it in zip(("from", "to"), ends, strict=False) if it}
        for role, names in _NAMES.items():
            if found := self._field(role, names.split()):
                self.found[role] = found
        if (kinds := self.column("class")) and not _SUFFIXES.isdisjoint(lower(table.text(kinds))):
            # In an address, a trail or a walk is a street.
            del self.found["class"]
        for role, name in self.chosen.items():
            if role in _VALUES:
                continue
            self.found.pop(role, None)
            if name:
                self.found[role] = self._named(role, name)
        self._unread: dict[str, set[str]] = {}

    def column(self, role: str) -> str | None:
        """Return the column with a role."""
        return self.found[role].column if role in self.found else None

    def amounts(self, role: str, *, back: bool = False) -> Floats:
        """Return a field's numbers, or NaN. One such as `30 mph` is put in the field's `unit`."""
        if role not in self.found:
            return np.full(len(self.table), np.nan)
        field = self.found[role]
        column = (back and field.back) or field.column
        values = self.table.numbers(column, lenient=True, grouped=role != "lanes")
        texts, quantity = self.table.text(column), _QUANTITIES.get(role)
        for row in np.flatnonzero(np.isnan(values) & ~self.table.missing(column)):
            found = _AMOUNT.fullmatch(texts[row].lower())
            if found and quantity and (unit := quantity.named(found[2])):
                size = quantity.sizes[unit] / quantity.sizes[self.unit(role) or unit]
                values[row] = float(found[1].replace(",", ".")) * size
            else:
                self._unread.setdefault(column, set()).add(texts[row][:20])
        # Layers write -1 and the like for what they do not know.
        return np.where(values >= 0, values, np.nan)

    def unit(self, role: str) -> str | None:
        """Return the unit that a field states, in its name or after its values."""
        return self.found[role].unit if role in self.found else None

    def notices(self) -> list[Notice]:
        """Return how the fields were read."""
        table = self.table
        read = ", ".join(f"{role}={table.headings[it.column]}" for role, it in self.found.items())
        lacking = ", ".join(it for it in ("from", "to", *_NAMES) if it not in self.found)
        fact = f"The fields read from {table.name}: {read or 'none'}."
        fact += f" None was read for {lacking}." * bool(lacking)
        advice = "To read others, name them" + about("network_fields") + "."
        notices = [note("network_fields", fact, advice, to=Audience.ANALYST)]
        for column, texts in self._unread.items():
            fact = (
                f"{table.name}: values of {table.headings[column]!r} that are not numbers were "
                f"taken as empty: {first_few(sorted(texts))}."
            )
            notices.append(warning("values_unread", fact, advice))
        return notices

    def _field(self, role: str, names: list[str]) -> Field | None:
        table, quantity = self.table, _QUANTITIES.get(role)
        for name in names:
            for ours, back in ([it.format(name) for it in pair] for pair in _EACH_WAY):
                if (column := table.find(ours)) and table.find(back):
                    return Field(column, table.find(back))
            if name == "time":
                continue  # Alone, it is as likely to be when the line was surveyed.
            column = name if name in table.columns else None
            column = column or (
                measure_column(table, quantity, name)[0] if quantity else table.find(name)
            )
            if column and not table.missing(column).all():
                return self._with_unit(role, column)
        return None

    def _named(self, role: str, name: str) -> Field:
        if column := self.table.find(name):
            return self._with_unit(role, column)
        if found := self._field(role, [name]):
            return found
        raise InputError(
            f"{self.table.name} has no field {name!r}"
            + about("network_fields")
            + f". Its fields are {self.table.listed_headings}."
        )

    def _with_unit(self, role: str, column: str) -> Field:
        if not (quantity := _QUANTITIES.get(role)):
            return Field(column)
        key = name_key(column)
        endings = [column.rpartition("_")[2], *(key[-size:] for size in (3, 4))]
        endings += [key.removeprefix(name_key(name)) for name in _NAMES[role].split()]
        if unit := next(filter(None, map(quantity.named, endings)), None):
            return Field(column, unit=unit)
        matches = (_AMOUNT.fullmatch(text.lower()) for text in set(self.table.text(column)))
        units = {quantity.named(found[2]) for found in matches if found}
        if len(units) > 1 and role == "speed":
            # As in OpenStreetMap, where a plain number is km/h.
            return Field(column, unit="km/h")
        return Field(column, unit=min(filter(None, units), default=None))


def _chosen(table: Table, given: tuple[str, ...]) -> dict[str, str]:
    pairs = [text.partition("=") for text in given]
    for role, equals, _ in pairs:
        if not equals or role.strip().lower() not in FIELD_ROLES:
            raise InputError(
                f"{role!r} names no field of {table.name}"
                + about("network_fields")
                + f". Write ROLE=FIELD, with a role among {', '.join(FIELD_ROLES)}."
            )
    return {role.strip().lower(): name.strip() for role, _, name in pairs}
