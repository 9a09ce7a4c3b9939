"""One period, as the static methods see it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from deed.model.arrays import Floats, Ints
from deed.model.fleet import Fleet

# Rounding that is let pass; the audit allows a hundred times as much.
SLACK_MW = 1e-8

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Period:
    """A static dispatch: limits that include the ramps, and each unit's weight on each quantity."""

    fleet: Fleet
    index: int
    lower: Floats
    upper: Floats
    weights: Floats  # quantities × units

    @classmethod
    def of(cls, fleet: Fleet, weights: Floats, index: int = 0) -> Self:
        return cls(fleet, index, fleet.lower[index], fleet.upper[index], weights[:, None] * fleet.scale[:, index])

    @property
    def demand(self) -> float:
        return float(self.fleet.demand[self.index])

    @property
    def runnable(self) -> bool:
        """Whether the limits leave every unit some output outside its zones."""
        return all(self.regions(unit) for unit in range(len(self.lower)))

    def value(self, output: Floats) -> Floats:
        """The objective, for outputs of shape (…, units)."""
        segments = self.fleet.segments
        rates = segments.rates(segments.locate(output), output)
        return np.asarray(np.einsum("q...u,qu->...", rates, self.weights))

    def delivered(self, output: Floats) -> Floats:
        """MW after losses, for outputs of shape (…, units)."""
        return np.asarray(output.sum(axis=-1) - self.fleet.losses(output))

    def delivery(self, output: Floats) -> Floats:
        """The share of each unit's next MW that is not lost."""
        return np.asarray(1 - 2 * output @ self.fleet.loss_matrix - self.fleet.loss_linear)

    def pieces(self, unit: int) -> tuple[Ints, Floats, Floats]:
        """The unit's segments that the limits leave, with their ends. Offline, it has the one point 0."""
        segments = self.fleet.segments
        own = np.array(segments.of(unit))
        if not self.fleet.online[self.index, unit]:
            return own[:1], np.zeros(1), np.zeros(1)
        low = np.maximum(segments.low[own], self.lower[unit])
        high = np.minimum(segments.high[own], self.upper[unit])
        left = low <= high + SLACK_MW
        return own[left], np.minimum(low, high)[left], high[left]

    def regions(self, unit: int) -> list[Range]:
        """The ranges in which the unit may run, with zones between them."""
        regions: list[Range] = []
        _, lows, highs = self.pieces(unit)
        for low, high in zip(lows.tolist(), highs.tolist(), strict=True):
            if regions and low <= regions[-1][1]:
                regions[-1] = (regions[-1][0], max(high, regions[-1][1]))
            else:
                regions.append((low, high))
        return regions

    def reserve_room(self, low: Floats, high: Floats) -> tuple[Floats, float]:
        """The outputs above which each MW is a MW less of reserve, and how many such MW can be spared."""
        ceiling, most = self.fleet.ceiling[self.index], self.fleet.reserve_max
        knee = np.clip(ceiling - most, low, high)
        return knee, float(np.minimum(ceiling - knee, most).sum() - self.fleet.reserve[self.index])
