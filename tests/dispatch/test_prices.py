"""On convex fleets, every price is a derivative of the optimum."""

import numpy as np
import pytest

import deed
from tests.planted import planted
from tests.systems import system

STEP_MW = 0.01


def optimum(data, **options):
    result = deed.solve(deed.from_data(data), **options)
    return result.best.value(result.goal.weights)


def slope(data, holder, key, period, **options):
    """The central difference of the optimum in one entry of a series."""
    series, values = np.array(holder[key], dtype=float), []
    for step in (STEP_MW, -STEP_MW):
        holder[key] = series + step * (np.arange(len(series)) == period)
        values.append(optimum(data, **options))
    holder[key] = series
    return (values[0] - values[1]) / (2 * STEP_MW)


@pytest.mark.parametrize(
    ("features", "options"),
    [
        ({"losses": True, "ramps": True}, {}),
        ({"ramps": "tight", "period_minutes": 15}, {"emission_price": 3}),
        ({"losses": True}, {"objective": "emission"}),
        ({"losses": True}, {"prices": {"losses": 40}}),
        ({"points": "convex", "online": True}, {}),
    ],
)
def test_the_energy_price_is_the_slope_in_the_demand(features, options):
    scenario, _ = planted(3, periods=4, emission=True, **features)
    data, prices = scenario.model_dump(), deed.solve(scenario, **options).best.prices
    slopes = [slope(data, data, "demand", period, **options) / scenario.hours for period in range(4)]
    assert prices.energy[:, 0] == pytest.approx(slopes, rel=1e-3)


def test_a_full_tie_line_splits_the_areas_prices():
    scenario = system("two_area_4")
    data, prices = scenario.model_dump(), deed.solve(scenario).best.prices
    for area in data["areas"]:
        area["demand"] = np.atleast_1d(area["demand"])
    slopes = [slope(data, area, "demand", 0) for area in data["areas"]]
    assert prices.energy[0] == pytest.approx(slopes, rel=1e-4)
    assert abs(slopes[0] - slopes[1]) > 0.5


def test_the_reserve_price_is_the_slope_in_the_requirement():
    scenario, _ = planted(2, periods=3, reserve=True)
    data, prices = scenario.model_dump(), deed.solve(scenario).best.prices
    slopes = [slope(data, data, "reserve", period) for period in range(3)]
    assert prices.reserve == pytest.approx(slopes, rel=1e-3, abs=1e-4)
    assert max(slopes) > 0.01


def test_a_caps_price_is_the_slope_in_the_cap():
    scenario = system("ceed_6")
    tighter, at_cap, looser = (deed.solve(scenario, max_emission=cap).best for cap in (449.99, 450, 450.01))
    assert at_cap.prices.caps["emission"] == pytest.approx((tighter.cost - looser.cost) / 0.02, rel=1e-3)


@pytest.mark.parametrize(("demand", "price"), [(300, 30), (30, 10)])
def test_at_the_fleets_limit_the_price_is_that_of_the_last_mw_that_can_move(demand, price):
    units = [{"name": f"G{cost}", "p_min": 10, "p_max": 100, "cost": {"linear": cost}} for cost in (10, 20, 30)]
    prices = deed.solve(deed.from_data({"demand": demand, "units": units})).best.prices
    assert prices.energy[0, 0] == pytest.approx(price, rel=1e-3)


def test_a_cap_at_the_least_attainable_leaves_no_price():
    least = deed.solve(system("ceed_6"), objective="emission").best.emission
    result = deed.solve(system("ceed_6"), max_emission=least)
    assert result.best.prices is None
    assert "no marginal prices" in result.notes[-1]


def test_a_front_prices_its_ends_and_its_compromise():
    front = deed.run(system("ceed_6"))
    capped = deed.solve(front.scenario, max_emission=front.best.emission).best.prices
    assert front.best.prices.caps["emission"] == pytest.approx(capped.caps["emission"], rel=1e-2)
    assert [front.solutions[end].prices.weights for end in (0, -1)] == [{"cost": 1}, {"emission": 1}]
