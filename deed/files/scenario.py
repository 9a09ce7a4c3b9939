"""From a file, or from Python's own values, to a scenario."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deed.files.faults import Locate, validated
from deed.files.yaml_reader import read_yaml
from deed.model.errors import InputError
from deed.model.scenario import Scenario


def load(path: str | Path) -> Scenario:
    """Read a scenario file, and the tables that it names."""
    document = read_yaml(Path(path))
    return validate(document.data, document.place)


def from_data(data: Mapping[str, Any]) -> Scenario:
    """Make a scenario from the keys of the file format."""
    return validate(data, lambda _: "")


def validate(data: Any, locate: Locate) -> Scenario:
    """A scenario from inline values. No file is read."""
    number = data.get("format") if isinstance(data, Mapping) else None
    if isinstance(number, int) and number > 1:
        fact = f"The scenario is in format {number}, but this deed reads format 1; upgrade deed."
        raise InputError(f"{locate(('format',))}: {fact}".removeprefix(": "))
    return validated(Scenario, data, "the scenario", locate)
