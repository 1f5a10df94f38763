"""Turning-flow diagrams as SVG, which is the same on the page, in the report and as a file.

Each approach has a box with a row for each turn: an arrow as the driver goes, and the figures.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import wrap

import numpy as np

from codecore.analysis.answers.corridors import Corridor
from codecore.analysis.answers.junctions import Junction
from codecore.core.arrays import Floats
from codecore.outputs.answers import svg
from codecore.outputs.answers.turn_tables import CRUMB, junction_titles
from codecore.outputs.figures import colours
from codecore.outputs.figures.text import figure, shortened

_ROAD, _WARN = "#e4e8ec", "#a8400a"
_BANDS = (
    colours.BLUE,
    colours.VERMILION,
    colours.GREEN,
    colours.PURPLE,
    colours.ORANGE,
    colours.SKY,
)
_ROW, _LETTER, _LEAST_ANGLE = 18, 7.2, 50.0
_IN_A_ROW, _CELL = 3, 370


@dataclass(frozen=True, eq=False)
class Figures:
    """A junction's matrix to draw, and another to put in brackets where it is not NaN."""

    junction: Junction
    flows: Floats
    beside: Floats

    def rows(self, start: int) -> list[tuple[int, str]]:
        """Return the arms that traffic from one leaves by, with the words for each."""
        ends = range(len(self.junction.arms))
        cells = zip(ends, self.flows[start], self.beside[start], strict=False)
        return [
            (end, figure(flow) + f" ({figure(other)})" * bool(np.isfinite(other)))
            for end, flow, other in cells
            if flow >= 0.5 or other >= 0.5 or (flow >= CRUMB and end != start)
        ]


def junction_diagram(figures: Figures, key: str, side: int) -> str:
    """Return one junction with north at the top. `side` is 1 where traffic keeps right, or -1."""
    junction, count = figures.junction, len(figures.junction.arms)
    angles = _spread([arm.bearing for arm in junction.arms])
    reach = 120 + 22 * max(count - 4, 0)
    widest = max(figures.flows[:-1, :-1].max(initial=0), CRUMB)
    parts = [svg.line([(0, 0), svg.way(angle) * (reach + 30)], _ROAD, 76) for angle in angles]
    parts.insert(0, f'<circle r="38" fill="{_ROAD}"/>')
    boxes, corners = [], [(-reach, -reach), (reach, reach)]
    for start, angle in enumerate(angles):
        colour, rows = _BANDS[start % len(_BANDS)], _in_lanes(figures, angles, start, side)
        for end, _ in rows:
            lanes = _lane(angles, start, end, side), _lane(angles, end, start, side)
            width = 1 + 9 * figures.flows[start, end] / widest
            parts.append(_band(angle, angles[end], *lanes, reach, side, width, colour))
        title = wrap(f"{junction.letters[start]}: {shortened(junction.arms[start].name, 60)}", 24)
        letters = [(end, f"to {junction.letters[end]}  {words}") for end, words in rows]
        size = _box_size(title, letters)
        # The box's edge, and not its middle, meets the end of the road.
        along = svg.way(angle)
        corner = along * (reach + 34) + along / np.abs(along).max() * size / 2 - size / 2
        boxes.append(_box(corner, title, letters, angles, start, colour))
        corners += [tuple(corner), tuple(corner + size)]
    low, high = np.min(corners, axis=0) - 12, np.max(corners, axis=0) + 12
    north = "North is at the top. " * bool(np.isfinite([it.bearing for it in junction.arms]).all())
    return svg.document([*parts, *boxes], low, high, junction.name, north + key)


