"""A paper's method on a scenario, through the audit."""

import numpy as np

from deed.classic import methods
from deed.model.control import Control
from deed.model.fleet import Fleet
from deed.model.result import Solution


def answer(method, scenario, seed=0, control=None, fleet=None, weights=None):
    fleet = fleet or Fleet.pack(scenario)
    vector = fleet.weights(weights or {"cost": 1})
    return methods.single(method, scenario, fleet, vector, np.random.default_rng(seed), control or Control())


def solution(method, scenario, **options):
    return Solution.audited(scenario, answer(method, scenario, **options).output)


def front(method, scenario, seed=0, control=None):
    outputs = methods.front(method, scenario, np.random.default_rng(seed), control or Control())
    return [Solution.audited(scenario, output) for output in outputs]


def stopped():
    control = Control()
    control.stop()
    return control
