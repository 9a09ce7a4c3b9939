"""The bundled scenarios, for tests."""

from pathlib import Path

import yaml

from deed.model.scenario import Scenario

ROOT = Path(__file__).parent.parent
SCENARIOS = ROOT / "scenarios"


def system_data(name):
    return yaml.safe_load((SCENARIOS / f"{name}.yaml").read_text(encoding="utf-8"))


def system(name, **changes):
    return Scenario.model_validate(system_data(name) | changes)
