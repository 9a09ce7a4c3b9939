"""The options of `solve`, checked and turned into a goal."""

import math
from collections.abc import Mapping
from numbers import Real

from deed.decision.penalty import PENALTY_KINDS, penalty_factors
from deed.model.errors import InputError
from deed.model.result import Goal
from deed.model.scenario import Scenario


def goal_of(
    scenario: Scenario,
    objective: str,
    penalty_factor: str,
    max_emission: float | None,
    max_cost: float | None,
    emission_price: float | None,
    caps: Mapping[str, float] | None,
    prices: Mapping[str, float] | None,
) -> Goal:
    limits = _merged(scenario, "cap", caps, emission=max_emission, cost=max_cost)
    charges = _merged(scenario, "price", prices, emission=emission_price)
    for name, price in charges.items():
        if price < 0 or name == "cost":
            fact = "Cost is money already" if name == "cost" else f"The price on {name} is {price:g}"
            raise InputError(f"{fact}; a price is 0 or more, on an emission or on losses.")
    if charges and objective != "cost":
        raise InputError(f"A price adds to the cost, so it cannot be combined with the objective {objective}.")
    if objective == "ceed":
        return Goal({"cost": 1.0, "penalty": 1.0}, limits, penalty_factors(scenario, penalty_factor))
    if penalty_factor != PENALTY_KINDS[0]:
        raise InputError(f'The penalty factor "{penalty_factor}" has no effect unless the objective is ceed.')
    _require_total(scenario, objective, "to minimise", "ceed")
    return Goal({objective: 1.0} | {name: price for name, price in charges.items() if price}, limits)


def _merged(
    scenario: Scenario, kind: str, named: Mapping[str, float] | None, **others: float | None
) -> dict[str, float]:
    merged = dict(named or {})
    for name, value in others.items():
        if value is not None:
            if name in merged:
                raise InputError(f"The {kind} on {name} is given twice; keep one.")
            merged[name] = value
    for name, value in merged.items():
        _require_total(scenario, name, f"to {kind}")
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"The {kind} on {name} must be a finite number, not {value!r}.")
    return {name: float(value) for name, value in merged.items()}


def _require_total(scenario: Scenario, name: str, purpose: str, *others: str) -> None:
    if name not in scenario.total_names:
        cause = " No unit has an emission curve." if name == "emission" else ""
        choices = ", ".join([*scenario.total_names, *(others if scenario.has_emission else ())])
        raise InputError(f'The scenario has no "{name}" {purpose}.{cause} Choose from: {choices}.')
