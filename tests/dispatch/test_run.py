import signal

import numpy as np
import pytest
from pymoo.indicators.hv import HV

import deed
from deed.model.errors import AuditError
from tests.planted import mix, planted
from tests.systems import system


def assert_sound(result):
    """Audited, sorted, free of dominated points, and never below its own bounds."""
    values = result.objective_values()
    assert all(deed.audit(result.scenario, s.output, s.tie_flows).feasible for s in result.solutions)
    assert [s.cost for s in result.solutions] == sorted(s.cost for s in result.solutions)
    assert ((values[:, None] <= values).all(axis=2).sum(axis=0) == 1).all()
    assert all(min(s.value(bound.weights) for s in result.solutions) >= bound.lower_bound for bound in result.bounds)
    assert not any("withheld" in note for note in result.notes)


def test_the_day_meets_its_targets_and_repeats_on_any_number_of_threads():
    result = deed.run(system("day"), threads=3)
    values = result.objective_values()
    assert_sound(result)
    assert len(values) >= 100
    assert (values.min(axis=0) <= [2_464_200, 291_820]).all()
    assert HV(ref_point=[1.1, 1.1])((values - [2_463_600, 291_816]) / [129_900, 42_184]) >= 1.052
    assert values[values[:, 1] <= 302_900.87, 0].min() <= 2_496_000
    assert len(result.bounds) >= 9
    assert result.gap <= 0.0015
    assert 0 < result.compromise < len(values) - 1
    assert np.array_equal(deed.run(system("day"), threads=1).objective_values(), values)


@pytest.mark.parametrize("seed", range(12))
def test_a_planted_fleet_always_ends_in_audited_schedules(seed):
    scenario, output = planted(seed, **mix(seed, emission=True, units=3, periods=3))
    result = deed.run(scenario, seed=seed)
    assert_sound(result)
    assert result.solutions[0].cost <= deed.audit(scenario, output).totals["cost"]


def test_a_convex_fleet_is_solved_not_annealed():
    result = deed.run(system("ceed_6"))
    assert_sound(result)
    assert result.method == "auto: relaxation, interpolation"
    assert result.objective_values().min(axis=0) == pytest.approx([36912.2104, 434.1307], abs=1e-3)
    assert result.gap < 1e-8


def test_the_static_front_covers_its_hollow_stretches():
    scenario = system("torchani_10_static")
    values = deed.run(scenario).objective_values()
    assert values.min(axis=0) == pytest.approx([60796.5728, 3738.7848], abs=2e-3)
    for cap in (3800, 4000, 4200):
        best = deed.solve(scenario, max_emission=cap).best.cost
        assert values[values[:, 1] <= cap, 0].min() <= best * 1.0005


def test_three_objectives_each_get_their_end():
    scenario = system("ceed_6", objectives=["cost", "emission", "losses"])
    result = deed.run(scenario)
    assert_sound(result)
    least = [deed.solve(scenario, objective=name).best.totals[name] for name in scenario.objectives]
    assert result.objective_values().min(axis=0) == pytest.approx(least)


def test_without_emission_the_front_is_the_cheapest_schedule():
    result = deed.run(system("gaing_6"))
    assert [solution.cost for solution in result.solutions] == [pytest.approx(15449.8995, abs=2e-3)]


@pytest.mark.parametrize("valve", [{}, {"valve_point": {"amplitude": 5, "frequency": 0.1}}])
def test_a_single_unit_has_a_front_of_one_point(valve):
    unit = {"name": "G", "p_min": 0, "p_max": 90, "cost": {"linear": 2}, "emission": {"linear": 1}} | valve
    result = deed.run(deed.from_data({"demand": [40, 60], "units": [unit]}))
    assert [solution.output.tolist() for solution in result.solutions] == [[[pytest.approx(40)], [pytest.approx(60)]]]


def test_among_equally_clean_schedules_the_cheapest_is_the_end():
    units = [
        {"name": name, "p_min": 0, "p_max": 100, "cost": {"linear": cost}, "emission": {"linear": emission}}
        for name, cost, emission in (("coal", 1, 9), ("gas", 3, 2), ("dear gas", 7, 2))
    ]
    scenario = deed.from_data({"demand": 100, "units": units})
    assert deed.run(scenario).solutions[-1].cost == pytest.approx(300, abs=1e-3)
    assert deed.solve(scenario, objective="emission").best.cost == pytest.approx(300, abs=1e-3)


class InterruptAt(deed.Progress):
    def __init__(self, stage):
        self.waiting_for = stage

    def stage(self, name, share_done):
        if name == self.waiting_for:
            self.waiting_for = None
            signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("stage", ["Relaxing", "Annealing", "Evolving"])
def test_ctrl_c_returns_the_best_so_far(stage):
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = deed.run(system("basu_5_day"), progress=InterruptAt(stage))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert result.stopped == "interrupted"
    assert_sound(result)


@pytest.mark.parametrize("seconds", [1e-6, 0.5])
def test_a_time_limit_returns_the_best_so_far(seconds):
    result = deed.run(system("day"), time_limit=seconds)
    assert result.stopped == "time limit"
    assert_sound(result)


def test_a_papers_method_gets_bounds_too():
    result = deed.run(system("ceed_6"), method="nsga2")
    assert_sound(result)
    assert (result.method, len(result.bounds)) == ("nsga2", 13)


def test_a_front_with_one_bad_schedule_is_withheld():
    scenario, output = planted(0, ramps=True)
    with pytest.raises(AuditError, match="Period 1"):
        deed.Solution.audited_all(scenario, np.array([output, output + 1e-5]))


@pytest.mark.parametrize(
    "options",
    [{"seed": -1}, {"seed": 1.5}, {"time_limit": 0}, {"time_limit": np.nan}, {"threads": 0}, {"method": "ade"}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(deed.InputError):
        deed.run(system("ceed_6"), **options)
