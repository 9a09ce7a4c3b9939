"""Scenarios small enough to work out by hand: each unit gives 10 to 100 MW at 10 a MWh unless told otherwise."""

from deed.model.scenario import Scenario

SLOW = {"ramp_up": 10, "ramp_down": 10}


def fleet_of(*units, **keys):
    plain = {"p_min": 10, "p_max": 100, "cost": {"linear": 10}}
    return Scenario.model_validate({"units": [plain | {"name": f"G{n}"} | u for n, u in enumerate(units, 1)]} | keys)


def areas(*demands, lines):
    """Areas A, B, … with these demands, and lines such as {"AB": limit}."""
    return {
        "areas": [{"name": name, "demand": demand} for name, demand in zip("ABCD", demands, strict=False)],
        "tie_lines": [{"from": ends[0], "to": ends[1], "limit": limit} for ends, limit in lines.items()],
    }
