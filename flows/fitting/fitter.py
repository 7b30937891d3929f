"""Fits the units whose inputs have changed, and reuses the rest."""

import time
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flows.fitting.plan import model_named
from flows.fitting.unit import Unit
from flows.fitting.work import fit_stock
from flows.fitting.workers import Stopped, Workers, too_slow
from models_py.interface import Skipped
from models_py.result import Result
from warehouse.cache import Cache
from warehouse.workspace import Workspace, now

_KEPT = ("status", "message", "fitted_at", "tables")


@dataclass
class Fitter:
    workspace: Workspace
    workers: Workers
    timeout_seconds: float
    progress: Callable[[int, int], None]

    def __post_init__(self) -> None:
        self.cache = Cache(self.workspace, "fits")

    def reuse(self, unit: Unit) -> bool:
        if kept := self.cache.get(unit.fit.fit_id):
            vars(unit.fit).update(kept)
        elif unit.fit.status == "skipped":
            self._finish(unit, Skipped(unit.fit.message))
        return bool(kept)

    def fit(self, units: Sequence[Unit], done_before: int = 0, total: int = 0) -> None:
        """Each fit is cached as it ends, so that a refresh that is killed loses little."""
        stocks = [unit for unit in units if unit.fit.stock is not None]
        pieces = [(u.fit.model, u.data, u.covariates, u.options) for u in stocks]
        ended = self.workers.run(fit_stock, pieces, self.timeout_seconds) if pieces else ()
        for done, (position, outcome) in enumerate(ended, done_before + 1):
            self._finish(stocks[position], outcome)
            self.progress(done, total or len(units))
        for unit in units:
            if unit.fit.stock is None:
                self._finish(unit, self._fit_across_stocks(unit))

    def _fit_across_stocks(self, unit: Unit) -> Result | Exception:
        deadline = time.monotonic() + self.timeout_seconds

        def spread(function: Callable[[Any], Any], pieces: Sequence[Any]) -> list[Any]:
            outcomes = {}
            left = max(deadline - time.monotonic(), 0.001)
            for position, outcome in self.workers.run(function, pieces, left):
                if isinstance(outcome, Exception):
                    raise outcome
                if time.monotonic() > deadline:
                    raise too_slow()
                outcomes[position] = outcome
                self.progress(len(outcomes), len(pieces))
            return [outcomes[position] for position in range(len(pieces))]

        fit_all = model_named(unit.fit.model).fit_all
        assert fit_all
        try:
            return fit_all(unit.data, unit.covariates, unit.options, spread)
        except Exception as error:
            return error

    def _finish(self, unit: Unit, outcome: Result | Exception) -> None:
        fit = unit.fit
        fit.fitted_at = now()
        if isinstance(outcome, Result):
            fit.status, fit.tables = "ok", outcome.tables
            fit.message = "\n".join(outcome.warnings) or None
        elif isinstance(outcome, Skipped):
            fit.status, fit.message = "skipped", str(outcome)
            fit.tables = outcome.result.tables if outcome.result else {}
        else:
            # Not cached: the cause may have passed by the next refresh.
            fit.status, fit.message = "failed", str(outcome)
            if not isinstance(outcome, Stopped | ValueError):
                fit.message = f"{type(outcome).__name__}: {outcome}"
            trace = getattr(outcome, "traceback", "".join(traceback.format_exception(outcome)))
            (self.workspace.folder("logs") / "last-failed-fit.log").write_text(trace, "utf-8")
            return
        self.cache.put(fit.fit_id, {name: getattr(fit, name) for name in _KEPT})
