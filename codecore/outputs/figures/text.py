"""Units, numbers and names as a reader sees them."""

import math
from collections.abc import Sequence

import numpy as np

from codecore.core.arrays import Floats
from codecore.counts.cleaning.combine import unit_words
from codecore.estimation.estimators import METHODS
from codecore.network.model import Network
from codecore.zones.model import Zones

NO_COUNT_BEARS = "No count bears on it"
WITHIN = "within "


def amount(value: float) -> str:
    """Return a number in whole units, or to two figures where it is below ten."""
    if not math.isfinite(value):
        return "–"
    if abs(value) < 0.005:
        return "0"
    return f"{value:,.0f}" if abs(value) >= 10 else f"{round(value, 2):.2g}"


def amounts(values: Floats) -> list[str]:
    """Return the `amount` of each. A town's links have few that differ, once they are rounded."""
    distinct, place = np.unique(
        np.where(np.abs(values) >= 10, np.rint(values), np.round(values, 2)), return_inverse=True
    )
    return np.array([*map(amount, distinct.tolist())], dtype=object)[place].tolist()


def signed(change: float) -> str:
    """Return an amount with its sign."""
    size = amount(abs(change))
    return size if size == "0" else f"{'+' if change > 0 else '-'}{size}"


def significant(value: float, figures: int = 2) -> float:
    """Return a number rounded to so many significant figures."""
    return float(f"{value:.{figures}g}")


def rounded(total: float, span: tuple[float, float] | None = None) -> str:
    """Return an estimated total to two figures, or to three if its range is tight."""
    is_tight = span is not None and span[1] - span[0] < 10 ** math.floor(math.log10(total or 1)) / 5
    return amount(significant(total, 3 if is_tight else 2))


def range_words(span: tuple[float, float]) -> str:
    """Return the ends of a total's range, rounded as the total is."""
    return " to ".join(rounded(end, span) for end in span)


def total_words(total: float, span: tuple[float, float] | None) -> str:
    """Return a number of trips as it may be quoted, with its 80% range if it has one."""
    words = f"about {rounded(total, span)} trips"
    return f"{words} (80% range: {range_words(span)})" if span else words


def shortened(name: str, most: int) -> str:
    """Return a name of at most `most` characters, keeping its end, which often sets it apart."""
    if len(name) <= most:
        return name
    tail = most // 3
    return f"{name[: most - tail - 1].rstrip()}…{name[-tail:].lstrip()}"


def pair_name(zones: Zones, origin: int, destination: int) -> str:
    """Return the names of an OD pair's zones, in the order driven."""
    if origin == destination:
        return f"{WITHIN}{zones.names[origin]}"
    return f"{zones.names[origin]} → {zones.names[destination]}"


def distance_text(network: Network, length: float) -> str:
    """Return a length in km, or in the network's own unit while that is unknown."""
    if network.km_per_unit is None:
        return f"{amount(length)} length units"
    km = length * network.km_per_unit
    return f"{km:,.1f} km" if km >= 1 else f"{km:.2f} km"


def listed(things: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(things[:-1]), *things[-1:]]))


def figure(value: float | None, form: str = "{:,.0f}") -> str:
    """Return a number in the given form, or a dash where it is not known."""
    return "–" if value is None or not math.isfinite(value) else form.format(value)


def period(hours: float) -> str:
    """Return the time that flows cover, as it follows "trips"."""
    return unit_words(hours).removeprefix("vehicles ")


def method_name(method: str) -> str:
    """Return a method's name without its explanation."""
    return METHODS.get(method, method).partition(":")[0]


def uncounted_words(uncounted_share: float, *, mark: str = "") -> str:
    """Return a sentence on the share of trips on which no count bears, with `mark` round it."""
    if uncounted_share < 0.005:
        return "Counts bear on nearly all the trips."
    return f"No count bears on {mark}{uncounted_share:.0%}{mark} of the trips."
