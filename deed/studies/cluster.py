"""Workers on a Dask cluster that the user runs. deed only connects to it, and opens no port."""

from concurrent.futures import Future
from typing import Any

from deed.model.control import Progress
from deed.model.errors import DeedError, InputError
from deed.studies.case import Case, Outcome, solve_case

_CONNECT_SECONDS = 10


class ClusterPool:
    def __init__(self, address: str, progress: Progress) -> None:
        self._address, self._progress, self._waiting = address, progress, False
        self._client = _connect(address)
        self._executor = self._client.get_executor(pure=False)

    def capacity(self) -> int:
        """Asked again and again, as workers come and go."""
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:
            raise self._lost() from error
        if not threads and not self._waiting:
            self._progress.note(f"The scheduler has no workers. Waiting for one: dask worker {self._address}")
        self._waiting = not threads
        return max(int(threads), 1)

    def submit(self, case: Case) -> Future[Outcome]:
        try:
            future: Future[Outcome] = self._executor.submit(solve_case, case)
        except Exception as error:
            raise self._lost() from error
        return future

    def outcome(self, future: Future[Outcome]) -> Outcome:
        """Dask itself moves a dead worker's case to another, and gives up on one that kills several."""
        if future.cancelled():
            raise self._lost()
        if error := future.exception():
            return Outcome(failure=f"The cluster could not run it: {type(error).__name__}: {error}")
        return future.result()

    def close(self) -> None:
        self._client.close()

    def _lost(self) -> DeedError:
        return DeedError(
            f"The scheduler at {self._address} dropped the batch. Check that it is running, with deed installed. "
            "Finished cases are kept; run the same command to go on."
        )


def _connect(address: str) -> Any:
    # Given no address, Dask would start a cluster, with a dashboard open to the network.
    if not address.strip():
        raise InputError("The scheduler's address is empty; give one such as tcp://127.0.0.1:8786.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with: pip install "deed-dispatch[cluster]"') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, direct_to_workers=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with: dask scheduler --host 127.0.0.1"
        ) from None
