import numpy as np
import pytest

import deed
from tests.systems import SCENARIOS, system_data

DEMAND = [500, 600, 700, 650, 550, 500]


def fleet(lost=None, without=None, **changes):
    data = system_data("ceed_6") | {"demand": DEMAND} | changes
    data["units"] = [unit | {"ramp_up": 90, "ramp_down": 90} for unit in data["units"] if unit["name"] != without]
    if lost is not None:
        data["units"][0]["online"] = lost
    return deed.from_data(data)


@pytest.fixture(scope="module")
def plan():
    return deed.solve(fleet(), emission_price=20)


def test_with_nothing_changed_the_plan_stands(plan):
    result = deed.redispatch(fleet(), plan, from_period=3)
    assert result.goal.weights == {"cost": 1, "emission": 20}
    assert result.best.output == pytest.approx(plan.best.output, abs=1e-2)


def test_a_new_forecast_holds_the_past_and_is_optimal_from_there(plan):
    changed = fleet(demand=[*DEMAND[:3], 800, 900, 700])
    result = deed.redispatch(changed, plan, from_period=4)
    assert np.array_equal(result.best.output[:3], plan.best.output[:3])
    assert deed.audit(changed, result.best.output).feasible
    rest = changed.model_dump() | {"demand": [800, 900, 700]}
    for unit, output in zip(rest["units"], plan.best.output[2], strict=True):
        unit["initial_output"] = output
    assert result.best.output[3:] == pytest.approx(
        deed.solve(deed.from_data(rest), emission_price=20).best.output, abs=0.01
    )
    assert result.redispatch.previous_totals == plan.best.totals
    # The bound holds only with this past, so it is not among the scenario's own.
    assert (result.bounds, result.gap < 1e-6) == ((), True)


@pytest.mark.parametrize("lost", [[1, 1, 0, 0, 0, 0], 0])
def test_a_lost_unit_keeps_its_past_however_the_loss_is_written(plan, lost):
    result = deed.redispatch(fleet(lost=lost), plan, from_period=3)
    assert result.best.output[:, 0].tolist() == [*plan.best.output[:2, 0], 0, 0, 0, 0]
    assert any("stay as in the earlier result" in note for note in result.notes) == (lost == 0)


def test_a_unit_left_out_goes_offline():
    earlier = deed.solve(fleet(losses=None))
    name = earlier.scenario.unit_names[0]
    result = deed.redispatch(fleet(without=name, losses=None), earlier, from_period=5)
    assert result.schedule_frame()[name].tolist() == [*earlier.best.output[:4, 0], 0, 0]
    assert "offline from period 5" in result.notes[0]


def test_a_front_keeps_the_trade_off_of_its_recommendation():
    front = deed.run(fleet())
    result = deed.redispatch(fleet(), front, from_period=1)
    assert result.best.emission == pytest.approx(front.best.emission, rel=2e-3)
    assert deed.redispatch(fleet(), front, from_period=1, objective="cost").best.cost == pytest.approx(
        front.solutions[0].cost
    )


def test_only_what_is_asked_anew_changes_the_question():
    capped, clean = deed.solve(fleet(), max_emission=2100), deed.solve(fleet(), objective="emission")
    merit = deed.solve(fleet(), objective="ceed", penalty_factor="merit-order")
    priced = deed.redispatch(fleet(), capped, from_period=2, objective="cost", prices={"losses": 5}).goal
    assert (priced.weights, priced.caps) == ({"cost": 1, "losses": 5}, {"emission": 2100})
    budget = deed.redispatch(fleet(), clean, from_period=2, max_cost=1e6).goal
    assert (budget.weights, budget.caps) == ({"emission": 1}, {"cost": 1e6})
    for objective in (None, "ceed"):
        again = deed.redispatch(fleet(), merit, from_period=2, objective=objective).goal
        assert np.array_equal(again.penalty_factors, merit.goal.penalty_factors)


def test_the_cap_of_a_pick_still_holds():
    front = deed.run(fleet())
    picked = deed.pick(front, max_emission=2100)
    assert deed.redispatch(fleet(demand=[*DEMAND[:5], 520]), picked, from_period=2).best.emission == pytest.approx(2100)
    assert deed.redispatch(fleet(), deed.pick(picked, index=0), from_period=2).goal.caps == {}


def test_a_refusal_says_when_its_cap_came_from_the_earlier_result():
    capped, busier = deed.solve(fleet(), max_emission=2100), fleet(demand=[*DEMAND[:3], 900, 900, 900])
    with pytest.raises(deed.InfeasibleError, match=r"least attainable.*\nThe earlier result asked for .*2,100"):
        deed.redispatch(busier, capped, from_period=4)
    with pytest.raises(deed.InfeasibleError, match="least attainable") as refusal:
        deed.redispatch(busier, capped, from_period=4, max_emission=2200)
    assert "earlier" not in str(refusal.value)


def test_a_day_with_valve_points_and_a_closing_ramp_is_redispatched():
    data = system_data("day")
    earlier, _ = deed.read_schedule(SCENARIOS / "best/day.csv", deed.from_data(data))
    data["units"][9]["online"] = [1] * 13 + [0] * 11
    result = deed.redispatch(deed.from_data(data), earlier, from_period=14)
    assert np.array_equal(result.best.output[:13], earlier[:13])
    assert result.gap < 0.002


def test_a_jump_that_the_held_outputs_cannot_make_is_explained(plan):
    with pytest.raises(deed.InfeasibleError, match="Period 4"):
        deed.redispatch(fleet(demand=[*DEMAND[:3], 1190, 900, 700]), plan, from_period=4)


def test_a_bare_schedule_must_fit_the_changed_past(plan):
    with pytest.raises(deed.InputError, match=r"past cannot be held.*Period 1"):
        deed.redispatch(fleet(lost=0), plan.best.output, from_period=3)


@pytest.mark.parametrize(("changes", "period"), [({}, 0), ({}, 7), ({"demand": DEMAND[:5]}, 2)])
def test_another_horizon_is_refused(plan, changes, period):
    with pytest.raises(deed.InputError, match="period"):
        deed.redispatch(fleet(**changes), plan, from_period=period)
