"""Lines and points in bulk. Each layer is one object in the browser, however many it draws."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely

from codecore.core.arrays import Floats, Ints, Shapes, Strings
from codecore.outputs.figures.mapping.base import Call

Texts: TypeAlias = Sequence[str] | Strings | pd.Series
_STEPS_A_DEGREE = 10**6
_SIMPLIFY_DEGREES = 5e-6


@dataclass(frozen=True)
class Stroke:
    """How a line is drawn. Sizes are pixels at street level, and shrink as the map zooms out."""

    colour: str
    width: float
    offset: float = 0
    """To the right of the direction of travel; negative for the left."""
    arrows: bool = False
    cased: bool = False
    """Whether it has a rim that lifts it off what lies below."""
    dashed: bool = False


@dataclass(frozen=True)
class Symbol:
    """How a point is drawn."""

    colour: str
    shape: str = "circle"
    """`circle`, `square`, `diamond`, `triangle-up`, `triangle-down`, `arrow` or `cross`."""
    radius: float = 5
    hollow: bool = False
    offset: float = 0
    """Pixels to the right of the point's bearing."""


@dataclass(frozen=True, eq=False)
class Tips:
    """What hovering shows: a title and labelled values for each item. Empty ones are left out."""

    titles: Texts
    rows: Mapping[str, Texts]


def line_layer(
    lines: Shapes, strokes: Sequence[Stroke], stroke_of: Ints, *, tips: Tips | None = None
) -> Call:
    """Return lines, each drawn by its entry in `strokes`. Later strokes lie on top."""
    simple = shapely.simplify(lines, _SIMPLIFY_DEGREES, preserve_topology=False)
    data = {
        "steps": _steps(shapely.get_coordinates(simple)),
        "sizes": shapely.get_num_coordinates(simple).tolist(),
        "styles": [asdict(stroke) for stroke in strokes],
        "style": stroke_of.tolist(),
        "tips": _tips(tips),
    }
    return Call("lines", data)


def point_layer(
    lonlat: Floats,
    symbols: Sequence[Symbol],
    symbol_of: Ints,
    *,
    bearings: Floats | None = None,
    labels: Texts | None = None,
    sites: Ints | None = None,
    tips: Tips | None = None,
) -> Call:
    """Return points, each drawn by its entry in `symbols`. Labels show where there is room.

    `sites` are the rows, of the counts or the zones, that a click on each point chooses.
    """
    data = {
        "steps": _steps(lonlat),
        "styles": [asdict(symbol) for symbol in symbols],
        "style": symbol_of.tolist(),
        "bearings": None if bearings is None else np.round(bearings).astype(int).tolist(),
        "sites": None if sites is None else sites.tolist(),
        "labels": None if labels is None else [str(label) for label in labels],
        "tips": _tips(tips),
    }
    return Call("points", data)


def _steps(lonlat: Floats) -> list[int]:
    """Return each coordinate's difference from the one before, which is short to write."""
    whole = np.round(lonlat * _STEPS_A_DEGREE).astype(np.int64)
    return np.diff(whole, axis=0, prepend=0).ravel().tolist()


def _tips(tips: Tips | None) -> list[dict[str, Any]] | None:
    if tips is None:
        return None
    columns = []
    for label, values in (("", tips.titles), *tips.rows.items()):
        index, texts = pd.factorize(np.asarray(values, dtype=object), use_na_sentinel=False)
        columns.append({"label": label, "texts": list(map(str, texts)), "index": index.tolist()})
    return columns
