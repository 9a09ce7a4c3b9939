"""The order in which a search takes its steps, and how much work each gets."""

import time

import numpy as np

from deed.engine.polish import polish
from deed.engine.objective import marginal_sizes, totals
from deed.engine.search import Search
from deed.engine.start import exact_start
from deed.engine.workers import Workers
from deed.model.arrays import Floats
from deed.model.control import Control
from deed.model.fleet import Fleet

_MOVES_PER_OUTPUT = 100
_FEWEST_MOVES = 15_000
# Up to this many outputs, several runs and their recombination beat two.
_SMALL = 1000


def moves_for(fleet: Fleet) -> int:
    """The length of one thorough annealing run."""
    outputs = int((fleet.upper > fleet.lower).sum())
    # One-period moves are several times cheaper, and there are no other periods to recombine.
    return max(_FEWEST_MOVES, _MOVES_PER_OUTPUT * outputs * (20 if fleet.shape[0] == 1 else 1))


def optimise(fleet: Fleet, weights: Floats, rng: np.random.Generator, workers: Workers, warm: Floats | None = None) -> Search:
    """Counted work first; then, given a deadline, whatever more the time allows. The outcome has a best schedule."""
    control, search = workers.control, Search(fleet, weights, rng)
    if warm is not None:
        search.offer(warm)
    require_start(search, control)
    if search.gap < 1e-4:
        search.polish(control)
    if not search.proven:
        moves, runs = moves_for(fleet), 8 if fleet.lower.size <= _SMALL else 2
        pace = _first_pass(search, workers, moves // 20)
        search.raise_bound(control.portion(0.2), rounds=200, cells=100)
        affordable = int(min(moves, 0.4 * control.seconds_left * pace * workers.threads / runs))
        improve(search, workers, runs, affordable)
        search.try_exact(control.portion(0.4))
        if control.deadline is not None:
            _spend_time(search, workers, pace, moves)
    if search.best is None:
        search.offer(exact_start(fleet, control))
    return search


def require_start(search: Search, control: Control) -> None:
    if not search.pool:
        search.offer(exact_start(search.fleet, control))


def improve(search: Search, workers: Workers, runs: int, moves: int, polish_steps: int = 12) -> None:
    """One round of annealing, recombination and polish."""
    if search.proven or workers.control.stopped:
        return
    if len(search.fleet.cap_limits):
        search.meet_caps(workers, rounds=8, runs=max(1, runs // 4), moves=moves // 2)
    else:
        search.anneal(workers, runs, 0, moves, "Annealing" if workers.pool else "")
    search.polish(workers.control, steps=polish_steps)


def _first_pass(search: Search, workers: Workers, moves: int) -> float:
    """A short run, so that an early stop has a fair answer. It returns the moves that a thread makes in a second."""
    started = time.monotonic()
    search.anneal(workers, 1, 0, moves)
    return moves / max(time.monotonic() - started, 1e-6)


def _spend_time(search: Search, workers: Workers, pace: float, moves: int) -> None:
    """Ever longer rounds, each cut to fit what is left, so that it cools before the deadline."""
    control, granted = workers.control, workers.control.seconds_left
    if not search.proven:
        search.raise_bound(control.portion(0.15), rounds=600, cells=400, stride=0.01)
    capped, runs = bool(len(search.fleet.cap_limits)), workers.threads
    while not (search.proven or control.stopped):
        control.progress.stage("Improving", 1 - control.seconds_left / granted)
        moves = max(1000, int(min(1.5 * moves, pace * min(granted / 8, 0.3 * control.seconds_left))))
        started = time.monotonic()
        if capped:
            search.meet_caps(workers, rounds=2, runs=runs, moves=moves // 2)
        else:
            search.anneal(workers, runs, 0, moves)
        search.anneal(workers, 0, runs, moves)
        search.polish(control)
        pace = 2 * moves / (time.monotonic() - started)


def break_ties(fleet: Fleet, weights: Floats, second: Floats, output: Floats) -> Floats:
    """Of the nearby schedules that are as good under `weights`, the best under `second`."""
    sizes = marginal_sizes(fleet)
    if not (second @ sizes and weights @ sizes):
        return output
    other = polish(fleet, weights + 1e-5 * second * (weights @ sizes) / (second @ sizes), output)
    before, after = totals(fleet, np.array([output, other]))
    no_worse = (after - before) @ weights <= 1e-10 * abs(before @ weights)
    return other if no_worse and (after - before) @ second < 0 else output
