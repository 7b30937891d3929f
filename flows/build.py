"""The steps that build one release aside. flows/flow.py runs them as Prefect tasks."""

import datetime as dt
import importlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

import duckdb

from expectations.set_aside import list_set_aside
from flows.dbt import DbtRunner
from flows.fitting.analyses import ValidatedAnalysis
from flows.fitting.cluster import ClusterWorkers
from flows.fitting.fitter import Fitter
from flows.fitting.job import FitJob
from flows.fitting.plan import failed_job, plan_jobs
from flows.fitting.reconstruct import reconstruct_series
from flows.fitting.summaries import summarise_analyses
from flows.fitting.workers import LocalWorkers, Workers
from flows.inputs import Inputs
from flows.progress import Progress
from warehouse import ops, results
from warehouse.database import writing
from warehouse.errors import BroodlineError
from warehouse.loading.known import KnownFiles
from warehouse.loading.load import Loaded, Loader
from warehouse.loading.record import loading_problems, record_loading
from warehouse.notices import Code, Notice, Severity
from warehouse.releases.forecast_record import record_forecasts
from warehouse.releases.history import record_changes
from warehouse.releases.losses import forbid_great_loss
from warehouse.releases.publish import write_runs
from warehouse.releases.runs import FailedCheck, Run, RunStatus
from warehouse.releases.store import Release, keep_release, kept_releases
from warehouse.results import Fit, FitStatus
from warehouse.settings.load import expand_variables
from warehouse.settings.tables import write_settings
from warehouse.settings.unmatched import warn_of_unmatched_settings
from warehouse.wording import counted
from warehouse.workspace import DATABASE_FILE, Workspace, now