def corridor_diagram(corridor: Corridor, figures: Sequence[Figures], key: str, side: int) -> str:
    """Return junctions along a straight road, in rows of a few, with each gap between counts."""
    parts, top = [], 0.0
    titles = junction_titles(corridor.turnings)
    for first in range(0, len(figures), _IN_A_ROW):
        places = range(first, min(first + _IN_A_ROW, len(figures)))
        most = max(len(figures[at].junction.arms) for at in places)
        half = 62 + _ROW * most + 70 * (most > 4)
        for column, at in enumerate(places):
            body = _in_corridor(corridor, at, figures[at], side, half - 34)
            body.append(svg.text((0, -half), shortened(titles[at], 46), "middle", bold=True))
            body += _gap_notes(corridor, at, half)
            shift = f"translate({(column + 0.5) * _CELL:.0f} {top + half + 14:.0f})"
            parts.append(f'<g transform="{shift}">{"".join(body)}</g>')
        top += 2 * half + 64
    high = np.array([_CELL * min(len(figures), _IN_A_ROW), top])
    return svg.document(parts, np.zeros(2), high, "Flows along the corridor", key)


def _in_corridor(
    corridor: Corridor, at: int, figures: Figures, side: int, reach: float
) -> list[str]:
    junction, parts, boxes = figures.junction, [], []
    angles = _straightened(junction, *(corridor.arm_towards(at, at + step) for step in (-1, 1)))
    for start, angle in enumerate(angles):
        along, is_main = svg.way(angle), angle % 180 == 90
        end = along * (_CELL / 2 if is_main else reach / abs(along[1]))
        parts.append(svg.line([(0, 0), end], _ROAD, 16))
        name = f"{junction.letters[start]}: {shortened(junction.arms[start].street, 21)}"
        right, rows = svg.way(angle + 270) * side, _in_lanes(figures, angles, start, side)
        size = _box_size([], rows)
        if is_main:
            # Its name goes on the road, and its figures beside the lane that comes in.
            boxes.append(svg.text(along * 96 + [0, 4], name, "middle", colour=svg.SOFT, size=11))
            middle = along * (_CELL / 2 - 8 - size[0] / 2) + right * (size[1] / 2 + 12)
        else:
            boxes.append(
                svg.text(
                    (end[0], end[1] + 4 + 10 * np.sign(end[1])),
                    name,
                    "middle",
                    colour=svg.SOFT,
                    size=11,
                )
            )
            middle = end * (1 - size[1] / 2 / reach) + [np.sign(right[0]) * (size[0] / 2 + 12), 0]
        if rows:
            boxes.append(_box(middle - size / 2, [], rows, angles, start, colours.BLUE))
    return parts + boxes


def _gap_notes(corridor: Corridor, at: int, half: float) -> list[str]:
    gaps = [it for it in corridor.stretches if it.disagrees and it.end == at]
    return [
        svg.text(
            (0, half + 8 + 15 * row),
            f"! {figure(it.counted_out)} counted leaving {it.start + 1}, "
            f"but {figure(it.counted_in)} here" + " (past side streets)" * bool(it.side_streets),
            "middle",
            colour=_WARN,
            size=12,
        )
        for row, it in enumerate(gaps)
    ]


def _straightened(junction: Junction, back: int | None, on: int | None) -> list[float]:
    """Return the arms' angles with the corridor running from left to right, in their true order."""
    true = np.array(_spread([arm.bearing for arm in junction.arms]))
    known, other, angle = (back, on, 270.0) if back is not None else (on or 0, None, 90.0)
    turned = (true - true[known]) % 360
    if other is None or other == known:
        other = int(np.abs(turned - 180).argmin())
        other = other if abs(turned[other] - 180) < _LEAST_ANGLE else None
    split, angles = 180 if other is None else turned[other], np.full(len(true), angle)
    for offset, is_here in ((0, (turned > 0) & (turned < split)), (180, turned > split)):
        arms = np.flatnonzero(is_here)[np.argsort(turned[is_here])]
        fan = (np.arange(len(arms)) - (len(arms) - 1) / 2) * min(
            _LEAST_ANGLE, 100 / max(len(arms), 1)
        )
        angles[arms] += offset + 90 + fan
    if other is not None:
        angles[other] += 180
    return (angles % 360).tolist()


