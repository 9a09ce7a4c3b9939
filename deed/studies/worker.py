"""A local worker: cases come in on stdin, and outcomes go out on stdout. It ends as soon as the batch does."""

import os
import pickle
import threading
from contextlib import suppress
from queue import SimpleQueue

from deed.model.control import Progress
from deed.studies.case import Case, Outcome, solve_case


class _Replies(Progress):
    """The pipe to the batch, which carries notes as text, and outcomes."""

    def __init__(self) -> None:
        self._pipe = os.fdopen(os.dup(1), "wb")
        # Whatever a solver's library prints must stay out of it.
        os.dup2(2, 1)

    def note(self, message: str) -> None:
        self.send(message)

    def send(self, reply: str | Outcome) -> None:
        self._pipe.write(pickle.dumps(reply))
        self._pipe.flush()


def serve() -> None:
    replies, cases = _Replies(), SimpleQueue[Case]()
    threading.Thread(target=_listen, args=(cases,), daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            replies.send(solve_case(cases.get(), replies))
    os._exit(0)


def _listen(cases: SimpleQueue[Case]) -> None:
    """Reading goes on during a solve, because the pipe's end is how a killed batch shows."""
    try:
        with os.fdopen(os.dup(0), "rb") as requests:
            while True:
                cases.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
