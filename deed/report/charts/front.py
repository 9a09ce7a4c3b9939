"""The front, with its named points and the region that is proven out of reach."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from deed.decision.landmarks import column, landmarks
from deed.model.arrays import Floats
from deed.model.result import Bound, ResultData
from deed.model.scenario import Scenario
from deed.report.charts import style
from deed.report.series import Json

Span = tuple[float, float]

_MARK_COLOURS = (style.ORANGE, style.GREEN, style.PURPLE, style.SKY)
_MARK_SYMBOLS = ("square", "triangle-up", "triangle-down", "pentagon", "hexagon")


def pairs(scenario: Scenario) -> list[tuple[str, str]]:
    """The views of a front: every pair of up to three objectives, or else the first against each other."""
    names = sorted(scenario.objective_names, key=lambda name: name != "cost")
    return [pair for pair in combinations(names, 2) if len(names) == 3 or pair[0] == names[0]]


def view(values: Floats, margin: float = 0.08) -> Span:
    """An axis range around the values."""
    room = margin * (float(np.ptp(values)) or 0.1 * float(np.abs(values).max()) or 1.0)
    return float(values.min()) - room, float(values.max()) + room


def unreachable(bounds: Sequence[Bound], names: tuple[str, str], across: Span, up: Span) -> list[tuple[float, float]]:
    """The corners of the part of a window that breaks some bound. Only bounds on these two totals count."""
    lines = [
        (bound.weights.get(names[0], 0.0), bound.weights.get(names[1], 0.0), bound.lower_bound)
        for bound in bounds
        if {name for name, weight in bound.weights.items() if weight} <= set(names)
    ]
    slopes = [(-a / b, level / b) for a, b, level in lines if b > 0]
    wall = max([across[0], *(level / a for a, b, level in lines if a > 0 and not b)])
    slopes.append((0.0, up[0]))
    crossings = [(d - b) / (a - c) for (a, b), (c, d) in combinations(slopes, 2) if a != c]
    corners = sorted({wall, across[1], *(x for x in crossings if wall < x < across[1])})
    edge = [(x, max(slope * x + height for slope, height in slopes)) for x in corners]
    top = max(up[1], edge[0][1])
    return [(across[0], up[0]), (across[0], top), (wall, top), *edge, (across[1], up[0])] if lines else []


def front_chart(result: ResultData, names: tuple[str, str]) -> Json:
    across, up = (column(result, name) for name in names)
    window = view(across), view(up)
    data = _shade(unreachable(result.bounds, names, *window))
    hover = "Index %{customdata}<br>%{x}<br>%{y}<extra></extra>"
    points = {"type": "scatter", "mode": "markers", "hovertemplate": hover}
    marker = {"color": style.BLUE, "size": 6, "opacity": 0.75}
    values = {"x": across.tolist(), "y": up.tolist(), "customdata": list(range(len(up)))}
    data.append(points | values | {"name": "Schedules", "marker": marker, "showlegend": False})
    ends = 0
    for mark in landmarks(result):
        shape: Json = {"symbol": "star", "color": style.RED, "size": 16}
        if mark.total:
            shape = {"symbol": _MARK_SYMBOLS[ends % 5], "color": _MARK_COLOURS[ends % 4], "size": 12}
            ends += 1
        place = {key: [items[mark.solution]] for key, items in values.items()}
        marker = shape | {"line": {"color": "#fff", "width": 1}}
        data.append(points | place | {"name": style.text(mark.name), "marker": marker})
    axes = (style.total_axis(result.scenario, name, range=span) for name, span in zip(names, window, strict=True))
    return style.chart(data, *axes, hovermode="closest")


def _shade(corners: list[tuple[float, float]]) -> list[Json]:
    if not corners:
        return []
    across, up = zip(*corners, strict=True)
    look = {"fill": "toself", "fillcolor": "rgba(90,102,117,0.16)", "line": {"width": 0}, "hoverinfo": "skip"}
    return [{"type": "scatter", "mode": "lines", "name": "Proven unreachable", "x": across, "y": up} | look]
