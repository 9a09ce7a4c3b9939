import itertools

import numpy as np

from deed.engine.reach import reach
from deed.model.audit import audit
from deed.model.fleet import Fleet
from deed.model.scenario import Scenario


def test_limits_are_those_of_all_the_paths_that_the_audit_passes():
    """With whole numbers for data, the lowest and highest paths are whole too, so all can be listed."""
    rng, with_path = np.random.default_rng(0), []
    for _ in range(25):
        edge = int(rng.integers(1, 3))
        unit = {"name": "G", "p_min": 1, "p_max": 5, "prohibited_zones": [[edge, edge + int(rng.integers(2, 4))]]}
        unit |= {key: int(rng.integers(1, 4)) for key in ("ramp_up", "ramp_down")}
        unit |= {"initial_output": int(rng.integers(7)), "available": rng.integers(1, 8, 3)}
        scenario = Scenario.model_validate({"units": [unit], "demand": [0] * 3, "cyclic": bool(rng.integers(2))})
        candidates = np.array(list(itertools.product(range(1, 6), repeat=3)))[..., None]
        paths = [path for path in candidates if {v.rule for v in audit(scenario, path).violations} == {"balance"}]
        lower, upper = reach(Fleet.pack(scenario), 1e-9)
        with_path.append(bool(paths))
        if paths:
            assert (lower == np.min(paths, axis=0)).all()
            assert (upper == np.max(paths, axis=0)).all()
        else:
            assert (lower > upper).any()
    assert 0 < sum(with_path) < len(with_path)
