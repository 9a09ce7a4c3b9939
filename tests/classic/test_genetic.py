import numpy as np
import pytest

from deed.classic import generations
from deed.classic.nsga import shared_fitness, stochastic_remainder
from deed.model.errors import NoScheduleError
from tests.classic.calls import front, stopped
from tests.planted import mix, planted
from tests.systems import system

both = pytest.mark.parametrize("method", ["nsga2", "nsga"])


@pytest.fixture
def few_generations(monkeypatch):
    monkeypatch.setattr(generations, "_GENERATIONS", 4)


@both
def test_the_static_front_starts_below_the_papers_cost(method):
    totals = np.array(sorted((s.cost, s.emission) for s in front(method, system("torchani_10_static"))))
    assert totals[0, 0] <= 61802.6
    assert totals[-1, 1] <= 3785.51
    assert len(totals) > 20
    assert (np.diff(totals[:, 1]) < 0).all()


@both
def test_random_fleets_give_audited_repeatable_fronts(method, few_generations):
    for seed in range(4):
        scenario, _ = planted(seed, **mix(seed, caps=False))
        first, again = ([s.cost for s in front(method, scenario, seed)] for _ in range(2))
        assert first and first == again


@both
def test_a_stop_gives_the_first_generations_front(method):
    assert min(s.cost for s in front(method, system("day"), control=stopped())) > 2_600_000


@both
def test_an_impossible_demand_gives_no_front(method, few_generations):
    with pytest.raises(NoScheduleError, match=f"{method} found no feasible"):
        front(method, system("ceed_6", demand=5000))


def test_neighbours_share_fitness_and_each_rank_stays_below_the_one_before():
    places = np.array([[0.0], [0.0], [1.0], [0.5], [0.7]])
    values = np.array([[1, 3], [1, 3], [3, 1], [4, 4], [0, 0]], dtype=float)
    fitness = shared_fitness(places, values, breach=np.array([0, 0, 0, 0, 2.0]))
    assert fitness[:3].tolist() == [0.5, 0.5, 1]
    assert 0 < fitness[4] < fitness[3] < 0.5


def test_the_mating_pool_gives_each_member_the_whole_part_of_its_due():
    for seed in range(20):
        pool = stochastic_remainder(np.array([2.5, 1.0, 0.5]), 4, np.random.default_rng(seed))
        assert np.bincount(pool, minlength=3).tolist() in ([3, 1, 0], [2, 1, 1])
