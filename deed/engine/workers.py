"""Threads for the kernels, which run without the GIL."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

from deed.model.control import Control

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Workers:
    """Where tasks run, and the control that they obey. Without a pool they run in the calling thread."""

    control: Control
    pool: ThreadPoolExecutor | None = None
    threads: int = 1

    def map(self, work: Callable[[Task], Outcome], tasks: Iterable[Task], stage: str = "") -> list[Outcome]:
        """Outcomes in the order of the tasks, whatever the number of threads."""
        pending, outcomes = list(tasks), list[Outcome]()
        if stage:
            self.control.progress.stage(stage, 0.0)
        for outcome in self.pool.map(work, pending) if self.pool else map(work, pending):
            outcomes.append(outcome)
            if stage:
                self.control.progress.stage(stage, len(outcomes) / len(pending))
        return outcomes

    @property
    def alone(self) -> "Workers":
        """For use inside a task, which must not wait on the pool that runs it."""
        return Workers(self.control)

    def portion(self, share: float) -> "Workers":
        return replace(self, control=self.control.portion(share))
