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


# Costs to reach or beat: the best that were known before deed.
RECORDS = {
    "day": 2_463_640,
    "basu_5_day": 42_985,
    "attaviriyanupap_10_day": 1_016_276,
    "attaviriyanupap_10_day_losses": 1_037_487,
    "sinha_13": 17_963.83,
    "sinha_40": 121_412.54,
}
