"""A scenario as one period at a given demand."""

import math

from deed.model.errors import InputError
from deed.model.scenario import Scenario


def single_period(scenario: Scenario, demand: float | None) -> Scenario:
    """Areas keep their shares of the demand. A series that varies has no value for such a period, so it is refused."""
    if demand is None:
        if scenario.periods > 1:
            raise InputError(f"The scenario has {scenario.periods} periods; give the demand of the one to solve.")
        return scenario
    if not (math.isfinite(demand) and demand >= 0):
        raise InputError(f"The demand must be a finite number of MW, 0 or more, not {demand}.")
    data = scenario.model_dump(exclude_unset=True)
    data.pop("timestamps", None)
    for holder, key, owner in (
        (data, "reserve", "The scenario"),
        *((unit, key, unit["name"]) for unit in data["units"] for key in ("online", "available")),
    ):
        if isinstance(holder.get(key), tuple | list):
            if len(set(holder[key])) > 1:
                raise InputError(f"{owner} has {key} varying by period, so one demand cannot stand for its horizon.")
            holder[key] = holder[key][0]
    if not scenario.areas:
        return Scenario.model_validate(data | {"demand": demand})
    energy = scenario.area_demand().sum(axis=0)
    if not energy.sum():
        raise InputError("The areas have no demand, so there are no shares in which to split a new one.")
    for area, share in zip(data["areas"], energy / energy.sum(), strict=True):
        area["demand"] = demand * share
    return Scenario.model_validate(data)
