"""The steps that fit models: a reconstructed series before dbt, and each analysis after the checks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import duckdb

from flows.logs import log_count, progress
from flows.steps.reporting import leave_table, log_notices, step
from flows.steps.values import Build, FitSummary
from flows.tools import current_tools, validate_settings
from warehouse import results
from warehouse.cache import guarded_folder
from warehouse.notices import Code, Notice, Severity
from warehouse.results import Fit, FitStatus

if TYPE_CHECKING:
    from flows.fitting.fitter import Fitter
    from flows.fitting.job import FitJob

FITS_PER_BATCH = 200
"""How many fits are handed to the workers at once, which bounds the memory of their queue."""


@step
def reconstruct(build: Build, name: str) -> FitSummary:
    """Add one series of [flow_models] to `raw.reconstructed`, and its fit to `results`."""
    from flows.fitting.reconstruct import reconstruct_series

    progress.info("Reconstructing %s", name)
    with _fitter(build) as fitter, build.writing() as connection:
        model = build.settings.flow_models[name]
        job, was_reused = reconstruct_series(connection, name, model, fitter)
    return _store(build, name, [job], n_reused=was_reused)


@step
def fit(build: Build, name: str) -> FitSummary:
    """Make one analysis's fits, taking from the cache those whose inputs are unchanged, and store them.

    If its inputs cannot be prepared, one failed fit stands for the analysis.
    """
    from flows.fitting.plan import failed_job, plan_jobs

    (analysis,) = (one for one in validate_settings(build.settings) if one.name == name)
    with build.writing() as connection:
        try:
            jobs = plan_jobs(connection, analysis)
        except (duckdb.DataError, duckdb.ProgrammingError, ValueError, LookupError) as error:
            jobs = [failed_job(analysis, error)]
    with _fitter(build) as fitter:
        n_reused = sum(map(fitter.reuse, jobs))
        pending = [job for job in jobs if job.fit.status == FitStatus.PENDING]
        progress.info("%s", f"Fitting {name}: {len(pending):,} to fit, {n_reused:,} unchanged")
        for start in range(0, len(pending), FITS_PER_BATCH):
            fitter.fit(pending[start : start + FITS_PER_BATCH], start, len(pending))
    return _store(build, name, jobs, n_reused=n_reused)


@contextmanager
def _fitter(build: Build) -> Iterator["Fitter"]:
    """Yield a fitter on the workers that the settings ask for, with the compiled kernels guarded."""
    from flows.fitting.fitter import Fitter

    fitting = build.settings.fitting
    with guarded_folder(build.workspace, "compiled"):
        workers = current_tools().fit_workers(fitting)
        yield Fitter(build.workspace, workers, fitting.timeout_seconds, log_count)


def _store(build: Build, name: str, jobs: Sequence["FitJob"], *, n_reused: int) -> FitSummary:
    """Add an analysis's fits and its headline to `results`, report them, and sum them up."""
    from flows.fitting.summaries import summarise_analyses

    fits = [job.fit for job in jobs]
    with build.writing() as connection:
        results.store_fits(connection, fits, {job.fit.fit_id: job.file_ids for job in jobs})
        results.store_summaries(connection, summarise_analyses(fits))
    summary = FitSummary(
        counts=dict(Counter(one.status for one in fits)),
        n_reused=int(n_reused),
        notices=list(_fit_notices(name, fits)),
    )
    log_notices(summary.notices)
    order = (FitStatus.FAILED, FitStatus.SKIPPED, FitStatus.OK)
    columns = ("stock", "species", "status", "fitted_at", "message")
    newest_first = sorted(fits, key=lambda one: one.fitted_at or "", reverse=True)
    leave_table(
        f"fits-{name}",
        f"Fits: {describe_fits([summary])}.",
        [
            {column: getattr(one, column) for column in columns}
            for one in sorted(newest_first, key=lambda one: order.index(one.status))
        ],
    )
    return summary


def describe_fits(summaries: Sequence[FitSummary]) -> str:
    """Return the counts of these fits, as in "5 ok, 1 skipped, 0 failed (4 reused)"."""
    counts = ", ".join(
        f"{sum(one.counts.get(status, 0) for one in summaries):,} {status}"
        for status in (FitStatus.OK, FitStatus.SKIPPED, FitStatus.FAILED)
    )
    return f"{counts} ({sum(one.n_reused for one in summaries):,} reused)"


def _fit_notices(name: str, fits: Sequence[Fit]) -> Iterator[Notice]:
    """Yield a failure for each failed fit, and a warning if every fit was skipped."""
    for one in fits:
        if one.status == FitStatus.FAILED:
            whose = f"{name} to {one.stock}" if one.stock else name
            text = f"The fit of {whose} failed. {one.message}"
            yield Notice(Code.FAILED_FIT, text, severity=Severity.FAILURE)
    if fits and all(one.status == FitStatus.SKIPPED for one in fits):
        yield Notice(Code.NOTHING_FITTED, f"Nothing was fitted in {name}. {fits[0].message}")
