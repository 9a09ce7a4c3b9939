"""The report's main charts as plotly figures, for notebooks."""

from typing import Any

from deed.model.errors import InputError
from deed.model.result import ResultData
from deed.report.charts.dispatch import dispatch_chart
from deed.report.charts.front import front_chart, pairs
from deed.report.series import Json, Series


def front_figure(result: ResultData) -> Any:
    """The front in its first two objectives."""
    views = pairs(result.scenario)
    if not views:
        only = result.scenario.objective_names[0]
        raise InputError(f"A front needs two objectives, but this scenario has only {only}.")
    return _figure(front_chart(result, views[0]))


def dispatch_figure(result: ResultData, index: int | None = None) -> Any:
    """The stacked outputs of one solution; by default, the recommended."""
    index, count = result.compromise if index is None else index, len(result.solutions)
    if not -count <= index < count:
        raise InputError(f"There is no schedule {index}; the indices run from 0 to {count - 1}.")
    series = Series(result)
    return _figure(series.bind(dispatch_chart(result.scenario, series, result.compromise), index))


def _figure(chart: Json) -> Any:
    from plotly.graph_objects import Figure

    return Figure(chart["data"], chart["layout"] | {"template": "none"})
