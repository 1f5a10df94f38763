"""Maximise c·x over ‖y − Ax‖₂ ≤ δ and x ≥ 0 exactly, by moving one column in or out at a time.

On independent columns B, with RᵀR = BᵀB, u = R⁻ᵀBᵀy and v = R⁻ᵀc, the optimum is R⁻¹(u + tv), where
t makes the residual r as long as δ. It is the optimum over all columns once no other has
aᵢ·r + tcᵢ > 0. With t = 0 this is Lawson and Hanson's non-negative least squares.
"""

from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.paths.kernels.compiled import kernel, wide

GAIN = 1e-7
"""A column that gains less than this share of δ does not help."""
DEPENDENT = 1e-10
"""A column whose squared distance from the span of the others is less than this lies in it."""
U, V, X = 0, 1, 2


class Columns(NamedTuple):
    """A matrix in compressed columns, each of length 1."""

    starts: Ints
    rows: Ints
    entries: Floats


class Basis(NamedTuple):
    """The columns that carry flow. Only the first `size[0]` places of each array count."""

    size: Ints
    members: Ints
    factor: Floats
    """R, of which only the upper triangle is read."""
    vectors: Floats
    """The rows u, v and x."""


def empty_basis(rows: int) -> Basis:
    """Return a basis with room for a column for each row."""
    size, members = np.zeros(1, dtype=np.int64), np.zeros(rows, dtype=np.int64)
    return Basis(size, members, np.zeros((rows, rows)), np.zeros((3, rows)))


@kernel
def climb(columns: Columns, y: Floats, delta: float, c: Floats, basis: Basis, fit: bool) -> bool:
    """Move a feasible basis to the optimum, or with `fit` and c = 0 any to the closest fit.

    Return whether the conditions of an optimum hold there, which rounding can prevent.
    """
    for place in range(basis.size[0]):
        basis.vectors[V, place] = c[basis.members[place]]
    _forward(basis, basis.vectors[V, : basis.size[0]])
    helpful, waiting = np.empty(len(c), dtype=np.int64), wide(0)
    for _ in range(200 * len(y) + 1000):
        t = _settle(basis, c, delta**2 - _inner(y, y))
        members = basis.members[: basis.size[0]]
        residual = y.copy()
        for place, column in enumerate(members):
            _spread(columns, column, -basis.vectors[X, place], residual)
        inside = fit or _inner(residual, residual) <= delta**2 * (1 + 10 * GAIN)
        if not fit and not _any_gains(basis, c):
            best = wide(np.argmax(c))
            if c[best] <= 0:
                return inside
        else:
            # Columns that helped a moment ago are priced first: that is most of the work saved.
            best, waiting = _price(columns, residual, t, c, GAIN * delta, helpful, waiting)
            if best < 0:
                helpful = np.arange(len(c))
                best, waiting = _price(columns, residual, t, c, GAIN * delta, helpful, len(c))
            if best < 0:
                for column in members:
                    inside &= abs(_dot(columns, column, residual) + t * c[column]) <= GAIN * delta
                return inside and (fit or t > 0)
        if not _enter(columns, y, c, basis, best):
            return False
    return False


@kernel
def _settle(basis: Basis, c: Floats, room: float) -> float:
    """Move to the optimum over the members, dropping those whose flow runs out. Return t."""
    while True:
        size = basis.size[0]
        u, v, x = basis.vectors[U, :size], basis.vectors[V, :size], basis.vectors[X, :size]
        t = np.sqrt(max(room + _inner(u, u), 0.0) / _inner(v, v)) if _any_gains(basis, c) else 0.0
        target, fall = u.copy(), x.copy()
        _add(target, t, v)
        _add(fall, -1.0, _backward(basis, target))
        place, step = _first_to_empty(x, fall, 0.0)
        _add(x, -min(step, 1.0), fall)
        if step >= 1:
            return t
        _drop(basis, place)


@kernel
def _price(
    columns: Columns, residual: Floats, t: float, c: Floats, least: float, among: Ints, count: int
) -> tuple[int, int]:
    """Return the column that gains most or -1, and how many gain, which are kept in `among`."""
    best, most, kept = wide(-1), least, 0
    for column in among[:count]:
        gain = _dot(columns, column, residual) + t * c[column]
        if gain > least:
            among[kept] = column
            kept += 1
            if gain > most:
                best, most = column, gain
    return best, kept


