"""Runs the fit jobs whose inputs have changed, and takes the others from the cache."""

import time
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flows.fitting.analyses import import_model
from flows.fitting.job import FitJob
from flows.fitting.work import StockWork, fit_stock
from flows.fitting.workers import Stopped, Workers, time_limit_error
from models_py.interface import Skipped
from models_py.result import Result
from warehouse.cache import Cache
from warehouse.loading.reconstructed import RECONSTRUCTED
from warehouse.results import OUTPUTS, FitStatus, check_names
from warehouse.workspace import Workspace, now

_CACHED_FIELDS = ("status", "message", "fitted_at", "tables", "packed_draws")
_TABLES_BY_MODEL = {"flow_from_rain": OUTPUTS | {"days": RECONSTRUCTED}}


@dataclass
class Fitter:
    """Fills in each job's `fit`, from the cache or by running the model on the workers."""

    workspace: Workspace
    workers: Workers
    timeout_seconds: float
    progress: Callable[[int, int], None]

    def __post_init__(self) -> None:
        self.cache = Cache(self.workspace, "fits")

    def reuse(self, job: FitJob) -> bool:
        """Fill in the job's fit from the cache, and return whether it was there.

        A job that is already marked as skipped and is not there is cached now, and gives False.
        """
        if cached := self.cache.get(job.fit.fit_id):
            vars(job.fit).update(cached, status=FitStatus(cached["status"]))
        elif job.fit.status == FitStatus.SKIPPED:
            self._record(job, Skipped(job.fit.message))
        return bool(cached)

    def fit(self, jobs: Sequence[FitJob], done_before: int = 0, total: int = 0) -> None:
        """Run the jobs and fill in each one's `fit`. A model's error fails its fit, and is not raised.

        Other fits are cached as they end, so that a refresh that is killed loses little. `done_before`
        and `total` place these jobs within a larger batch, for the progress shown.
        """
        per_stock = [job for job in jobs if job.fit.stock is not None]
        pieces = [StockWork(j.fit.model, j.data, j.covariates, j.options) for j in per_stock]
        ended = self.workers.run(fit_stock, pieces, self.timeout_seconds) if pieces else ()
        for n_done, (position, outcome) in enumerate(ended, done_before + 1):
            self._record(per_stock[position], outcome)
            self.progress(n_done, total or len(jobs))
        for job in jobs:
            if job.fit.stock is None:
                self._record(job, self._fit_jointly(job))

    def _fit_jointly(self, job: FitJob) -> Result | Exception:
        """Run a joint fit in this process, and return its result or the exception that it raised.

        The model may send pieces to the workers. The time limit is enforced only on those pieces.
        """
        deadline = time.monotonic() + self.timeout_seconds

        def map_on_workers(function: Callable[[Any], Any], pieces: Sequence[Any]) -> list[Any]:
            outcomes = {}
            seconds_left = max(deadline - time.monotonic(), 0.001)
            for position, outcome in self.workers.run(function, pieces, seconds_left):
                if isinstance(outcome, Exception):
                    raise outcome
                if time.monotonic() > deadline:
                    raise time_limit_error()
                outcomes[position] = outcome
                self.progress(len(outcomes), len(pieces))
            return [outcomes[position] for position in range(len(pieces))]

        fit_all = import_model(job.fit.model).fit_all
        assert fit_all
        try:
            return fit_all(job.data, job.covariates, job.options, map_on_workers)
        except Exception as error:
            return error

    def _record(self, job: FitJob, outcome: Result | Exception) -> None:
        """Put the outcome into the job's fit, and cache it unless it is a failure.

        A result with an unknown table or column is a failure. A failure's traceback goes to
        last-failed-fit.log.
        """
        fit = job.fit
        fit.fitted_at = now()
        if not isinstance(outcome, Result | Skipped):
            # Not cached: the cause may have passed by the next refresh.
            fit.status, fit.message = FitStatus.FAILED, str(outcome)
            if not isinstance(outcome, Stopped | ValueError):
                fit.message = f"{type(outcome).__name__}: {outcome}"
            trace = getattr(outcome, "traceback", "".join(traceback.format_exception(outcome)))
            (self.workspace.folder("logs") / "last-failed-fit.log").write_text(trace, "utf-8")
            return
        result = outcome if isinstance(outcome, Result) else outcome.result or Result()
        try:
            check_names(result.tables, _TABLES_BY_MODEL.get(fit.model, OUTPUTS))
        except ValueError as error:
            self._record(job, error)
            return
        fit.set_tables(result.tables)
        if isinstance(outcome, Skipped):
            fit.status, fit.message = FitStatus.SKIPPED, str(outcome)
        else:
            fit.status, fit.message = FitStatus.OK, "\n".join(result.warnings) or None
        self.cache.put(fit.fit_id, {name: getattr(fit, name) for name in _CACHED_FIELDS})
