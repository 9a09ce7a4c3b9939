"""The audit: every rule of a scenario, checked in plain NumPy and apart from the engine."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from deed.model import formulas, network
from deed.model.arrays import Flags, Floats
from deed.model.errors import InputError
from deed.model.fields import spread
from deed.model.formulas import TOLERANCE_MW
from deed.model.scenario import Scenario

# A cap is a sum over the horizon, so its tolerance is relative.
CAP_TOLERANCE = 1e-9

_WORDING = {
    "p_min": "{subject} gives {value} MW; its least is {limit} MW",
    "p_max": "{subject} gives {value} MW; its most is {limit} MW",
    "offline": "{subject} gives {value} MW; it is offline, so its limit is {limit} MW",
    "zone": "{subject} gives {value} MW, inside a prohibited zone; the nearest edge is {limit} MW",
    "ramp_up": "{subject} rises by {value} MW; its ramp limit is {limit} MW",
    "ramp_down": "{subject} falls by {value} MW; its ramp limit is {limit} MW",
    "balance": "{subject} receives {value} MW; its demand is {limit} MW",
    "reserve": "{subject} holds {value} MW of reserve; it needs {limit} MW",
    "tie_line": "the line from {subject} carries {value} MW; its limit is {limit} MW",
    "cap": "{subject} totals {value}; its cap is {limit}",
}


@dataclass(frozen=True)
class Violation:
    """One broken rule. `subject` is a unit, area, line or total; periods count from 1, and a cap has none."""

    rule: str
    subject: str
    period: int | None
    value: float
    limit: float

    def __str__(self) -> str:
        place = f"Period {self.period}" if self.period else "Whole horizon"
        fact = _WORDING[self.rule].format(subject=self.subject, value=f"{self.value:.10g}", limit=f"{self.limit:.10g}")
        return f"{place}: {fact}."


@dataclass(frozen=True)
class Audit:
    """A schedule's recomputed totals, and the rules that it breaks by more than `tolerance` MW.

    `worst_excess` holds, for each rule that applies, the most by which it is exceeded anywhere.
    """

    totals: Mapping[str, float]
    violations: tuple[Violation, ...]
    worst_excess: Mapping[str, float]
    tolerance: float

    @property
    def feasible(self) -> bool:
        return not self.violations


@dataclass(frozen=True)
class _Check:
    """One rule, as arrays of (…, periods, subjects)."""

    rule: str
    subjects: list[str]
    value: Floats
    limit: Floats
    excess: Floats


def audit(
    scenario: Scenario,
    output: ArrayLike,
    tie_flows: ArrayLike | None = None,
    *,
    tolerance: float = TOLERANCE_MW,
) -> Audit:
    """Check `output` (periods × units, MW). Without `tie_flows`, the flows are worked out from the outputs."""
    if not 0 <= tolerance < np.inf:
        raise InputError(f"The tolerance must be a finite number of MW, 0 or more, not {tolerance}.")
    schedule = _as_table(output, "The schedule", scenario.periods, len(scenario.units), "units")
    flows = None
    if tie_flows is not None:
        flows = _as_table(tie_flows, "The table of tie flows", scenario.periods, len(scenario.tie_lines), "lines")
    violations, worst = [], dict[str, float]()
    # An output far outside its limits may overflow a curve; the limit's violation says what is wrong.
    with np.errstate(over="ignore", invalid="ignore"):
        flows = network.route(scenario, schedule) if flows is None else flows
        totals = {name: float(value) for name, value in formulas.totals(scenario, schedule).items()}
        checks = [*_unit_checks(scenario, schedule), *_system_checks(scenario, schedule, flows)]
    for check in checks:
        worst[check.rule] = max(worst.get(check.rule, 0.0), float(check.excess.max()))
        for period, index in np.argwhere(~(check.excess <= tolerance)).tolist():
            value, limit = check.value[period, index], np.broadcast_to(check.limit, check.value.shape)[period, index]
            violations.append(Violation(check.rule, check.subjects[index], period + 1, float(value), float(limit)))
    violations.sort(key=lambda violation: violation.period or 0)
    caps = scenario_caps(scenario)
    if caps:
        worst["cap"] = max(0.0, *(totals[name] - cap for name, cap in caps.items()))
    return Audit(totals, (*violations, *broken_caps(totals, caps)), worst, tolerance)


def within_rules(scenario: Scenario, outputs: Floats, flows: Floats) -> Flags:
    """The audit's verdict, caps aside, on many schedules at once: count × periods × units, and their flows."""
    checks = [*_unit_checks(scenario, outputs), *_system_checks(scenario, outputs, flows)]
    return np.asarray(np.all([(check.excess <= TOLERANCE_MW).all(axis=(1, 2)) for check in checks], axis=0))


