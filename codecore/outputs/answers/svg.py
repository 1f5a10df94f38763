"""The few shapes that a diagram is made of. Sizes are pixels."""

import math
import re
from collections.abc import Sequence
from textwrap import wrap
from xml.sax.saxutils import escape

import numpy as np

from codecore.core.arrays import Floats
from codecore.outputs.figures.text import shortened

Point = Floats | tuple[float, float]
INK, SOFT = "#1f2933", "#52606d"
_UNPRINTABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def way(bearing: float) -> Floats:
    """Return one pixel's step on a bearing. The page's y runs down."""
    return np.array([math.sin(math.radians(bearing)), -math.cos(math.radians(bearing))])


def point(at: Point) -> str:
    """Return a point as a path gives it."""
    return f"{at[0]:.1f} {at[1]:.1f}"


def line(points: Sequence[Point], colour: str, width: float) -> str:
    """Return a line through points."""
    path = "M" + " L".join(map(point, points))
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width:g}"/>'


def arrow_head(base: Floats, bearing: float, size: float, colour: str) -> str:
    """Return an arrow's head, pointing on a bearing from the middle of its base."""
    wing = way(bearing + 90) * size
    corners = base + wing, base + way(bearing) * size * 1.6, base - wing
    return f'<path d="M{" L".join(map(point, corners))}z" fill="{colour}"/>'


def text(
    at: Point,
    words: str,
    anchor: str = "start",
    *,
    bold: bool = False,
    colour: str = INK,
    size: int = 13,
) -> str:
    """Return words, which stay text whatever they hold."""
    weight = ' font-weight="600"' * bold
    return (
        f'<text x="{at[0]:.1f}" y="{at[1]:.1f}" text-anchor="{anchor}" fill="{colour}" '
        f'font-size="{size}"{weight}>{escape(_UNPRINTABLE.sub(" ", words))}</text>'
    )


def document(parts: list[str], low: Floats, high: Floats, title: str, key: str) -> str:
    """Return the parts between two corners on white, with a title above and a key below."""
    spare = max(560 - (high[0] - low[0]), 0) / 2
    left, width = low[0] - spare, high[0] - low[0] + 2 * spare
    lines = wrap(key, int(width / 6.6))
    top, height = low[1] - 34, high[1] - low[1] + 44 + 16 * len(lines)
    words = [text((left + 10, top + 22), shortened(title, int(width / 10)), bold=True, size=16)]
    words += [
        text((left + 10, high[1] + 14 + 16 * n), each, colour=SOFT, size=12)
        for n, each in enumerate(lines)
    ]
    frame = f'width="{width:.0f}" height="{height:.0f}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.0f} {top:.0f} {width:.0f} '
        f'{height:.0f}" {frame} role="img" font-family="Segoe UI, Helvetica, Arial, sans-serif">'
        f'<rect x="{left:.0f}" y="{top:.0f}" {frame} fill="#fff"/>{"".join(parts + words)}</svg>'
    )
