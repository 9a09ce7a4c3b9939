"""The papers' cases, as published.yaml lists them, and the audit's verdict on the schedules that they print."""

from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

from deed.files.examples import example_path
from deed.files.scenario import load
from deed.files.yaml_reader import read_yaml
from deed.model.audit import Violation, audit
from deed.model.fields import Matrix, Section
from deed.model.scenario import Scenario
from deed.model.static import single_period

# As for any schedule that is typed from a paper.
_PRINTED_TOLERANCE_MW = 1e-3


class PublishedCase(Section):
    scenario: str
    method: str
    figures: dict[str, float]
    objective: str = "cost"
    point: Literal["cost", "emission", "compromise"] | None = None
    demand: float | None = None
    tie_limit: float | None = None
    zones: bool = True
    schedule: Matrix | None = None

    @property
    def changes(self) -> list[str]:
        """How the case differs from its scenario, in words."""
        changes = [
            f"{self.demand:g} MW" if self.demand else "",
            f"tie {self.tie_limit:g}" if self.tie_limit else "",
            "" if self.zones else "no zones",
        ]
        return list(filter(None, changes))

    @property
    def system(self) -> str:
        return ", ".join([self.scenario, *self.changes])

    def load(self) -> Scenario:
        scenario = load(example_path(self.scenario))
        if self.tie_limit is not None:
            lines = tuple(line.model_copy(update={"limit": self.tie_limit}) for line in scenario.tie_lines)
            scenario = scenario.model_copy(update={"tie_lines": lines})
        if not self.zones:
            units = tuple(unit.model_copy(update={"prohibited_zones": ()}) for unit in scenario.units)
            scenario = scenario.model_copy(update={"units": units})
        return scenario if self.demand is None else single_period(scenario, self.demand)

    def verdict(self) -> str | None:
        """In a few words; None where the paper prints no schedule."""
        if self.schedule is None:
            return None
        violations = audit(self.load(), self.schedule, tolerance=_PRINTED_TOLERANCE_MW).violations
        return "; ".join(map(_brief, violations)) or "feasible"


class Paper(Section):
    title: str
    cases: tuple[PublishedCase, ...]


def papers() -> dict[str, Paper]:
    """By first author."""
    return TypeAdapter(dict[str, Paper]).validate_python(read_yaml(Path(__file__).with_suffix(".yaml")).data)


def _brief(violation: Violation) -> str:
    amount = abs(violation.value - violation.limit)
    if violation.rule == "balance":
        return f"{amount:.3f} MW {'short' if violation.value < violation.limit else 'over'}"
    rule = violation.rule.replace("_", " ")
    return f"{violation.subject} breaks its {rule} by {amount:.2f} MW in period {violation.period}"
