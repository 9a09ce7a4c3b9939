"""One window of a rolling horizon as a scenario, tied to the periods that are already kept."""

from typing import Any

import numpy as np

from deed.model import formulas
from deed.model.arrays import Floats
from deed.model.fields import spread
from deed.model.scenario import Scenario
from deed.studies import slices


def window_scenario(scenario: Scenario, output: Floats, start: int, stop: int) -> Scenario:
    """Periods `start` up to `stop`, after `output[:start]`. The last window of a cycle has one period more."""
    if (start, stop) == (0, scenario.periods):
        return scenario
    window = slices.part(scenario, start, stop).model_copy(update={"cyclic": False})
    caps, closing = slices.caps_of(scenario), scenario.cyclic and stop == scenario.periods
    if start:
        window = _starting_from(window, scenario, output, start)
    if closing:
        window = _ending_at(window, scenario, output[0])
    if caps:
        used = _totals(scenario, output, 0, start) if start else dict.fromkeys(caps, 0.0)
        repeated = _totals(scenario, output, 0, 1) if closing else dict.fromkeys(caps, 0.0)
        share = slices.energy_share(scenario, start, stop, of_periods_from=start)
        left = {name: max(cap - used[name], 0.0) for name, cap in caps.items()}
        window = slices.with_caps(window, {name: share * left[name] + repeated[name] for name in caps})
    return window


def alone(scenario: Scenario, start: int, stop: int) -> Scenario:
    """The periods with no tie to the others, so that every schedule of the whole is a schedule of these."""
    return slices.with_caps(slices.part(scenario, start, stop), {}).model_copy(update={"cyclic": False})


def _totals(scenario: Scenario, output: Floats, start: int, stop: int) -> dict[str, float]:
    totals = formulas.totals(slices.part(scenario, start, stop), output[start:stop])
    return {name: float(total) for name, total in totals.items()}


def _starting_from(window: Scenario, scenario: Scenario, output: Floats, start: int) -> Scenario:
    """A unit that was offline before the seam starts free, as ramps bind only between two online periods."""
    (online,) = slices.part(scenario, start - 1, start).online()
    units = tuple(
        unit.model_copy(update={"initial_output": max(float(power), 0.0) if ran else None})
        for unit, power, ran in zip(window.units, output[start - 1], online, strict=True)
    )
    return window.model_copy(update={"units": units})


def _ending_at(window: Scenario, scenario: Scenario, first_output: Floats) -> Scenario:
    """Add the horizon's first period after the last, so that ramps hold into it.

    Each unit has just its kept output available there, and the demand needs it all, so that none can move.
    """
    first = slices.part(scenario, 0, 1)

    def joined(series: Any, last: Any) -> tuple[Any, ...]:
        return (*spread(series, window.periods).tolist(), float(np.ravel(last)[0]))

    units = []
    for unit, then, power in zip(window.units, first.units, first_output.tolist(), strict=True):
        available = joined(unit.p_max if unit.available is None else unit.available, max(power, unit.p_min))
        online = tuple(map(int, joined(unit.online, then.online)))
        units.append(unit.model_copy(update={"available": available, "online": online}))
    areas = zip(window.areas, first.areas, strict=True)
    changes = {
        "units": tuple(units),
        "areas": tuple(area.model_copy(update={"demand": joined(area.demand, then.demand)}) for area, then in areas),
        "demand": None if window.areas else joined(window.demand, first.demand),
        "reserve": None if window.reserve is None else joined(window.reserve, 0.0),
        "timestamps": window.timestamps and (*window.timestamps, *(first.timestamps or ())),
    }
    return window.model_copy(update=changes)
