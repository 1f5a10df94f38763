"""What the report's pictures are made of. The templates turn these into SVG, and escape them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Floats

_CORNERS = {
    "square": [(-0.85, -0.85), (0.85, -0.85), (0.85, 0.85), (-0.85, 0.85)],
    "diamond": [(0, -1.1), (1.1, 0), (0, 1.1), (-1.1, 0)],
    "triangle-up": [(0, -1.1), (1.05, 0.8), (-1.05, 0.8)],
    "triangle-down": [(0, 1.1), (1.05, -0.8), (-1.05, -0.8)],
}
_LIGHT = re.compile(r"light-dark\((#\w+),.*")


class Shape(NamedTuple):
    """An SVG path, with what hovering over it shows."""

    outline: str
    fill: str = "none"
    stroke: str = "none"
    width: float = 1
    dashed: bool = False
    tip: str = ""


class Label(NamedTuple):
    """Words centred on a point, turned clockwise by `angle` degrees."""

    x: float
    y: float
    words: str
    angle: float = 0


class Entry(NamedTuple):
    """A line of a legend, whose sample is drawn about the origin."""

    sample: Shape
    words: str


SAMPLE_LINE = "M-11 0h22"


def on_paper(colour: str) -> str:
    """Return the light theme's side of a colour."""
    return _LIGHT.sub(r"\1", colour)


def outline(lines: Iterable[Floats]) -> str:
    """Return one SVG path through the points of each line, to a tenth of a pixel."""
    return "".join(
        "M" + " ".join(f"{value:g}" for value in np.round(line, 1).ravel().tolist())
        for line in lines
    )


def marker(
    form: str, x: float, y: float, radius: float, colour: str, *, hollow: bool, tip: str = ""
) -> Shape:
    """Return a circle, or one of the `_CORNERS`, about a point."""
    if form == "circle":
        half = f"a{radius:g} {radius:g} 0 1 0"
        path = f"M{x - radius:.1f} {y:.1f}{half} {2 * radius:g} 0{half} {-2 * radius:g} 0z"
    else:
        path = outline([np.array(_CORNERS[form]) * radius + [x, y]]) + "z"
    if hollow:
        return Shape(path, "none", colour, 1.2, tip=tip)
    return Shape(path, colour, "#fff", 0.6, tip=tip)
