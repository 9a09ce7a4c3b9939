"""Run the papers' cases again: with each paper's own method, and with deed's default."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from deed.dispatch import run, solve
from deed.files.faults import choices
from deed.model.control import Progress
from deed.model.errors import InputError
from deed.model.result import ResultData
from deed.studies.published import PublishedCase, papers

_STOCHASTIC = ("fcepa", "ade", "nsga2", "nsga")
_AIMS = {"ceed": "CEED", "emission": "least emission", "compromise": "compromise"}


@dataclass(frozen=True)
class Reproduction:
    """One published figure, and the method's in each run. A printed schedule's first figure has the `verdict`."""

    paper: str
    scenario: str
    case: str
    method: str
    total: str
    published: float
    values: tuple[float, ...]
    auto: float
    verdict: str | None


def reproduce(
    authors: Sequence[str] = (), *, runs: int = 1, seed: int = 0, progress: Progress | None = None
) -> list[Reproduction]:
    """The cases of the papers by these first authors, or of all. Stochastic methods run with `runs` seeds."""
    known, authors = papers(), [author.lower() for author in authors]
    for author in authors:
        if author not in known:
            raise InputError(f'There is no paper "{author}"; {choices(author, known, "papers")}')
    if runs < 1:
        raise InputError(f"There must be 1 run or more, not {runs}.")
    cases = [(known[author].title, case) for author in dict.fromkeys(authors or known) for case in known[author].cases]
    runner = _Runner(progress or Progress(), len(cases))
    return [row for title, case in cases for row in runner.compare(title, case, range(seed, seed + runs))]


class _Runner:
    """Keeps the totals of every run, as a paper reads several points off one front."""

    def __init__(self, progress: Progress, count: int) -> None:
        self._progress, self._count, self._done = progress, count, 0
        self._points: dict[tuple[str, str, str, int], dict[str, dict[str, float]]] = {}

    def compare(self, paper: str, case: PublishedCase, seeds: range) -> Iterator[Reproduction]:
        totals = []
        for index, seed in enumerate(seeds if case.method in _STOCHASTIC else seeds[:1]):
            self._progress.stage("Reproducing", (self._done + index / len(seeds)) / self._count)
            totals.append(self._totals(case, case.method, seed))
        auto, verdict = self._totals(case, "auto", seeds[0]), case.verdict()
        name = ", ".join([*case.changes, *filter(None, [_AIMS.get(case.point or case.objective)])])
        self._done += 1
        for total, published in case.figures.items():
            values = tuple(found[total] for found in totals)
            yield Reproduction(paper, case.scenario, name, case.method, total, published, values, auto[total], verdict)
            verdict = None

    def _totals(self, case: PublishedCase, method: str, seed: int) -> dict[str, float]:
        key = (case.system, "front" if case.point else case.objective, method, seed)
        if key not in self._points:
            if case.point:
                result = run(case.load(), method=method, seed=seed)
            else:
                result = solve(case.load(), objective=case.objective, method=method, seed=seed)
            if result.stopped == "interrupted":
                raise KeyboardInterrupt
            self._points[key] = _points(result)
        return self._points[key][case.point or "compromise"]


def _points(result: ResultData) -> dict[str, dict[str, float]]:
    """The totals of the recommended schedule, and of the best for each objective."""
    ends = zip(result.scenario.objective_names, result.objective_values().argmin(axis=0), strict=True)
    return {name: dict(result.solutions[index].totals) for name, index in [*ends, ("compromise", result.compromise)]}
