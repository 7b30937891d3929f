"""Workers on a Dask cluster. Pieces carry their data, so the workers need no disk in common.

Each Dask worker runs its pieces in local worker processes of its own. That gives a cluster the
same time limit, the same isolation and the same arithmetic as one machine.
"""

import multiprocessing
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import models_py
from flows.environment import switch_off_telemetry
from flows.fitting.workers import LocalWorkers, Stopped, worker_died_error
from warehouse import fingerprint

WORKER_WAIT_SECONDS = 60
"""How long to wait for a cluster that has no workers."""
_lock = threading.Lock()
_local_pool: list[LocalWorkers] = []


def _hash_of_models() -> str:
    return fingerprint.of_code(Path(models_py.__file__).parent)


def _on_worker(
    piece: list[Any], function: Callable[[Any], Any], seconds: float, code: str
) -> list[Any]:
    """On a Dask worker, run a list of one piece in a local process, and return its outcome in a list.

    The outcome is `Stopped` if `code`, the sender's hash of the models, differs from this machine's.
    """
    from distributed import get_worker

    if code != _hash_of_models():
        return [Stopped("A Dask worker has another version of Broodline. Install this one there.")]
    with _lock:
        if not _local_pool:
            switch_off_telemetry()
            # Dask's workers are daemons, which may not otherwise start processes.
            multiprocessing.current_process().daemon = False
            _local_pool.append(LocalWorkers(get_worker().state.nthreads))
            _local_pool[0].start()
    return [outcome for _, outcome in _local_pool[0].run(function, piece, seconds)]


class _Sealed(list[Any]):
    """A list that Dask leaves alone. It would search a plain list or tuple for tasks."""


class ClusterWorkers:
    """Runs pieces of work on a Dask cluster, which it connects to on first use."""

    def __init__(self, address: str) -> None:
        self.address, self.stack = address, ExitStack()
        self.client: Any = None
        self.error: Stopped | None = None

    def _connect(self) -> None:
        """Connect to the cluster and set `client`, or set `error` if it cannot be reached."""
        from prefect_dask.task_runners import DaskTaskRunner

        try:
            runner = DaskTaskRunner(
                address=self.address, client_kwargs={"timeout": 15, "set_as_default": False}
            )
            self.client = self.stack.enter_context(runner).client
        except (OSError, ValueError):
            self.error = Stopped("The Dask cluster named under [fitting] cannot be reached.")

    def run(
        self, function: Callable[[Any], Any], pieces: Sequence[Any], seconds: float
    ) -> Iterator[tuple[int, Any]]:
        """Yield each piece's position and its outcome or exception, as it ends. Each may take `seconds`.

        If the cluster cannot be reached, or has no workers for too long, the remaining pieces get
        `Stopped`.
        """
        if not (self.client or self.error):
            self._connect()
        waiting = dict.fromkeys(range(len(pieces)))
        if not self.error:
            waiting = {
                position: self.client.submit(
                    _on_worker, _Sealed([piece]), function, seconds, _hash_of_models(), pure=False
                )
                for position, piece in enumerate(pieces)
            }
        last_seen = time.monotonic()
        while waiting and not self.error:
            ended = [position for position, future in waiting.items() if future and future.done()]
            for position in ended:
                future: Any = waiting.pop(position)
                try:
                    yield position, future.result(timeout=seconds)[0]
                except Exception as error:
                    # Dask has already tried the piece again on other workers.
                    yield (
                        position,
                        worker_died_error() if "Killed" in type(error).__name__ else error,
                    )
            if ended or (self.client.status == "running" and self.client.nthreads()):
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > WORKER_WAIT_SECONDS:
                self.error = Stopped("The Dask cluster has no workers.")
            time.sleep(0.05)
        yield from ((position, self.error) for position in waiting)

    def close(self) -> None:
        self.stack.close()
        self.client = None
