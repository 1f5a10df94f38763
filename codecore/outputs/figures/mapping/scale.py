"""From a link's value to its colour and width."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.outputs.figures.colours import FLOW_RAMP, themed

_THINNEST, _WIDEST = 1.0, 9.0
_SMALLEST_TOP = 10.0
"""Vehicles an hour. Changes are scaled to at least this, so that a trifle does not look large."""
_FALL_TO_RISE = (
    themed("#134a8e", "#9fd4f7"),
    themed("#5b9fd3", "#4485c7"),
    themed("#b4b9c0", "#59626e"),
    themed("#eb9a3c", "#c77a28"),
    themed("#a8400a", "#ffc078"),
)
"""Blue against orange, which every common colour blindness tells apart."""


@dataclass(frozen=True)
class Scale:
    """Classes of value and their colours. Give several maps one scale to compare them."""

    breaks: tuple[float, ...]
    """The rising values at which one class ends and the next begins. They may be negative."""
    colours: tuple[str, ...]
    """One more than `breaks`."""
    widest: float
    """The size of value that gets the widest line."""

    def classes(self, values: Floats) -> Ints:
        """Return each value's position in `colours`."""
        return np.searchsorted(self.breaks, values, side="right")

    def widths(self, values: Floats) -> Floats:
        """Return pixels, in halves so that many lines can be drawn in one stroke."""
        share = np.minimum(np.abs(values) / self.widest, 1)
        return np.round(2 * (_THINNEST + (_WIDEST - _THINNEST) * share)) / 2

    def ranges(self) -> list[tuple[float, str]]:
        """Return a typical value and the wording of each class."""
        first, last = self.breaks[0], self.breaks[-1]
        return [
            (first / 2 if first > 0 else -self.widest, f"under {first:,.10g}"),
            *(((a + b) / 2, f"{a:,.10g} to {b:,.10g}") for a, b in pairwise(self.breaks)),
            ((last + self.widest) / 2, f"{last:,.10g} or more"),
        ]


def flow_scale(flows: Floats) -> Scale:
    """Return a scale with round breaks, which a few outlying links do not stretch."""
    positive = flows[flows > 0]
    # Solvers leave crumbs of flow, which would drag the quantile down to nothing.
    positive = positive[positive > 1e-4 * positive.max(initial=0)]
    top = float(np.quantile(positive, 0.99)) if len(positive) else 10.0
    step = _round_below(top / 7)
    breaks = tuple(float(f"{step * multiple:.6g}") for multiple in (1, 2, 4, 6))
    return Scale(breaks, FLOW_RAMP, top)


def change_scale(changes: Floats, hours: float = 0.0) -> Scale:
    """Return a scale that treats a rise and a fall of one size alike, for flows over `hours`."""
    top = max(flow_scale(np.abs(changes)).widest, _SMALLEST_TOP * hours)
    small, large = _round_below(top / 12), _round_below(top / 2.5)
    return Scale((-large, -small, small, large), _FALL_TO_RISE, top)


def change_words(scale: Scale, more: str, less: str) -> tuple[str, ...]:
    """Return the classes of a `change_scale` in words, from the largest rise down."""
    small, large = (f"{edge:,.10g}" for edge in scale.breaks[2:])
    rises = f"over {large} {more}", f"{small} to {large} {more}"
    falls = f"{small} to {large} {less}", f"over {large} {less}"
    return *rises, f"within {small}", *falls, "no change"


def _round_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return power * max((m for m in (1.5, 2, 2.5, 3, 4, 5, 7.5) if m * power <= value), default=1)
