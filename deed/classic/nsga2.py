"""NSGA-II as Torchani and others use it: parents and offspring compete, by rank and then by crowding."""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2

from deed.classic.generations import evolve_front, textbook_settings
from deed.model.arrays import Floats
from deed.model.control import Control
from deed.model.scenario import Scenario


def front(scenario: Scenario, rng: np.random.Generator, control: Control) -> Floats:
    return evolve_front("nsga2", NSGA2(**textbook_settings(scenario)), scenario, rng, control)
