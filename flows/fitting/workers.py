"""Worker processes on this machine. A piece that hangs or kills its worker fails alone."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any, Protocol, TypeVar

from pebble import ProcessExpired, ProcessPool

from flows.environment import collect_garbage_rarely

WAIT_SECONDS = 4.0
MAX_ATTEMPTS = 2
"""How many times a piece is sent to the workers. If an idle worker dies, its whole pool fails, and the
pieces that were waiting are sent again to a new pool."""
Outcome = TypeVar("Outcome")


class Stopped(Exception):
    """A piece of work that ran out of time or lost its worker."""


class Workers(Protocol):
    """Somewhere to run pieces of work in parallel."""

    def run(
        self, function: Callable[[Any], Any], pieces: Sequence[Any], seconds: float
    ) -> Iterator[tuple[int, Any]]:
        """Call `function` on each piece, and yield its position and its outcome or exception as it ends.

        A piece that takes over `seconds`, or whose worker dies, gets a `Stopped` exception.
        """

    def close(self) -> None: ...


def time_limit_error() -> Stopped:
    return Stopped("It was stopped at the time limit. Raise `timeout_seconds` under [fitting].")


def worker_died_error() -> Stopped:
    return Stopped("Its worker process died, perhaps for lack of memory.")


def _describe_error(future: Future[Any]) -> BaseException | None:
    """Return the error of finished work, as a `Stopped` if it ran out of time or lost its worker."""
    error = future.exception()
    if isinstance(error, TimeoutError):
        return time_limit_error()
    return worker_died_error() if isinstance(error, ProcessExpired) else error


def _wait_for_each(
    pool: ProcessPool, futures: dict[Future[Any], int], while_waiting: Callable[[], None]
) -> Iterator[tuple[int, Future[Any]]]:
    """Yield the position and the future of each piece as it ends. Stop early if the pool fails.

    Each is removed from `futures`, so that its result can be freed.
    """
    while futures and pool.active:
        try:
            for future in as_completed(futures, WAIT_SECONDS):
                yield futures.pop(future), future
        except TimeoutError:
            while_waiting()


class _Process(SpawnProcess):
    """A spawned process that does not run its parent's main script again, which may be a user's."""

    def start(self) -> None:
        with _starting:
            main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = main


class _Context(SpawnContext):
    """Spawns workers, as on Windows, so that none inherits a lock or an open database."""

    Process = _Process


_starting = threading.Lock()


def _start_worker(preparation: tuple[Callable[[Any], Any], Any] | None) -> None:
    """Set up a worker process so that it ignores Ctrl+C and exits when its parent does, then prepare it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_garbage_rarely()
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    if preparation:
        function, argument = preparation
        # The work itself will meet the same error, and report it.
        with suppress(Exception):
            function(argument)


class LocalWorkers:
    """A pool of worker processes, which starts on first use. By default it has one per core, up to 8."""

    def __init__(self, count: int | None = None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.count = count or min(cores or 1, 8)
        self.pool: ProcessPool | None = None
        self.preparation: tuple[Callable[[Any], Any], Any] | None = None

    def prepare(self, function: Callable[[Any], Any], argument: Any) -> None:
        """Start the workers now unless they are running, and have each call the function as it starts."""
        self.preparation = function, argument
        self.start()

    def start(self) -> ProcessPool:
        """Return the pool, starting it if it is not running or has broken."""
        if not (self.pool and self.pool.active):
            self.close()
            self.pool = ProcessPool(
                self.count, 0, _start_worker, [self.preparation], context=_Context()
            )
            # Asking is what makes the pool start its processes.
            _ = self.pool.active
        return self.pool

    def run(
        self,
        function: Callable[[Any], Any],
        pieces: Sequence[Any],
        seconds: float | None,
        while_waiting: Callable[[], None] = lambda: None,
    ) -> Iterator[tuple[int, Any]]:
        """Call `function` on each piece, and yield its position and its outcome or exception as it ends.

        A piece that takes over `seconds`, or whose worker dies, gets a `Stopped` exception.
        `while_waiting` is called every few seconds. The pieces that are left are cancelled if it raises,
        or if the caller stops early.
        """
        left = dict(enumerate(pieces))
        for _ in range(MAX_ATTEMPTS):
            pool, futures = self.start(), dict[Future[Any], int]()
            try:
                with suppress(RuntimeError):  # The pool has just broken.
                    for position, piece in left.items():
                        futures[pool.schedule(function, [piece], timeout=seconds)] = position
                for position, future in _wait_for_each(pool, futures, while_waiting):
                    if not isinstance(future.exception(), BrokenProcessPool):
                        del left[position]
                        yield position, _describe_error(future) or future.result()
            finally:
                for future in futures:
                    future.cancel()
            if not left:
                return
        yield from ((position, worker_died_error()) for position in left)

    def call(
        self,
        function: Callable[[Any], Outcome],
        argument: Any,
        seconds: float | None = None,
        while_waiting: Callable[[], None] = lambda: None,
    ) -> Outcome:
        """Call `function` in a worker, and return its result or raise its error. See `run` for the rest."""
        ((_, outcome),) = self.run(function, [argument], seconds, while_waiting)
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    def close(self) -> None:
        """Stop the worker processes, without waiting for their pieces. A later `run` starts new ones."""
        if self.pool:
            self.pool.stop()
            self.pool.join()
            self.pool = None
