"""The coordination equations: each unit runs where its incremental cost, after losses, is the system's lambda."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from deed.classic.period import SLACK_MW, Period
from deed.model.arrays import Floats

_SWEEPS = 400
_SETTLED_MW = 1e-11


@dataclass(frozen=True, eq=False)
class Coordination:
    """A period in which each unit has one smooth, strictly convex curve."""

    period: Period
    polynomial: Floats  # 4 × units, weighted
    exp_scale: Floats  # quantities × units, weighted
    exp_rate: Floats

    @classmethod
    def of(cls, period: Period) -> Self:
        segments = period.fleet.segments
        first = segments.first[:-1]
        polynomial = np.einsum("quc,qu->cu", segments.polynomial[:, first], period.weights)
        return cls(period, polynomial, segments.exp_scale[:, first] * period.weights, segments.exp_rate[:, first])

    def derivatives(self, output: Floats, units: slice = slice(None)) -> tuple[Floats, Floats]:
        """Incremental cost and its slope, for outputs of shape (…, units)."""
        _, linear, quadratic, cubic = self.polynomial[:, units]
        slope, curvature = linear + output * (2 * quadratic + 3 * cubic * output), 2 * quadratic + 6 * cubic * output
        if self.exp_scale.any():
            rate = self.exp_rate[:, units]
            term = self.exp_scale[:, units] * rate * np.exp(rate * output[..., None, :])
            slope, curvature = slope + term.sum(axis=-2), curvature + (term * rate).sum(axis=-2)
        # A unit that cannot move may have no curvature, and must not divide by zero.
        return slope, np.where(curvature > 0, curvature, 1.0)

    def lambdas(self, output: Floats, base: Floats) -> Floats:
        """Each unit's cost of one more delivered MW at `output`, with the loss penalty factors of `base`."""
        return np.asarray(self.derivatives(output)[0] / self.period.delivery(base))

    def schedules(self, lambdas: Floats, low: Floats, high: Floats, start: Floats) -> Floats:
        """The outputs at each lambda (lambdas × units), by Newton steps. Coupled by losses, units take turns."""
        fleet, price = self.period.fleet, lambdas[:, None]
        output = np.tile(np.clip(start, low, high), (len(lambdas), 1))
        turns = [slice(u, u + 1) for u in np.flatnonzero(low < high)] if fleet.loss_matrix.any() else [slice(None)]
        stiffness = 2 * np.abs(price * np.diag(fleet.loss_matrix))
        for _ in range(_SWEEPS):
            before = output.copy()
            for units in turns:
                slope, curvature = self.derivatives(output[:, units], units)
                delivery = 1 - 2 * output @ fleet.loss_matrix[:, units] - fleet.loss_linear[units]
                step = (price * delivery - slope) / (curvature + stiffness[:, units])
                output[:, units] = (output[:, units] + step).clip(low[units], high[units])
            if np.abs(output - before).max() < _SETTLED_MW:
                break
        return output

    def share(self, base: Floats, low: Floats, high: Floats, total: float, worth: Floats) -> Floats:
        """Move from `base` by participation factors until `worth` · output is `total`.

        A unit's factor is the inverse of its curvature. One at a limit joins once lambda reaches its incremental cost.
        """
        slope, curvature = self.derivatives(base)
        delivery = self.period.delivery(base)
        corners = np.unique([(slope + curvature * (limit - base)) / delivery for limit in (low, high)])
        outputs = np.clip(base + (corners[:, None] * delivery - slope) / curvature, low, high)
        price = np.interp(total, outputs @ worth, corners)
        return np.asarray(np.clip(base + (price * delivery - slope) / curvature, low, high))

    def redispatch(self, base: Floats, low: Floats, high: Floats) -> Floats | None:
        """`base` moved into the limits, with the net change shared by participation factors so that demand is met."""
        period = self.period
        output, delivery = np.clip(base, low, high), period.delivery(base)
        for _ in range(60):
            total = float(output @ delivery + period.demand - period.delivered(output))
            output = self.share(base, low, high, total, delivery)
            if abs(period.delivered(output) - period.demand) <= SLACK_MW:
                return output
        return None
