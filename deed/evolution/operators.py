"""pymoo operators that know the problem."""

from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from deed.engine.repair import repair
from deed.evolution.problems import FleetProblem
from deed.model.arrays import Floats


class DispatchRepair(Repair):  # type: ignore[misc]
    """Move each schedule to a feasible one nearby, without regard to cost."""

    def _do(self, problem: FleetProblem, variables: Floats, random_state: Any = None, **kwargs: Any) -> Floats:
        outputs = variables.reshape(-1, *problem.fleet.shape)
        return repair(problem.fleet, outputs, random_state or np.random.default_rng(0)).reshape(variables.shape)