class Build:
    """One release in the making. Its methods are the steps, in order; each adds to `run`."""

    def __init__(
        self,
        *,
        workspace: Workspace,
        inputs: Inputs,
        analyses: Sequence[ValidatedAnalysis],
        run: Run,
        progress: Progress,
        run_dbt: DbtRunner,
        force: bool = False,
    ) -> None:
        self.workspace, self.inputs, self.analyses = workspace, inputs, analyses
        self.run, self.progress, self.run_dbt = run, progress, run_dbt
        self.settings, self.force = inputs.settings, force
        self.database = workspace.folder("build") / DATABASE_FILE
        self.loaded = Loaded()
        self.loading_warnings: list[Notice] = []
        self.jobs: list[FitJob] = []
        self.n_reused = 0
        fitting = self.settings.fitting
        workers: Workers = LocalWorkers(fitting.workers)
        if fitting.dask:
            workers = ClusterWorkers(expand_variables(fitting.dask, "fitting.dask"))
        self.fitter = Fitter(workspace, workers, fitting.timeout_seconds, progress.count)

    def load(self) -> None:
        """Fill the raw tables from the files, and the `settings` schema from the settings.

        Refused files are added to the run's notices, and do not stop the build. Unless `force` is set,
        this raises `BroodlineError` if most of the last release would vanish.
        """
        self.progress.step(f"Loading {counted(len({f.label for f in self.inputs.files}), 'file')}")
        previous = self.inputs.previous
        loader = Loader(self.workspace, self.settings, self._known_files(), force=self.force)
        covariates = {
            analysis.name: analysis.options.covariate_names() for analysis in self.analyses
        }
        with writing(self.database) as connection:
            self.loaded = loader.load(connection, self.inputs.files, self.progress.count)
            self.loading_warnings = record_loading(connection, self.loaded, self.settings)
            write_settings(
                connection, self.settings, today=dt.date.today(), covariates_used=covariates
            )
            self.run.notices += loading_problems(self.loaded)
            if previous and not self.force:
                forbid_great_loss(connection, self.workspace, previous, self.settings)

    def _known_files(self) -> KnownFiles:
        """Return what the published release remembers, with the files of any that was rolled back."""
        if not (previous := self.inputs.previous):
            return KnownFiles()
        forgotten = dt.datetime.now(dt.UTC) - dt.timedelta(days=self.settings.history.days)
        known = previous.known.forgetting(before=f"{forgotten:%Y-%m-%d}")
        later = [release for release in kept_releases(self.workspace) if release.id > previous.id]
        return replace(known, rolled_back=later[-1].files) if later else known

    def reconstruct(self) -> None:
        """Add each series of [flow_models] to `raw.reconstructed`, and its fit to `jobs`."""
        for name, model in self.settings.flow_models.items():
            self.progress.step(f"Reconstructing {name}")
            with writing(self.database) as connection:
                job, was_reused = reconstruct_series(connection, name, model, self.fitter)
            self.jobs.append(job)
            self.n_reused += was_reused

    def transform(self) -> None:
        """Build the marts with dbt."""
        self.progress.step("Building the tables")
        # Great Expectations takes seconds to import, which can pass while dbt works.
        self.run_dbt(lambda: importlib.import_module("expectations.verdicts"))

    def check(self) -> None:
        """Check the marts with Great Expectations, and raise `BroodlineError` if a blocking check fails.

        Drops dbt's staging and intermediate schemas, writes the verdicts to `ops`, and adds the failed
        checks, the figures that were set aside, and the warnings about the files and settings to the run.
        """
        from expectations.verdicts import build_reading_verdict, check_marts

        self.progress.step("Checking the tables")
        with writing(self.database) as connection:
            connection.execute("drop schema staging cascade; drop schema intermediate cascade")
            verdicts = check_marts(connection)
            of_reading = build_reading_verdict(list(map(str, self.loading_warnings)))
            rows = [asdict(one) | {"run_id": self.run.run_id} for one in (of_reading, *verdicts)]
            set_aside = list(list_set_aside(connection))
            flagged = [one for row in rows for one in row["stocks"]]
            ops.FLAGGED_STOCKS.write(connection, flagged + [s.flag() for s in set_aside if s.stock])
            ops.CHECKS.write(connection, rows)
            self.run.notices += [one.notice for one in set_aside]
            self.run.notices += warn_of_unmatched_settings(
                connection,
                self.settings,
                option_mentions=[one for analysis in self.analyses for one in analysis.mentions()],
                written_stocks={name for file in self.loaded.files for name in file.written_stocks},
            )
        self.run.notices += self.loading_warnings
        for verdict in (verdict for verdict in verdicts if not verdict.passed):
            if verdict.severity == "blocking":
                self.run.failed_checks.append(FailedCheck.from_row(asdict(verdict)))
            else:
                self.run.notices.append(Notice(Code.FAILED_CHECK, verdict.message or ""))
        if failed := self.run.failed_checks:
            raise BroodlineError(
                "\n".join(f"The check {one.check_name} failed. {one.message}" for one in failed)
            )

    def plan(self, analysis: ValidatedAnalysis) -> list[FitJob]:
        """Add the analysis's jobs to `jobs`, and return those that are neither cached nor skipped.

        If its inputs cannot be prepared, one failed job stands for the analysis. The fits of any models
        that it depends on are first written to `results`.
        """
        with writing(self.database) as connection:
            if needs := analysis.model.depends_on:
                needed = [job.fit for job in self.jobs if job.fit.model in needs]
                results.store_fits(connection, needed, files={})
            try:
                jobs = plan_jobs(connection, analysis)
            except (duckdb.DataError, duckdb.ProgrammingError, ValueError, LookupError) as error:
                jobs = [failed_job(analysis, error)]
        self.jobs += jobs
        n_reused = sum(map(self.fitter.reuse, jobs))
        self.n_reused += n_reused
        pending = [job for job in jobs if job.fit.status == FitStatus.PENDING]
        self.progress.step(
            f"Fitting {analysis.name}: {len(pending):,} to fit, {n_reused:,} unchanged"
        )
        return pending

    def store(self) -> Release:
        """Write the results and the history, and keep the finished database as a release.

        Sets the run's message and changes, and adds notices of failed fits. It does not publish the
        release.
        """
        self.progress.step("Publishing")
        fits = [job.fit for job in self.jobs]
        self.run.notices += _fit_notices(fits)
        with writing(self.database) as connection:
            built = replace(self.run, status=RunStatus.PUBLISHED, release=self.run.run_id)
            write_runs(connection, self.workspace, built)
            results.store_fits(
                connection, fits, {job.fit.fit_id: job.file_ids for job in self.jobs}
            )
            results.store_summaries(connection, summarise_analyses(fits))
            changes = record_changes(
                connection,
                self.workspace,
                self.inputs.previous,
                self.run,
                days=self.settings.history.days,
                settings=self.inputs.settings_text,
            )
            record_forecasts(
                connection, self.workspace, self.inputs.previous, self.run, self.settings.aliases
            )
            ((n_stocks,),) = connection.sql("select count(*) from marts.stocks").fetchall()
            ((last_count,),) = connection.sql("select max(date) from marts.daily_counts").fetchall()
        files = self.loaded.files
        n_files, n_fits = (
            len({file.version.label for file in files}),
            Counter(f.status for f in fits),
        )
        self.run.message = (
            f"{counted(n_files, 'file')}, {counted(n_stocks, 'stock')}; fits: "
            f"{n_fits[FitStatus.OK]:,} ok, {n_fits[FitStatus.SKIPPED]:,} skipped, "
            f"{n_fits[FitStatus.FAILED]:,} failed ({self.n_reused:,} reused)."
        )
        release = Release(
            id=self.run.run_id,
            created_at=now(),
            known=self.loaded.known,
            notices=list(self.run.notices),
            cache_keys=[file.cache_key for file in files] + [fit.fit_id for fit in fits],
            last_count_date=str(last_count) if last_count else None,
            user_inputs=self.inputs.user_fingerprint(),
        )
        self.run.changes = changes.lines
        self.run.notices[:0] = changes.notices
        keep_release(self.workspace, release, self.database, self.inputs.settings_text)
        return release

    @property
    def has_failed_fits(self) -> bool:
        return any(job.fit.status == FitStatus.FAILED for job in self.jobs)


def _fit_notices(fits: Sequence[Fit]) -> Iterator[Notice]:
    """Yield a failure for each failed fit, and a warning for each analysis that was wholly skipped."""
    for fit in fits:
        if fit.status == FitStatus.FAILED:
            whose = f"{fit.analysis} to {fit.stock}" if fit.stock else fit.analysis
            text = f"The fit of {whose} failed. {fit.message}"
            yield Notice(Code.FAILED_FIT, text, severity=Severity.FAILURE)
    for name, group in results.by_analysis(fits).items():
        if all(fit.status == FitStatus.SKIPPED for fit in group):
            yield Notice(Code.NOTHING_FITTED, f"Nothing was fitted in {name}. {group[0].message}")