def scenario_caps(scenario: Scenario) -> dict[str, float]:
    return {pollutant.name: pollutant.cap for pollutant in scenario.pollutants if pollutant.cap is not None}


def broken_caps(totals: Mapping[str, float], caps: Mapping[str, float]) -> list[Violation]:
    return [
        Violation("cap", name, None, totals[name], cap)
        for name, cap in caps.items()
        if totals[name] > cap + CAP_TOLERANCE * max(abs(cap), 1.0)
    ]


def _as_table(values: ArrayLike, label: str, periods: int, columns: int, kind: str) -> Floats:
    try:
        table = np.atleast_2d(np.asarray(values, dtype=float))
    except (TypeError, ValueError) as error:
        raise InputError(f"{label} must be a table of numbers, periods × {kind}.") from error
    if table.shape != (periods, columns):
        shape = " × ".join(map(str, table.shape))
        raise InputError(f"{label} is {shape}, but the scenario has {periods} periods × {columns} {kind}.")
    for period, column in np.argwhere(~np.isfinite(table))[:1].tolist():
        raise InputError(f"{label} has {table[period, column]} in period {period + 1}, column {column + 1}.")
    return table


def _unit_checks(scenario: Scenario, output: Floats) -> Iterator[_Check]:
    units, names = scenario.units, scenario.unit_names
    online, ceiling = scenario.online(), scenario.ceiling()
    floor = np.array([unit.p_min for unit in units])
    yield _Check("p_min", names, output, floor, (floor - output) * online)
    yield _Check("p_max", names, output, ceiling, (output - ceiling) * online)
    if not online.all():
        yield _Check("offline", names, output, np.zeros(1), np.abs(output) * ~online)
    if zones := [(index, *zone) for index, unit in enumerate(units) for zone in unit.prohibited_zones]:
        owners, low, high = (np.array(column) for column in zip(*zones, strict=True))
        zoned = output[..., owners]
        edge = np.where(zoned - low < high - zoned, low, high)
        depth = np.minimum(zoned - low, high - zoned) * online[:, owners]
        yield _Check("zone", [names[index] for index in owners], zoned, edge, depth)
    for rule, sign in (("ramp_up", 1), ("ramp_down", -1)):
        rates = [getattr(unit, rule) for unit in units]
        if any(rate is not None for rate in rates):
            limit = scenario.hours * np.array([np.inf if rate is None else rate for rate in rates])
            for step in _steps(scenario, output):
                yield _Check(rule, names, sign * step, limit, sign * step - limit)


def _steps(scenario: Scenario, output: Floats) -> Iterator[Floats]:
    """Changes of output that a ramp limit binds, placed in the period that they lead into."""
    online = scenario.online()
    steps = (output - np.roll(output, 1, axis=-2)) * (online & np.roll(online, 1, axis=0))
    if scenario.cyclic:
        yield steps[..., :1, :].copy()
    initial = np.array([np.nan if unit.initial_output is None else unit.initial_output for unit in scenario.units])
    steps[..., 0, :] = np.where(np.isnan(initial), 0.0, output[..., 0, :] - initial) * online[0]
    yield steps


def _system_checks(scenario: Scenario, output: Floats, flows: Floats) -> Iterator[_Check]:
    demand = scenario.area_demand()
    received = network.area_surplus(scenario, output) + demand - formulas.losses_mw(scenario, output)[..., None]
    for line, (source, target) in enumerate(network.line_ends(scenario)):
        received[..., source] -= flows[..., line]
        received[..., target] += flows[..., line]
    areas = [area.name for area in scenario.areas] or ["the system"]
    yield _Check("balance", areas, received, demand, np.abs(received - demand))
    if scenario.tie_lines:
        limits = np.array([line.limit for line in scenario.tie_lines])
        yield _Check("tie_line", [line.name for line in scenario.tie_lines], flows, limits, np.abs(flows) - limits)
    if scenario.reserve is not None:
        held = formulas.reserve_mw(scenario, output)[..., None]
        required = spread(scenario.reserve, scenario.periods)[:, None]
        yield _Check("reserve", ["the system"], held, required, required - held)
