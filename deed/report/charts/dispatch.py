"""The stacked dispatch, against demand and losses."""

from typing import Any, NamedTuple

import numpy as np

from deed.decision import labels
from deed.model import formulas
from deed.model.arrays import Floats, Ints
from deed.model.scenario import Scenario
from deed.report.charts import style
from deed.report.series import Json, Series

# Beyond this many periods, bars are thinner than the gaps between them.
_MOST_BARS = 120


class Layer(NamedTuple):
    name: str
    units: Ints
    colour: str


def is_grouped(scenario: Scenario) -> bool:
    return len(scenario.units) > len(style.FILLS)


def layers(scenario: Scenario, output: Floats) -> list[Layer]:
    """One layer for each unit. Where units outnumber the colours: bands of like cost and about equal energy."""
    if not is_grouped(scenario):
        return [Layer(name, np.array([unit]), style.FILLS[unit]) for unit, name in enumerate(scenario.unit_names)]
    full = [float(formulas.cost_rate(unit, np.array(unit.p_max))) / (unit.p_max or 1) for unit in scenario.units]
    costs, level = np.unique(np.round(full, 6), return_inverse=True)
    energy = np.bincount(level, output.sum(axis=0) + 1e-9)
    middle = (energy.cumsum() - energy / 2) / energy.sum()
    band = (middle * len(style.ORDERED)).astype(int).clip(max=len(style.ORDERED) - 1)
    stack = []
    for number in np.unique(band):
        units = np.flatnonzero(band[level] == number)
        span = "–".join(dict.fromkeys(labels.short(cost, 3) for cost in costs[band == number][[0, -1]]))
        names = [scenario.units[unit].name for unit in units]
        who = ", ".join(names) if len(names) <= 2 else labels.count(len(names), "unit")
        stack.append(
            Layer(
                f"{who} at {span} {scenario.currency or 'per '}{'/' * bool(scenario.currency)}MWh",
                units,
                style.ORDERED[number],
            )
        )
    return stack


def stacked(scenario: Scenario, name: str, values: Any, colour: str) -> Json:
    """One layer of a stack over the periods."""
    if scenario.periods > _MOST_BARS:
        return style.line(name, values, colour, width=0, stackgroup="stack", fillcolor=colour)
    return style.over_periods(name, values, type="bar", marker={"color": colour, "line": {"width": 0}})


def dispatch_chart(scenario: Scenario, series: Series, recommended: int) -> Json:
    stack, demand = layers(scenario, series.output[recommended]), scenario.total_demand()
    if is_grouped(scenario):
        columns = series.add("stack", np.stack([series.output[..., layer.units].sum(-1) for layer in stack], -1))
    else:
        columns = series.add("output", series.output)
    data = [stacked(scenario, layer.name, ref, layer.colour) for layer, ref in zip(stack, columns, strict=True)]
    data.append(
        style.line("Demand", demand.tolist(), style.INK, mode="lines+markers" if len(demand) <= 48 else "lines")
    )
    if scenario.losses:
        (needed,) = series.add("needed", (demand + formulas.losses_mw(scenario, series.output))[..., None])
        data.append(style.line("Demand + losses", needed, style.INK, "dot", 1.5))
    return style.power_chart(scenario, data, "Output (MW)", barmode="stack", bargap=0.12)
