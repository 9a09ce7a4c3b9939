"""The audit passes a planted schedule, catches a breach of each rule, and adds up as the formulas say."""

import math

import numpy as np
import pytest

from deed.model.audit import audit
from deed.model.errors import AuditError, InputError
from deed.model.result import Solution
from deed.model.scenario import Scenario
from tests.planted import mix, planted

OUTPUT = [[100, 60], [130, 50], [120, 40]]


def scenario(first=(), **keys):
    units = [{"name": name, "p_min": 20, "p_max": 200, "cost": {"linear": 10}} for name in "AB"]
    units[0] |= dict(first)
    if "areas" in keys:
        units = [unit | {"area": area} for unit, area in zip(units, "NS", strict=True)]
    else:
        keys.setdefault("demand", [160, 180, 160])
    return Scenario.model_validate({"units": units, **keys})


def two_areas(limit):
    areas = [{"name": "N", "demand": 100}, {"name": "S", "demand": [60, 80, 60]}]
    return scenario(areas=areas, tie_lines=[{"from": "N", "to": "S", "limit": limit}])


# Each makes a scenario that OUTPUT meets exactly, and breaks by `by` MW.
BREACHES = [
    (lambda by: scenario({"p_min": 100 + by}), ("p_min", "A", 1, 100)),
    (lambda by: scenario({"p_max": 130 - by}), ("p_max", "A", 2, 130)),
    (lambda by: scenario({"available": [200, 200, 120 - by]}), ("p_max", "A", 3, 120)),
    (lambda by: scenario({"prohibited_zones": [[110, 120 + by]]}), ("zone", "A", 3, 120)),
    (lambda by: scenario({"ramp_up": 30 - by}), ("ramp_up", "A", 2, 30)),
    (lambda by: scenario({"ramp_up": 4 * (30 - by)}, period_minutes=15), ("ramp_up", "A", 2, 30)),
    (lambda by: scenario({"ramp_down": 10 - by}), ("ramp_down", "A", 3, 10)),
    (lambda by: scenario({"ramp_down": 45 - by, "initial_output": 145}), ("ramp_down", "A", 1, 45)),
    (lambda by: scenario({"ramp_down": 20 - by}, cyclic=True), ("ramp_down", "A", 1, 20)),
    (lambda by: scenario(demand=[160, 180 + by, 160]), ("balance", "the system", 2, 180)),
    (
        lambda by: scenario(demand=[150, 163.1 - by, 145.6], losses={"B": [[1e-3, 0], [0, 0]]}),
        ("balance", "the system", 2, 163.1),
    ),
    (lambda by: scenario(reserve=220 + by), ("reserve", "the system", 2, 220)),
    (lambda by: scenario({"reserve_max": 5}, reserve=145 + by), ("reserve", "the system", 1, 145)),
    (lambda by: scenario({"prohibited_zones": [[30, 40]]}, reserve=140 + by), ("reserve", "the system", 1, 140)),
    (lambda by: two_areas(30 - by), ("tie_line", "N to S", 2, 30)),
    (
        lambda by: scenario({"pollutants": {"X": {"linear": 1}}}, pollutants=[{"name": "X", "cap": 350 - by}]),
        ("cap", "X", None, 350),
    ),
]


@pytest.mark.parametrize(("make", "expected"), BREACHES)
def test_each_rule_holds_at_its_limit_and_is_caught_just_past_it(make, expected):
    assert audit(make(0), OUTPUT).feasible
    (violation,) = audit(make(1e-5), OUTPUT).violations
    assert (violation.rule, violation.subject, violation.period) == expected[:3]
    assert violation.value == pytest.approx(expected[3])
    assert abs(violation.value - violation.limit) == pytest.approx(1e-5, rel=1e-3)
    with pytest.raises(AuditError):
        Solution.audited(make(1e-5), np.array(OUTPUT, float))


def test_an_offline_unit_gives_nothing_costs_nothing_and_has_no_ramp():
    stops = scenario(
        {"online": [1, 0, 1], "ramp_up": 1, "ramp_down": 1, "cost": {"constant": 7}}, demand=[160, 50, 160]
    )
    verdict = audit(stops, [[100, 60], [0, 50], [120, 40]])
    assert (verdict.feasible, verdict.totals["cost"]) == (True, 14 + 1500)
    assert [violation.rule for violation in audit(stops, [[100, 60], [1, 49], [120, 40]]).violations] == ["offline"]


def test_stated_flows_must_balance_each_area():
    verdict = audit(two_areas(50), OUTPUT, [[0], [29], [20]])
    assert [(v.rule, v.subject, v.period) for v in verdict.violations] == [("balance", "N", 2), ("balance", "S", 2)]


def test_totals_follow_the_formulas():
    curves = {
        "cost": {"constant": 1, "linear": 2, "quadratic": 0.03, "cubic": 0.0004},
        "valve_point": {"amplitude": 5, "frequency": 0.06},
        "emission": {"points": [[20, 0], [120, 50], [200, 60]], "exp_scale": 0.5, "exp_rate": 0.01},
        "pollutants": {"X": {"linear": 3}},
    }
    losses = {"B": [[0.01, 0.002], [0, 0.02]], "B0": [0.001, 0], "B00": 0.003, "base_mva": 100}
    case = scenario(curves, demand=1, period_minutes=30, losses=losses, pollutants=[{"name": "X", "price": 2}])
    fuel = (1 + 200 + 300 + 400 + abs(5 * math.sin(0.06 * 80)) + 500) / 2
    expected = {"fuel_cost": fuel, "cost": fuel + 300, "emission": (40 + 0.5 * math.e) / 2, "X": 150, "losses": 1.0}
    assert audit(case, [[100, 50]]).totals == pytest.approx(expected)


def test_the_cheaper_fuel_burns_where_two_meet():
    fuels = [{"name": "oil", "p_min": 20, "p_max": 100, "cost": {"linear": 9}}]
    fuels.append({"name": "gas", "p_min": 100, "p_max": 200, "cost": {"linear": 4}})
    case = scenario({"cost": None, "fuels": fuels}, demand=1)
    assert [audit(case, [[output, 0]]).totals["cost"] for output in (99, 100)] == [891, 400]


@pytest.mark.parametrize("output", [[[100, 60]], [[100, math.nan]] * 3, "text"])
def test_a_schedule_of_the_wrong_shape_is_bad_input(output):
    with pytest.raises(InputError):
        audit(scenario(), output)


@pytest.mark.parametrize("seed", range(40))
def test_a_planted_schedule_passes_until_one_output_moves(seed):
    case, output = planted(seed, **mix(seed))
    assert audit(case, output).feasible
    output[-1, 0] += 1e-4
    assert ("balance", case.periods) in {
        (violation.rule, violation.period) for violation in audit(case, output).violations
    }
