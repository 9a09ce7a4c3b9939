"""Cost, emission and losses, straight from the scenario's formulas. The engine has its own, and never calls these."""

import numpy as np

from deed.model.arrays import Floats, Ints
from deed.model.scenario import Scenario
from deed.model.unit import Curve, EmissionCurve, Unit

TOLERANCE_MW = 1e-6


def curve_rate(curve: Curve | None, output: Floats) -> Floats:
    """A curve's value per hour."""
    if curve is None:
        return np.zeros_like(output)
    if curve.points:
        rate = np.interp(output, [mw for mw, _ in curve.points], [value for _, value in curve.points])
    else:
        rate = curve.constant + curve.linear * output + curve.quadratic * output**2 + curve.cubic * output**3
    if isinstance(curve, EmissionCurve) and curve.exp_scale:
        rate = rate + curve.exp_scale * np.exp(curve.exp_rate * output)
    return np.asarray(rate)


def _fuel_rates(unit: Unit, output: Floats) -> Floats:
    """Money per hour on each fuel, infinite where it cannot burn. An output that no fuel covers takes the nearest."""
    rates, distances = [], []
    for fuel in unit.burns:
        rate = curve_rate(fuel.cost, output)
        if valve := fuel.valve_point:
            rate = rate + np.abs(valve.amplitude * np.sin(valve.frequency * (output - fuel.p_min)))
        rates.append(rate)
        distances.append(np.maximum(fuel.p_min - output, output - fuel.p_max))
    burns = np.array(distances) <= np.maximum(np.min(distances, axis=0), TOLERANCE_MW)
    return np.where(burns, rates, np.inf)


def cost_rate(unit: Unit, output: Floats) -> Floats:
    """Money per hour for fuel."""
    return np.asarray(_fuel_rates(unit, output).min(axis=0))


def fuel_burnt(unit: Unit, output: Floats) -> Ints:
    """Indices into `unit.burns`."""
    return np.asarray(_fuel_rates(unit, output).argmin(axis=0))


def losses_mw(scenario: Scenario, output: Floats) -> Floats:
    """Losses in each period, for outputs of shape (…, periods, units)."""
    losses = scenario.losses
    if losses is None:
        return np.zeros(output.shape[:-1])
    base = losses.base_mva or 1.0
    per_unit = output / base
    linear = per_unit @ np.array(losses.B0) if losses.B0 else 0.0
    return np.asarray(base * (((per_unit @ np.array(losses.B)) * per_unit).sum(axis=-1) + linear + losses.B00))


def reserve_mw(scenario: Scenario, output: Floats) -> Floats:
    """Spinning reserve held in each period."""
    limits = [unit.reserve_limit for unit in scenario.units]
    return np.asarray(np.minimum(scenario.ceiling() - output, limits).sum(axis=-1))


def unit_amounts(scenario: Scenario, output: Floats) -> dict[str, Floats]:
    """Cost, emission and each pollutant by period and unit, in the shape of `output`.

    Cost includes the charges on priced pollutants; `fuel_cost` is then given as well.
    """
    columns = [(unit, output[..., index]) for index, unit in enumerate(scenario.units)]
    rates = {"cost": [cost_rate(unit, column) for unit, column in columns]}
    if scenario.has_emission:
        rates["emission"] = [curve_rate(unit.emission, column) for unit, column in columns]
    for pollutant in scenario.pollutants:
        rates[pollutant.name] = [curve_rate(unit.pollutants.get(pollutant.name), column) for unit, column in columns]
    online = scenario.online()
    amounts = {name: np.where(online, np.stack(rate, axis=-1), 0.0) * scenario.hours for name, rate in rates.items()}
    if priced := [pollutant for pollutant in scenario.pollutants if pollutant.price]:
        amounts["fuel_cost"] = amounts["cost"]
        amounts["cost"] = amounts["cost"] + sum(pollutant.price * amounts[pollutant.name] for pollutant in priced)
    return amounts


def totals(scenario: Scenario, output: Floats) -> dict[str, Floats]:
    """Each total over the horizon, for outputs of shape (…, periods, units). Losses are in MWh."""
    sums = {name: amount.sum(axis=(-2, -1)) for name, amount in unit_amounts(scenario, output).items()}
    if scenario.losses:
        sums["losses"] = losses_mw(scenario, output).sum(axis=-1) * scenario.hours
    return sums
