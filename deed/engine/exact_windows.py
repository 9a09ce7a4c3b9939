"""The exact model on a long horizon, a few periods at a time.

Branching on a whole day multiplies the trees of its parts; windows add them up. With the caps and the ramps between
windows priced, the windows' bounds sum to a bound on the day. Where a priced window beats the schedule, it is
solved again between its neighbours, which gives a better schedule.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deed.engine.exact_parts import held, part
from deed.engine.exact_solve import ExactAnswer, best_of, finished, search, value_of
from deed.engine.linear import Multipliers, linear_rules
from deed.engine.polish import descend
from deed.engine.quadratic import Step
from deed.engine.scip import Budget
from deed.model.arrays import Floats
from deed.model.control import Control
from deed.model.fleet import Fleet

_OVERLAP = 2  # periods on either side that may move when a window is improved
_WORK_PER_CELL = 0.005


class _Proof(NamedTuple):
    """A window's bound, and the prices under which it holds."""

    weights: Floats
    charges: Floats
    lower_bound: float


@dataclass
class Windows:
    """Sweeps over a narrowed fleet. `output` is feasible and `lower_bound` true, whenever a sweep is cut short."""

    fleet: Fleet
    weights: Floats
    control: Control
    budget: Budget
    output: Floats
    lower_bound: float = -np.inf

    @property
    def value(self) -> float:
        return value_of(self.fleet, self.weights, self.output)

    def settle(self, length: int, tolerance: float) -> None:
        """Sweep windows of about `length` periods until the gap is within `tolerance`, or a sweep gains less."""
        edges, before = self._edges(length), np.inf
        proofs: dict[int, _Proof] = {}
        while min(before - self.value, self.value - self.lower_bound) > tolerance and not self.budget.spent:
            before = self.value
            self._sweep(edges, tolerance, proofs)

    def _edges(self, length: int) -> list[int]:
        """Where windows start, and the horizon's end. A cut loses least where the ramps across it have room."""
        fleet, periods = self.fleet, self.fleet.shape[0]
        step = self.output - np.roll(self.output, 1, axis=0)
        strain = (np.maximum(step / fleet.ramp_up.clip(1e-9), -step / fleet.ramp_down.clip(1e-9)) ** 4).sum(axis=1)
        edges = [0]
        while edges[-1] + length < periods:
            choices = np.arange(min(edges[-1] + length + length // 3, periods - 1), edges[-1] + length // 2, -1)
            edges.append(int(choices[strain[choices].argmin()]))
        return [*edges, periods]

    def _sweep(self, edges: list[int], tolerance: float, proofs: dict[int, _Proof]) -> None:
        fleet = self.fleet
        self.output, multipliers = descend(fleet, self.weights, Step(self.output, Multipliers.zero(fleet)))
        weights, draft = multipliers.with_caps(fleet, self.weights), self.output.copy()
        charges, bound = _priced_ramps(fleet, multipliers, edges)
        bound += float(fleet.offset @ weights - multipliers.caps @ fleet.cap_limits)
        for first, end in pairwise(edges):
            if self.budget.spent:
                bound = -np.inf
                break
            window, charged = part(fleet, first, end), charges[first:end]
            share = tolerance * (end - first) / len(draft)
            present = _charged_value(window, weights, charged, draft[first:end])
            known = _carried_over(proofs.get(first), window, weights, charged)
            if known < present - share:
                answer = self._search(window, weights, draft[first:end], share, charged)
                known = max(known, answer.lower_bound)
                proofs[first] = _Proof(weights, charged, known)
                if answer.output is not None:
                    gain = present - _charged_value(window, weights, charged, answer.output)
                    if gain > share / 4:
                        self._improve(draft, first, answer.output, weights, gain, share)
            bound += known
        self.lower_bound = max(self.lower_bound, bound)
        self._keep(finished(fleet, self.weights, draft))

    def _improve(self, draft: Floats, at: int, hint: Floats, weights: Floats, gain: float, share: float) -> None:
        """Bring a priced window's schedule into `draft`, and search between its neighbours if its `gain` is lost."""
        first, end = max(at - _OVERLAP, 0), min(at + len(hint) + _OVERLAP, len(draft))
        if end - first == len(draft):
            first, end = at, at + len(hint)
        if (window := held(self.fleet, draft, first, end)) is None:
            return
        present, spliced = draft[first:end].copy(), draft[first:end].copy()
        spliced[at - first : at - first + len(hint)] = hint
        best = best_of(window, weights, present, finished(window, weights, spliced))
        if best is None:
            return
        draft[first:end] = best
        if value_of(window, weights, present) - value_of(window, weights, best) < gain - share / 2:
            found = self._search(window, weights, best, share).output
            if found is not None and value_of(window, weights, found) < value_of(window, weights, best) - share / 10:
                better = best_of(window, weights, best, finished(window, weights, found))
                draft[first:end] = best if better is None else better
        self._keep(draft)

    def _search(
        self, window: Fleet, weights: Floats, start: Floats, share: float, charges: Floats | None = None
    ) -> ExactAnswer:
        limits, work = {"absgap": share / 2}, _WORK_PER_CELL * start.size
        return search(
            window, weights, self.control, self.budget, start=start, limits=limits, charges=charges, most_work=work
        )

    def _keep(self, output: Floats | None) -> None:
        if (best := best_of(self.fleet, self.weights, self.output, output)) is not None:
            self.output = best.copy()


def _priced_ramps(fleet: Fleet, multipliers: Multipliers, edges: list[int]) -> tuple[Floats, float]:
    """Charges per MW (periods × units) and a constant that stand in for the ramps between windows."""
    rules = linear_rules(fleet)
    rows, cells = rules.matrix.nonzero()
    window = np.searchsorted(edges, cells // fleet.shape[1], side="right")
    crossing = rows[1:][(rows[1:] == rows[:-1]) & (window[1:] != window[:-1])]
    prices = np.zeros_like(rules.limit)
    prices[crossing] = multipliers.linear[crossing].clip(0)
    return np.asarray(rules.matrix.T @ prices).reshape(fleet.shape), -float(prices @ rules.limit)


def _charged_value(window: Fleet, weights: Floats, charges: Floats, output: Floats) -> float:
    return value_of(window, weights, output) + float((charges * output).sum())


def _carried_over(proof: _Proof | None, window: Fleet, weights: Floats, charges: Floats) -> float:
    """What an earlier sweep's bound still proves under new charges."""
    if proof is None or not np.array_equal(proof.weights, weights):
        return -np.inf
    change = charges - proof.charges
    return proof.lower_bound + float(np.minimum(change * window.lower, change * window.upper).sum())
