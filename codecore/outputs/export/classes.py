"""The columns by which a table tells vehicle classes apart."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from codecore.pipeline.result import Result

PCU = "pcu"
_BY_CLASS = ("trips_out", "trips_in", "trips", "flow", "through")


def class_columns(result: Result, column: str, values: Callable[[Result], Any]) -> dict[str, Any]:
    """Return `flow_car` and so on, or, for the result of one class, its `vehicle_class`."""
    if result.vehicle_class is not None:
        return {"vehicle_class": result.vehicle_class}
    return {f"{column}_{name}": values(result.of_class(name)) for name in result.class_flows}


def class_headings(columns: Iterable[str], known: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """Return each class's column with that of its total, and a heading made from the total's."""
    found = {}
    for column in columns:
        wholes = (it for it in _BY_CLASS if it in known and column.startswith(f"{it}_"))
        if column not in known and (whole := next(wholes, None)):
            name, (what, bracket, unit) = column[len(whole) + 1 :], known[whole].partition(" (")
            heading = f"{what} in PCU" if name == PCU else f"{what}, {name}{bracket}{unit}"
            found[column] = whole, heading
    return found
