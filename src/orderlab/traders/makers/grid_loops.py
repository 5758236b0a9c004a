# cython: boundscheck=False, wraparound=False, initializedcheck=False, nonecheck=False
# cython: cdivision=True
"""The loops over a dealer's grid of values, whose points are a quarter of a deviation apart.

A C compiler can turn each into vector instructions without reordering any arithmetic, so the bits
are the same uncompiled. To that end sums run in four fixed lanes, and the normal curves come from
tables with a row for each offset from the grid, so that adjacent points read adjacent cells.
"""

from statistics import NormalDist

import cython
from cython import longlong as i64
from cython.cimports.libc.math import ceil

from orderlab.traders.makers.vector import Vector

POINTS_IN_A_DEVIATION = 4
LANES = 4
BELL = 32  # four deviations each way
_COLUMNS = 64  # eight deviations each way
_ROWS = 64  # interpolating between them is right to 5e-7


def bell(offset: float, points: int) -> list[float]:
    """Normal weights that sum to 1, centred `offset` before the middle point."""
    curve = NormalDist(points // 2 - offset, POINTS_IN_A_DEVIATION)
    heights = [curve.pdf(point) for point in range(points)]
    total = sum(heights)
    return [height / total for height in heights]


def _cdf(offset: float, points: int) -> list[float]:
    curve = NormalDist(points // 2 - offset, POINTS_IN_A_DEVIATION)
    return [curve.cdf(point) for point in range(points)]


_OFFSETS = [row / float(_ROWS) for row in range(_ROWS + 2)]  # rounding may make an offset 1
_NORMAL_BELL = Vector([height for offset in _OFFSETS for height in bell(offset, BELL)])
_NORMAL_CDF = Vector([chance for offset in _OFFSETS for chance in _cdf(offset, _COLUMNS)])


def fill_cdf(out: Vector, size: i64, centre: float, base: float, weight: float) -> None:
    """Set `out` to `base` plus `weight` times the normal distribution function about `centre`."""
    centre = min(max(centre, -1e9), 1e9)
    offset: float = (ceil(centre) - centre) * _ROWS
    row: i64 = cython.cast(i64, offset)
    far: float = weight * (offset - row)
    near: float = weight - far
    start: i64 = cython.cast(i64, ceil(centre)) - _COLUMNS // 2
    low: i64 = min(max(start, 0), size)
    high: i64 = min(max(start + _COLUMNS, 0), size)
    cell: i64 = row * _COLUMNS - start
    below: i64 = cell + _COLUMNS
    table: Vector = _NORMAL_CDF
    i: i64
    for i in range(low):
        out.items[i] = base
    for i in range(low, high):
        out.items[i] = base + (near * table.items[cell + i] + far * table.items[below + i])
    for i in range(high, size):
        out.items[i] = base + weight


def add_bell(out: Vector, start: i64, centre: float, weight: float) -> None:
    """Add `weight` times a normal bell, over the BELL points from `start`."""
    offset: float = (ceil(centre) - centre) * _ROWS
    row: i64 = cython.cast(i64, offset)
    far: float = weight * (offset - row)
    near: float = weight - far
    cell: i64 = row * BELL - start
    below: i64 = cell + BELL
    table: Vector = _NORMAL_BELL
    i: i64
    for i in range(start, start + BELL):
        out.items[i] += near * table.items[cell + i] + far * table.items[below + i]


def fill_rest(out: Vector, whole: float, a: Vector, b: Vector, size: i64) -> None:
    i: i64
    for i in range(size):
        out.items[i] = whole - a.items[i] - b.items[i]


def scale(out: Vector, size: i64, factor: float) -> None:
    i: i64
    for i in range(size):
        out.items[i] *= factor


def multiply(out: Vector, a: Vector, b: Vector, size: i64, factor: float) -> None:
    i: i64
    for i in range(size):
        out.items[i] = a.items[i] * b.items[i] * factor


def dot(a: Vector, b: Vector, size: i64) -> float:
    """`size` is a multiple of LANES."""
    first: float = 0.0
    second: float = 0.0
    third: float = 0.0
    fourth: float = 0.0
    block: i64
    for block in range(size >> 2):
        i: i64 = 4 * block
        first += a.items[i] * b.items[i]
        second += a.items[i + 1] * b.items[i + 1]
        third += a.items[i + 2] * b.items[i + 2]
        fourth += a.items[i + 3] * b.items[i + 3]
    return (first + third) + (second + fourth)


def add_row(out: Vector, table: Vector, row: i64, size: i64, weight: float) -> None:
    i: i64
    for i in range(size):
        out.items[i] += weight * table.items[row + i]


def walk(
    table: Vector, new: i64, old: i64, up: Vector, down: Vector, whole: float, size: i64
) -> None:
    """Fill the row at `new` with one step of a random walk from the three rows about `old`."""
    i: i64
    for i in range(size):
        table.items[new + i] = (
            table.items[old + i] * (whole - up.items[i] - down.items[i])
            + table.items[old - size + i] * up.items[i]
            + table.items[old + size + i] * down.items[i]
        )
