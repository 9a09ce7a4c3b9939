"""A unit's composite curve: one convex curve over all its fuels and regions."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deed.classic.period import Period
from deed.model.arrays import Floats


class Table(NamedTuple):
    """A unit's share of the objective at rising outputs."""

    output: Floats
    value: Floats


def tabulate(period: Period, unit: int, increment: float) -> list[Table]:
    """Every increment of the unit, in one table for each stretch between zones, fuels and valve points."""
    segments, tables = period.fleet.segments, []
    for segment, start, end in zip(*period.pieces(unit), strict=True):
        valves = segments.valve_points(segment) if period.weights[0, unit] else np.empty(0)
        for low, high in pairwise([start, *_inside(valves, start, end), end]):
            grid = increment * np.arange(np.ceil(low / increment), high / increment)
            output = np.unique([low, high, *_inside(grid, low, high)])
            rates = segments.rates(np.full(len(output), segment), output)
            tables.append(Table(output, period.weights[:, unit] @ rates))
    return sorted(tables, key=lambda table: table.output[0])


def _inside(points: Floats, low: float, high: float) -> Floats:
    return points[(points > low + 1e-6) & (points < high - 1e-6)]


def composite(tables: list[Table]) -> Table:
    """The greatest convex curve under the tables. It follows the economical fuels, and bridges the rest."""
    output, value = (np.concatenate(column) for column in zip(*tables, strict=True))
    order = np.lexsort((value, output))
    hull: list[tuple[float, float]] = []
    for x, y in zip(output[order].tolist(), value[order].tolist(), strict=True):
        if hull and x == hull[-1][0]:
            continue
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            # Points on a straight stretch stay, because losses can still change a unit's fitness along it.
            if y1 <= y0 + (y - y0) * (x1 - x0) / (x - x0) + 1e-13 * abs(y1):
                break
            hull.pop()
        hull.append((x, y))
    return Table(*np.array(hull).T)
