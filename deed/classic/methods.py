"""The papers' methods, by name."""

from importlib import import_module

import numpy as np

from deed.classic.answer import Answer
from deed.model.arrays import Floats
from deed.model.control import Control
from deed.model.errors import InputError
from deed.model.fleet import Fleet
from deed.model.scenario import Scenario

__all__ = ["FRONT_METHODS", "SINGLE_METHODS", "Answer", "front", "single"]

# Each is a module of this package, imported only when asked for: some bring SCIP or pymoo with them.
SINGLE_METHODS = ("miqp", "ade", "fcepa", "sequential")
FRONT_METHODS = ("nsga2", "nsga")


def single(
    method: str, scenario: Scenario, fleet: Fleet, weights: Floats, rng: np.random.Generator, control: Control
) -> Answer:
    """The method's own schedule of least weighted sum. It raises rather than leave out a rule."""
    _require_among(method, SINGLE_METHODS, "one schedule")
    answer: Answer = import_module(f"deed.classic.{method}").solve(scenario, fleet, weights, rng, control)
    return answer


def front(method: str, scenario: Scenario, rng: np.random.Generator, control: Control) -> Floats:
    """The method's feasible, non-dominated schedules: count × periods × units."""
    _require_among(method, FRONT_METHODS, "a front")
    outputs: Floats = import_module(f"deed.classic.{method}").front(scenario, rng, control)
    return outputs


def _require_among(method: str, able: tuple[str, ...], task: str) -> None:
    if method not in able:
        known = method in SINGLE_METHODS + FRONT_METHODS
        fact = f"The method {method} does not find {task}" if known else f'There is no method "{method}"'
        raise InputError(f"{fact}. For {task}, choose auto, {', '.join(able[:-1])} or {able[-1]}.")