@kernel
def _enter(columns: Columns, y: Floats, c: Floats, basis: Basis, column: int) -> bool:
    """Add a column. One that the members span takes the place of the first that it empties."""
    dense, flow = np.zeros(len(y)), 0.0
    _spread(columns, column, 1.0, dense)
    for _ in range(2):
        size = basis.size[0]
        overlap = np.empty(size)
        for place in range(size):
            overlap[place] = _dot(columns, basis.members[place], dense)
        above = _forward(basis, overlap)
        apart = 1 - _inner(above, above)
        if apart > DEPENDENT and size < len(y):
            basis.factor[size, size] = pivot = np.sqrt(apart)
            for place in range(size):
                basis.factor[place, size] = above[place]
            for row, value in ((U, _dot(columns, column, y)), (V, c[column])):
                basis.vectors[row, size] = (value - _inner(above, basis.vectors[row])) / pivot
            basis.vectors[X, size], basis.members[size], basis.size[0] = flow, column, size + 1
            return True
        x, fall = basis.vectors[X, :size], _backward(basis, above)
        place, flow = _first_to_empty(x, fall, 1e-7)
        if place < 0:
            break
        _add(x, -flow, fall)
        _drop(basis, place)
    return False


@kernel
def _first_to_empty(x: Floats, fall: Floats, least: float) -> tuple[int, float]:
    first, step = -1, 1e300
    for place in range(len(x)):
        if fall[place] > least and max(x[place], 0.0) < step * fall[place]:
            first, step = place, max(x[place], 0.0) / fall[place]
    return first, step


@kernel
def _drop(basis: Basis, place: int) -> None:
    """Remove a member, and rotate R back into a triangle."""
    size, factor, vectors = basis.size[0] - 1, basis.factor, basis.vectors
    for row in range(size + 1):
        _shift(factor[row, max(place, row - 1) : size + 1])
    _shift(vectors[X, place : size + 1])
    _shift(basis.members[place : size + 1])
    for row in range(place, size):
        upper, lower = factor[row, row:size], factor[row + 1, row:size]
        length = np.sqrt(upper[0] ** 2 + lower[0] ** 2)
        cos, sin = upper[0] / length, lower[0] / length
        for i in range(len(upper)):
            upper[i], lower[i] = cos * upper[i] + sin * lower[i], cos * lower[i] - sin * upper[i]
        for each in (U, V):
            a, b = vectors[each, row], vectors[each, row + 1]
            vectors[each, row], vectors[each, row + 1] = cos * a + sin * b, cos * b - sin * a
    basis.size[0] = size


@kernel
def _shift(values: Floats | Ints) -> None:
    for i in range(len(values) - 1):
        values[i] = values[i + 1]


@kernel
def _forward(basis: Basis, values: Floats) -> Floats:
    """Turn `values` into R⁻ᵀ times them."""
    for row in range(len(values)):
        if values[row] != 0:
            values[row] = found = values[row] / basis.factor[row, row]
            _add(values[row + 1 :], -found, basis.factor[row, row + 1 :])
    return values


@kernel
def _backward(basis: Basis, values: Floats) -> Floats:
    """Turn `values` into R⁻¹ times them."""
    for row in range(len(values) - 1, -1, -1):
        known = _inner(values[row + 1 :], basis.factor[row, row + 1 :])
        values[row] = (values[row] - known) / basis.factor[row, row]
    return values


@kernel
def _any_gains(basis: Basis, c: Floats) -> bool:
    found = False
    for place in range(basis.size[0]):
        found |= c[basis.members[place]] != 0
    return found


@kernel
def _add(values: Floats, times: float, others: Floats) -> None:
    for i in range(len(values)):
        values[i] += times * others[i]


@kernel
def _inner(values: Floats, others: Floats) -> float:
    # Four sums at once, because each addition must wait for the one before it.
    a = b = c = d = 0.0
    for i in range(len(values) // 4):
        a += values[4 * i] * others[4 * i]
        b += values[4 * i + 1] * others[4 * i + 1]
        c += values[4 * i + 2] * others[4 * i + 2]
        d += values[4 * i + 3] * others[4 * i + 3]
    for i in range(len(values) // 4 * 4, len(values)):
        a += values[i] * others[i]
    return a + b + c + d


@kernel
def _dot(columns: Columns, column: int, dense: Floats) -> float:
    total = 0.0
    for i in range(columns.starts[column], columns.starts[column + 1]):
        total += columns.entries[i] * dense[columns.rows[i]]
    return total


@kernel
def _spread(columns: Columns, column: int, times: float, dense: Floats) -> None:
    for i in range(columns.starts[column], columns.starts[column + 1]):
        dense[columns.rows[i]] += times * columns.entries[i]