def _spread(bearings: list[float]) -> list[float]:
    """Return bearings in clockwise order, moved apart where two arms would lie on each other."""
    count = len(bearings)
    if not np.isfinite(bearings).all():
        return [360 * arm / count for arm in range(count)]
    angles = (np.array(bearings) + 22.5) % 360 - 22.5
    for _ in range(200 * (count > 1)):
        gap = np.diff(angles, append=angles[0] + 360)
        short = np.maximum(min(_LEAST_ANGLE, 360 / count) - gap, 0) / 2
        angles += np.roll(short, 1) - short
    return (angles % 360).tolist()


def _in_lanes(
    figures: Figures, angles: list[float], start: int, side: int
) -> list[tuple[int, str]]:
    """Return an arm's rows from the driver's left to right."""
    return sorted(
        figures.rows(start), key=lambda row: (angles[row[0]] - angles[start] + side * 0.01) % 360
    )


def _lane(angles: list[float], arm: int, other: int, side: int) -> float:
    """Return how far from an arm's middle a turn runs, so that one arm's turns do not cross."""
    round_to = (side * (np.array(angles) - angles[arm])) % 360
    return 3 + 32 * float((round_to < round_to[other]).sum()) / max(len(angles) - 1, 1)


def _band(
    start: float,
    end: float,
    lane_in: float,
    lane_out: float,
    reach: float,
    side: int,
    width: float,
    colour: str,
) -> str:
    first = svg.way(start) * (reach + 22) + svg.way(start + 270) * side * lane_in
    last = svg.way(end) * (reach + 12) + svg.way(end + 90) * side * (40 - lane_out)
    mouths = first - svg.way(start) * (reach - 40), last - svg.way(end) * (reach - 50)
    bends = mouths[0] - svg.way(start) * 42, mouths[1] - svg.way(end) * 42
    path = "M{} L{} C{} {} {} L{}".format(
        *map(svg.point, (first, mouths[0], *bends, mouths[1], last))
    )
    line = (
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width:.1f}" opacity=".85"/>'
    )
    return line + svg.arrow_head(last, end, 4 + width * 0.6, colour)


def _box_size(title: list[str], rows: list[tuple[int, str]]) -> Floats:
    widths = [_LETTER * 1.18 * len(line) + 12 for line in title]
    widths += [_LETTER * len(words) + 32 for _, words in rows]
    return np.array([max(widths, default=0), _ROW * (len(title) + len(rows)) + 6])


def _box(
    corner: Floats,
    title: list[str],
    rows: list[tuple[int, str]],
    angles: list[float],
    start: int,
    colour: str,
) -> str:
    (x, y), (width, height) = corner, _box_size(title, rows)
    parts = [
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" rx="4" '
        f'fill="#fff" stroke="{colour}"/>'
    ]
    parts += [svg.text((x + 6, y + 16 + _ROW * n), line, bold=True) for n, line in enumerate(title)]
    for n, (end, words) in enumerate(rows, start=len(title)):
        # A hairpin would be a blot at this size, so it is drawn as a sharp turn.
        turn = np.clip((angles[end] - angles[start]) % 360, 80, 280) * (end != start)
        middle, heading = np.array([x + 13, y + 12 + _ROW * n]), angles[start] + turn
        along, out = svg.way(angles[start]), svg.way(heading)
        aside = svg.way(angles[start] + 90) * 3 * (end == start)
        bend = middle - (along + out) * 2
        points = [bend + along * 8 + aside, bend + aside, bend - aside, bend + out * 4 - aside]
        parts += [svg.line(points, colour, 1.6), svg.arrow_head(points[-1], heading, 3, colour)]
        parts.append(svg.text((x + 27, y + 16 + _ROW * n), words))
    return "".join(parts)
