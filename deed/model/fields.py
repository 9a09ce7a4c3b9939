"""The kinds of value that a scenario is made of."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from deed.model.arrays import Floats
from deed.model.errors import FieldError


class Section(BaseModel):
    """An immutable part of a scenario, in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", serialize_by_alias=True, coerce_numbers_to_str=True)


def _plain(value: Any) -> Any:
    """NumPy and pandas values as Python's own."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    return value.tolist() if hasattr(value, "tolist") else value


def _amount(value: Any, *path: int) -> float:
    value = _plain(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise FieldError(f"must be a number, not {value!r}", *path)
    if not (math.isfinite(value) and value >= 0):
        raise FieldError(f"must be a finite number, 0 or more, not {value}", *path)
    return float(value)


def _switch(value: Any, *path: int) -> int:
    if _plain(value) not in (0, 1):
        raise FieldError(f"must be 0 or 1, not {value!r}", *path)
    return int(value)


def _series_of(read: Any) -> BeforeValidator:
    def validate(value: Any) -> Any:
        value = _plain(value)
        if not isinstance(value, list | tuple):
            return read(value)
        if not value:
            raise FieldError("is an empty list; give one number, or one for each period")
        return tuple(read(item, index) for index, item in enumerate(value))

    return BeforeValidator(validate)


Number = Annotated[float, Field(strict=True, allow_inf_nan=False), BeforeValidator(_plain)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Name = Annotated[str, Field(min_length=1)]
Series = Annotated[float | tuple[float, ...], _series_of(_amount)]
Switches = Annotated[int | tuple[int, ...], _series_of(_switch)]
Pairs = Annotated[tuple[tuple[Number, Number], ...], BeforeValidator(_plain)]
Vector = Annotated[tuple[Number, ...], BeforeValidator(_plain)]
Matrix = Annotated[tuple[Vector, ...], BeforeValidator(_plain)]


def spread(series: float | tuple[float, ...], periods: int) -> Floats:
    """A series with one value for each period."""
    return np.broadcast_to(np.asarray(series, dtype=float), (periods,)).copy()
