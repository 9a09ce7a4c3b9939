"""What a paper's method returns, and how it declines."""

from typing import NamedTuple

from deed.model.arrays import Floats
from deed.model.control import Control
from deed.model.errors import InputError, NoScheduleError


class Answer(NamedTuple):
    """A schedule (periods × units), a proven bound where the method has one, and remarks for the user."""

    output: Floats
    lower_bound: float | None = None
    notes: tuple[str, ...] = ()


def cannot_model(method: str, feature: str, able: str) -> InputError:
    return InputError(f"The method {method} cannot model {feature}. Use {able}, or leave the method at auto.")


def none_found(method: str, control: Control, where: str = "") -> NoScheduleError:
    if control.stopped:
        return NoScheduleError(f"The method {method} was stopped before it had a feasible schedule{where}.")
    return NoScheduleError(
        f"The method {method} found no feasible schedule{where}. One may exist: leave the method at auto."
    )
