"""Unit-commitment cases of the IEEE PES Power Grid Library, pglib-uc."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from deed.files.faults import listing, validated
from deed.files.importers.draft import Draft, covering, free_unit, tidy
from deed.files.text import read_json
from deed.model.errors import InputError


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)


class _Point(_Record):
    mw: float
    cost: float


class _Thermal(_Record):
    power_output_minimum: float
    power_output_maximum: float
    ramp_up_limit: float
    ramp_down_limit: float
    unit_on_t0: bool = False
    power_output_t0: float = 0
    piecewise_production: Annotated[list[_Point], Field(min_length=1)]


class _Renewable(_Record):
    power_output_minimum: list[float]
    power_output_maximum: list[float]


class _Case(_Record):
    time_periods: Annotated[int, Field(ge=1)]
    demand: list[float]
    reserves: list[float] | None = None
    thermal_generators: dict[str, _Thermal]
    renewable_generators: dict[str, _Renewable] = {}


def read_pglib(path: Path) -> Draft:
    case = validated(_Case, read_json(path), "the pglib-uc case", lambda _: str(path))
    series = {"demand": case.demand, "reserves": case.reserves}
    for name, plant in case.renewable_generators.items():
        series |= {f"{name}'s {key}": values for key, values in plant}
    for name, values in series.items():
        if values is not None and len(values) != case.time_periods:
            raise InputError(f"{path}: {name} has {len(values)} values, but time_periods is {case.time_periods}.")
    draft = Draft({"name": path.stem, "source": f"pglib-uc case {path.name}", "demand": case.demand})
    if any(case.reserves or ()):
        draft.keys["reserve"] = case.reserves
        draft.left_out.append("the share of a unit's ramp that its reserve takes")
    draft.units = [_thermal_unit(name, unit) for name, unit in case.thermal_generators.items()]
    draft.left_out += ["start-up costs, and ramps at start-up and shut-down", "minimum up and down times, and must_run"]
    _add_renewables(draft, case.renewable_generators)
    return draft


def _thermal_unit(name: str, unit: _Thermal) -> dict[str, Any]:
    low, high = unit.power_output_minimum, unit.power_output_maximum
    points = covering([(point.mw, point.cost) for point in unit.piecewise_production], low, high)
    ramps = {"ramp_up": unit.ramp_up_limit, "ramp_down": unit.ramp_down_limit}
    initial = {"initial_output": unit.power_output_t0} if unit.unit_on_t0 else {}
    return {"name": name, "p_min": low, "p_max": high, **ramps, **initial, "cost": {"points": points}}


def _add_renewables(draft: Draft, plants: dict[str, _Renewable]) -> None:
    """A minimum that changes by period has no key in a scenario. Taking it off the demand keeps the same problem."""
    netted = []
    for name, plant in plants.items():
        least, most = plant.power_output_minimum, plant.power_output_maximum
        if len(set(least)) == 1:
            draft.units.append(free_unit(name, max(most), most) | {"p_min": least[0]})
            continue
        netted.append(name)
        draft.keys["demand"] = [tidy(load - taken) for load, taken in zip(draft.keys["demand"], least, strict=True)]
        if any(rest := [tidy(high - low) for low, high in zip(least, most, strict=True)]):
            draft.units.append(free_unit(name, max(rest), rest))
    if netted:
        draft.notes.append(
            f"Output that must be taken is subtracted from the demand, for {listing(netted, 6)}. "
            "These units stand only for what they can give beyond it."
        )
