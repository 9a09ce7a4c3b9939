"""The first NSGA, of Srinivas and Deb: fitness by rank, shared among neighbours, and no parent survives."""

from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.selection import Selection
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from scipy.spatial.distance import cdist

from deed.classic.generations import evolve_front, textbook_settings
from deed.model.arrays import Floats, Ints
from deed.model.control import Control
from deed.model.scenario import Scenario

_NICHES = 10
# A front's fitness starts this share of the least in the front before it.
_STEP_DOWN = 0.9


def front(scenario: Scenario, rng: np.random.Generator, control: Control) -> Floats:
    algorithm = _Generational(selection=_SharedFitnessSelection(), **textbook_settings(scenario))
    return evolve_front("nsga", algorithm, scenario, rng, control)


def shared_fitness(places: Floats, values: Floats, breach: Floats) -> Floats:
    """Each member's fitness, from its variables scaled to 0…1 and its objectives. Infeasible members rank last."""
    feasible = np.flatnonzero(breach <= 0)
    fronts = [feasible[rank] for rank in NonDominatedSorting().do(values[feasible])] if feasible.size else []
    fronts += [np.flatnonzero(breach == amount) for amount in np.unique(breach[breach > 0])]
    radius = 0.5 / _NICHES ** (1 / places.shape[1])
    fitness, level = np.zeros(len(values)), 1.0
    for members in fronts:
        closeness = 1 - (cdist(places[members], places[members]) / radius) ** 2
        fitness[members] = level / closeness.clip(0).sum(axis=1)
        level = _STEP_DOWN * fitness[members].min()
    return fitness


def stochastic_remainder(fitness: Floats, count: int, rng: np.random.Generator) -> Ints:
    """A mating pool: each member gets the whole part of its expected copies, and the fractions are drawn by lot."""
    fractions, copies = np.modf(count * fitness / fitness.sum())
    pool = np.repeat(np.arange(len(fitness)), copies.astype(int))
    if missing := count - len(pool):
        pool = np.append(pool, rng.choice(len(fitness), missing, replace=False, p=fractions / fractions.sum()))
    return rng.permutation(pool)


class _SharedFitnessSelection(Selection):  # type: ignore[misc]
    def _do(
        self, problem: Any, pop: Any, n_select: int, n_parents: int, *, random_state: np.random.Generator, **_: Any
    ) -> Ints:
        span = problem.xu - problem.xl
        places = (pop.get("X") - problem.xl) / np.where(span > 0, span, 1.0)
        fitness = shared_fitness(places, pop.get("F"), pop.get("CV")[:, 0])
        return stochastic_remainder(fitness, n_select * n_parents, random_state).reshape(n_select, n_parents)


class _Generational(GeneticAlgorithm):  # type: ignore[misc]
    def _advance(self, infills: Any = None, **_: Any) -> None:
        self.pop = infills
