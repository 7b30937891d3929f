"""The tools that take seconds to load: dbt, Great Expectations and the models.

One refresh loads them for itself. The watcher keeps them from one refresh to the next.
"""

import importlib
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

import duckdb

from flows.environment import collect_garbage_rarely
from flows.fitting.workers import LocalWorkers, Workers
from flows.transforming.marts import parse_project
from warehouse.errors import BroodlineError
from warehouse.releases.published import connect_to_release
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Fitting, Settings
from warehouse.workspace import Workspace

if TYPE_CHECKING:
    from flows.fitting.analyses import ValidatedAnalysis


def validate_settings(settings: Settings) -> list["ValidatedAnalysis"]:
    """Check the analyses against their models, and [[checks]] against Great Expectations.

    Returns the analyses in the order to fit them, or raises a `SettingsError`.
    """
    from flows.fitting.analyses import validate_analyses

    analyses = validate_analyses(settings)
    if settings.checks:
        from expectations.declared import validate_checks

        validate_checks(settings.checks)
    return analyses


class Tools:
    """A workspace's worker processes: one for dbt, and those that fit. Each starts on first use.

    dbt has its own, because it keeps its state in globals and a user's model may hang or crash.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.dbt = LocalWorkers(1)
        self._fit_workers: Workers = LocalWorkers()
        self._fitting = Fitting()

    def load(self, settings: Settings, *, with_fit_workers: bool = False) -> None:
        """Load the tools now, and not on first use, or raise a `SettingsError` for bad settings."""
        self.dbt.prepare(parse_project, self._workspace.folder("cache", "dbt"))
        analyses = validate_settings(settings)
        if with_fit_workers and isinstance(
            pool := self.fit_workers(settings.fitting), LocalWorkers
        ):
            from flows.fitting.work import import_models

            pool.prepare(import_models, [analysis.settings.model for analysis in analyses])
        for module in ("expectations.declared", "warehouse.loading.load", "flows.fitting.plan"):
            importlib.import_module(module)

    def rehearse(self) -> None:
        """Run the checks on the published release, and wait for the workers, so that no refresh has to."""
        from expectations.verdicts import check_marts

        # An earlier version's release may lack what they read.
        with (
            suppress(BroodlineError, duckdb.Error, RuntimeError),
            connect_to_release(self._workspace) as connection,
        ):
            check_marts(connection)
        for pool in (self.dbt, self._fit_workers):
            if isinstance(pool, LocalWorkers) and pool.pool:
                list(pool.run(bool, range(pool.count), None))

    def fit_workers(self, fitting: Fitting) -> Workers:
        """Return the workers that these settings ask for. They are the last ones if nothing has changed."""
        if fitting != self._fitting:
            self._fit_workers.close()
            self._fit_workers = LocalWorkers(fitting.workers)
            if fitting.dask:
                from flows.fitting.cluster import ClusterWorkers

                self._fit_workers = ClusterWorkers(expand_variables(fitting.dask, "fitting.dask"))
            self._fitting = fitting
        return self._fit_workers

    def leave_cluster(self) -> None:
        """Disconnect from any Dask cluster, so that the next refresh finds it afresh."""
        if self._fitting.dask:
            self.fit_workers(Fitting())

    def close(self) -> None:
        self.dbt.close()
        self._fit_workers.close()


_running: ContextVar[Tools] = ContextVar("tools")


def current_tools() -> Tools:
    """Return the tools of the enclosing `running_tools` block."""
    return _running.get()


@contextmanager
def running_tools(workspace: Workspace) -> Iterator[Tools]:
    """Yield the tools that the caller is already running, or new ones that stop when the block ends."""
    if tools := _running.get(None):
        try:
            yield tools
        finally:
            tools.leave_cluster()
        return
    collect_garbage_rarely()
    # The sampler's libraries would otherwise keep caches in the user's home.
    others = str(workspace.folder("cache", "libraries"))
    compiled = str(workspace.folder("cache", "compiled"))
    os.environ.update(NUMBA_CACHE_DIR=compiled, XDG_CACHE_HOME=others, MPLCONFIGDIR=others)
    # dbt's locks are left to Python's tracker when its process is stopped, which frees them with a warning.
    quiet = "ignore:resource_tracker:UserWarning"
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, [os.environ.get("PYTHONWARNINGS"), quiet]))
    with closing(Tools(workspace)) as tools:
        token = _running.set(tools)
        try:
            yield tools
        finally:
            _running.reset(token)
