"""Worker processes on this machine, joined to the batch by pipes.

The standard process pool would not do: it runs the user's script again in each worker, loses every case when one
worker dies, and leaves the workers behind when the batch is killed.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import LifoQueue

from deed.model.control import Progress
from deed.studies.case import Case, Outcome

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_ATTEMPTS = 2


class LocalPool:
    """Up to `size` processes of one thread each, started when there is work for them."""

    def __init__(self, size: int, progress: Progress) -> None:
        self._progress, self._notes = progress, dict[str, object]()
        self._workers = [_Worker(self._note) for _ in range(size)]
        self._idle: LifoQueue[_Worker] = LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._callers = ThreadPoolExecutor(size)

    def capacity(self) -> int:
        return len(self._workers)

    def submit(self, case: Case) -> Future[Outcome]:
        return self._callers.submit(self._solve, case)

    def outcome(self, future: Future[Outcome]) -> Outcome:
        return future.result()

    def close(self) -> None:
        for worker in self._workers:
            worker.retire()
        self._callers.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.reap()

    def _note(self, message: str) -> None:
        """Every worker says that it is compiling; the user hears it once."""
        if self._notes.setdefault(message, token := object()) is token:
            self._progress.note(message)

    def _solve(self, case: Case) -> Outcome:
        worker = self._idle.get()
        try:
            return worker.solve(case)
        finally:
            self._idle.put(worker)


class _Worker:
    def __init__(self, note: Callable[[str], None]) -> None:
        self._note = note
        self._process: subprocess.Popen[bytes] | None = None
        self._retired = False
        self._lock = threading.Lock()

    def solve(self, case: Case) -> Outcome:
        """A process that dies, as when memory runs out, is replaced, and the case is tried again."""
        code = None
        for _ in range(_ATTEMPTS):
            with self._lock:
                if self._retired:
                    break
                process = self._process = self._process or _start()
            assert process.stdin and process.stdout
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                pickle.dump(case, process.stdin)
                process.stdin.flush()
                while not isinstance(reply := pickle.load(process.stdout), Outcome):
                    self._note(reply)
                return reply
            code = self.reap()
        return Outcome(failure=f"Its worker died twice (exit code {code}). If memory is short, use fewer --workers.")

    def retire(self) -> None:
        with self._lock:
            self._retired = True
            if self._process:
                self._process.kill()

    def reap(self) -> int | None:
        """End the process, close its pipes, and give its exit code."""
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.wait()


def _start() -> subprocess.Popen[bytes]:
    search_path = os.pathsep.join(entry or os.curdir for entry in map(str, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "deed.studies.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | dict.fromkeys(_THREAD_LIMITS, "1") | {"PYTHONPATH": search_path},
        # Ctrl-C is for the batch alone, which then ends its workers.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
