"""What all the methods for one schedule promise."""

from dataclasses import replace

import numpy as np
import pytest

from deed.classic import ade
from deed.model.audit import audit
from deed.model.control import Control, Progress
from deed.model.errors import InputError, NoScheduleError
from deed.model.fleet import Fleet
from deed.model.scenario import Scenario
from tests.classic.calls import answer, front, solution, stopped
from tests.planted import mix, planted
from tests.systems import system

SMOOTH = {"valves": False, "fuels": False, "points": False, "cubic": False, "areas": 0}


@pytest.mark.parametrize(("method", "fixed"), [("ade", {}), ("sequential", {}), ("fcepa", SMOOTH)])
def test_random_fleets_end_in_audited_schedules(method, fixed, monkeypatch):
    monkeypatch.setattr(ade, "_GENERATIONS", 30)
    for seed in range(15):
        scenario, _ = planted(seed, **mix(seed, caps=False, **fixed))
        assert audit(scenario, answer(method, scenario, seed).output).violations == (), seed


@pytest.mark.parametrize("method", ["fcepa", "sequential"])
def test_a_cap_is_declined_rather_than_dropped(method):
    scenario = system("ceed_6")
    with pytest.raises(InputError, match=f"{method} cannot model a cap.*Use miqp or ade"):
        answer(method, scenario, fleet=Fleet.pack(scenario).capped({"emission": 450}))


@pytest.mark.parametrize("method", ["fcepa", "sequential"])
def test_a_slow_unit_is_raised_in_time_for_a_later_load(method):
    cheap = {"name": "cheap", "p_min": 0, "p_max": 100, "cost": {"linear": 1, "quadratic": 0.001}}
    slow = {"name": "slow", "p_min": 0, "p_max": 100, "cost": {"linear": 9, "quadratic": 0.001}, "ramp_up": 20}
    scenario = Scenario.model_validate({"demand": [100, 100, 150], "units": [cheap, slow]})
    found = answer(method, scenario)
    np.testing.assert_allclose(found.output[:, 1], [10, 30, 50], atol=1e-6)
    assert "could not reach period 3" in found.notes[-1]


@pytest.mark.parametrize("method", ["ade", "fcepa", "sequential"])
def test_an_impossible_demand_is_never_called_a_schedule(method):
    with pytest.raises(NoScheduleError, match=f"{method} found no feasible schedule"):
        answer(method, system("ceed_6", demand=5000))


@pytest.mark.parametrize("method", ["ade", "fcepa", "sequential"])
def test_a_stop_or_a_deadline_ends_the_work_with_a_feasible_schedule(method):
    class Stages(Progress):
        count = 0

        def stage(self, name, share_done):
            self.count += 1

    scenario, _ = planted(3, periods=12, ramps=True, zones=True, losses=True)
    for control in (stopped(), Control(deadline=0.0)):
        stages = Stages()
        assert solution(method, scenario, control=replace(control, progress=stages)).cost > 0
        assert stages.count <= 2


def test_a_method_of_the_wrong_kind_names_the_right_ones():
    with pytest.raises(InputError, match=r"nsga2 does not find one schedule.*miqp, ade, fcepa or sequential"):
        answer("nsga2", system("ceed_6"))
    with pytest.raises(InputError, match=r'no method "pso".*nsga2 or nsga'):
        front("pso", system("ceed_6"))
