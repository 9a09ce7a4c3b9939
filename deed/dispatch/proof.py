"""The last check on a bound before it is shown."""

import math

# Schedules may miss a rule by a hair, and so undercut a true bound by about this share.
_ROUNDING = 1e-8


def checked_bound(bound: float | None, value: float, notes: list[str]) -> float | None:
    """The bound, unless an audited schedule of this `value` refutes it."""
    if bound is None or not math.isfinite(bound):
        return None
    if bound > value + _ROUNDING * max(abs(value), 1.0):
        notes.append(f"A bound of {bound:.10g} is withheld: a schedule reaches {value:.10g}. This is a fault in deed.")
        return None
    return float(min(bound, value))


def method_name(method: str, steps: list[str]) -> str:
    return f"auto: {', '.join(steps)}" if method == "auto" else method
