"""The steps that build one release aside. flows/flow.py runs them as Prefect tasks."""

import datetime as dt
import importlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace

import duckdb

from flows.dbt import Runner
from flows.fitting.cluster import ClusterWorkers
from flows.fitting.fitter import Fitter
from flows.fitting.plan import Checked, failed_unit, units_of
from flows.fitting.reconstruct import reconstruct
from flows.fitting.summaries import summaries
from flows.fitting.unit import Unit
from flows.fitting.workers import LocalWorkers, Workers
from flows.inputs import Inputs
from flows.progress import Progress
from warehouse import history, ops, releases, results
from warehouse.database import writing
from warehouse.errors import BroodlineError, counted
from warehouse.loading.load import Loaded, Loader
from warehouse.loading.record import record
from warehouse.loading.versions import Version
from warehouse.releases import Release
from warehouse.runs import Run
from warehouse.settings.load import expand_variables
from warehouse.settings.tables import write_settings
from warehouse.workspace import DATABASE_FILE, Workspace, now


class Build:
    def __init__(
        self, workspace: Workspace, inputs: Inputs, analyses: Sequence[Checked],
        run: Run, progress: Progress, run_dbt: Runner,
    ) -> None:  # fmt: skip
        self.workspace, self.inputs, self.analyses = workspace, inputs, analyses
        self.run, self.progress, self.run_dbt = run, progress, run_dbt
        self.settings = inputs.settings
        self.database = workspace.folder("build") / DATABASE_FILE
        self.loaded = Loaded()
        self.loading_warnings: list[str] = []
        self.units: list[Unit] = []
        self.n_reused = 0
        fitting = self.settings.fitting
        workers: Workers = LocalWorkers(fitting.workers)
        if fitting.dask:
            workers = ClusterWorkers(expand_variables(fitting.dask, "fitting.dask"))
        self.fitter = Fitter(workspace, workers, fitting.timeout_seconds, progress.count)

    def load(self) -> None:
        self.progress.step(f"Loading {counted(len({f.label for f in self.inputs.files}), 'file')}")
        previous = self.inputs.previous
        accepted = [Version(**stored) for stored in previous.files] if previous else []
        with writing(self.database) as connection:
            loader = Loader(self.workspace, self.settings, accepted)
            self.loaded = loader.load(connection, self.inputs.files, self.progress.count)
            self.loading_warnings = record(connection, self.loaded, self.settings)
            write_settings(connection, self.settings, dt.date.today())
        self.run.problems += [f"Refused {refused['message']}" for refused in self.loaded.refused]

    def reconstruct(self) -> None:
        for name, model in self.settings.flow_models.items():
            self.progress.step(f"Reconstructing {name}")
            with writing(self.database) as connection:
                unit, was_reused = reconstruct(connection, name, model, self.fitter)
            self.units.append(unit)
            self.n_reused += was_reused

    def transform(self) -> None:
        self.progress.step("Building the tables")
        # Great Expectations takes seconds to import, which can pass while dbt works.
        self.run_dbt(lambda: importlib.import_module("expectations.verdicts"))

    def check(self) -> None:
        from expectations.verdicts import check_marts, reading_verdict

        self.progress.step("Checking the tables")
        with writing(self.database) as connection:
            connection.execute("drop schema staging cascade; drop schema intermediate cascade")
            verdicts = [reading_verdict(self.loading_warnings), *check_marts(connection)]
            rows = [asdict(verdict) | {"run_id": self.run.run_id} for verdict in verdicts]
            ops.FLAGGED_STOCKS.write(connection, [one for row in rows for one in row.pop("stocks")])
            ops.CHECKS.write(connection, rows)
        failed = [row for row in rows[1:] if not row["passed"]]
        self.run.warnings += self.loading_warnings
        self.run.warnings += [row["message"] for row in failed if row["severity"] == "warning"]
        self.run.failed_checks = [row for row in failed if row["severity"] == "blocking"]
        if self.run.failed_checks:
            raise BroodlineError(
                "\n".join(
                    f"The check {row['check_name']} failed. {row['message']}"
                    for row in self.run.failed_checks
                )
            )

    def plan(self, analysis: Checked) -> list[Unit]:
        """The analysis's units that need fitting."""
        with writing(self.database) as connection:
            if needs := analysis.model.needs:
                results.store(connection, [u.fit for u in self.units if u.fit.model in needs], {})
            try:
                units = units_of(connection, analysis)
            except (duckdb.DataError, duckdb.ProgrammingError, ValueError, LookupError) as error:
                units = [failed_unit(analysis, error)]
        self.units += units
        reused = sum(map(self.fitter.reuse, units))
        self.n_reused += reused
        pending = [unit for unit in units if unit.fit.status == "pending"]
        self.progress.step(
            f"Fitting {analysis.name}: {len(pending):,} to fit, {reused:,} unchanged"
        )
        return pending

    def store(self) -> Release:
        self.progress.step("Publishing")
        fits = [unit.fit for unit in self.units]
        self.run.problems += [
            f"The fit of {fit.analysis}{f' to {fit.stock}' if fit.stock else ''} failed. {fit.message}"
            for fit in fits
            if fit.status == "failed"
        ]
        for name in dict.fromkeys(fit.analysis for fit in fits):
            own = [fit for fit in fits if fit.analysis == name]
            if all(fit.status == "skipped" for fit in own):
                self.run.warnings.append(f"Nothing was fitted in {name}. {own[0].message}")
        with writing(self.database) as connection:
            built = replace(self.run, status="published", release=self.run.run_id)
            releases.write_runs(connection, self.workspace, built)
            results.store(connection, fits, {unit.fit.fit_id: unit.files for unit in self.units})
            results.store_summaries(connection, summaries(fits))
            self.run.changes = history.record_changes(
                connection,
                self.workspace,
                self.inputs.previous,
                self.run,
                self.settings.history.days,
                self.inputs.settings_text,
            )
            ((n_stocks,),) = connection.sql("select count(*) from marts.stocks").fetchall()
            ((last_count,),) = connection.sql("select max(date) from marts.daily_counts").fetchall()
        n_files = len({file.version.label for file in self.loaded.files})
        statuses = Counter(fit.status for fit in fits)
        self.run.message = (
            f"{counted(n_files, 'file')}, {counted(n_stocks, 'stock')}; fits: "
            f"{statuses['ok']:,} ok, {statuses['skipped']:,} skipped, {statuses['failed']:,} failed "
            f"({self.n_reused:,} reused)."
        )
        release = Release(
            self.run.run_id, now(), [asdict(file.version) for file in self.loaded.files],
            self.run.problems, self.run.warnings,
            [file.key for file in self.loaded.files] + [fit.fit_id for fit in fits],
            str(last_count) if last_count else None,
        )  # fmt: skip
        releases.keep(self.workspace, release, self.database, self.inputs.settings_text)
        return release

    @property
    def has_failed_fits(self) -> bool:
        return any(unit.fit.status == "failed" for unit in self.units)
