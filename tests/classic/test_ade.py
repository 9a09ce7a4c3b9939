import numpy as np
import pytest

from deed.classic.ade import trial_vectors
from deed.model.errors import NoScheduleError
from deed.model.fleet import Fleet
from tests.classic.calls import solution
from tests.systems import system


def test_nine_seeds_in_ten_come_within_1_of_the_optimum():
    costs = np.array([solution("ade", system("gaing_6"), seed=seed).cost for seed in range(10)])
    assert costs.min() > 15449.899
    assert (costs < 15449.8995 + 1).sum() >= 9


def test_each_member_mutates_by_its_own_scaling_factor_which_evolves_too():
    members = np.array([[1, 0.5, 1], [10, 0.6, 1], [100, 0.7, 1], [1000, 0.8, 1]], dtype=float)
    wide = np.full(3, np.inf)
    trials = trial_vectors(members, -wide, wide, np.random.default_rng(0))
    for index, trial in enumerate(trials):
        others = np.delete(members, index, axis=0)
        orders = [(a, b, 3 - a - b) for a in range(3) for b in range(3) if a != b]
        mutants = [others[a] + members[index, 1] * (others[b] - others[c]) for a, b, c in orders]
        assert any(np.allclose(trial, mutant) for mutant in mutants)


def test_a_member_with_no_crossover_still_takes_one_output():
    members = np.column_stack([np.random.default_rng(1).random((6, 5)), np.full(6, 0.5), np.zeros(6)])
    wide = np.full(7, np.inf)
    changed = trial_vectors(members, -wide, wide, np.random.default_rng(0)) != members
    assert changed[:, :5].sum(axis=1).tolist() == [1] * 6


def test_it_keeps_a_cap_and_says_when_it_cannot():
    scenario = system("ceed_6")
    fleet = Fleet.pack(scenario)
    assert 449.9 < solution("ade", scenario, fleet=fleet.capped({"emission": 450})).emission <= 450
    with pytest.raises(NoScheduleError, match="ade found no feasible schedule"):
        solution("ade", scenario, fleet=fleet.capped({"emission": 400}))
