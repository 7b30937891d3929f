"""The steps that run dbt: on Broodline's models, and then on the workspace's own."""

import logging
from dataclasses import replace

from flows.fitting.workers import Stopped
from flows.logs import progress
from flows.recording import FilesChanged, confirm_files
from flows.steps.reporting import leave_table, log_notices, step
from flows.steps.values import Build, LoadSummary
from flows.tools import current_tools
from flows.transforming import custom, marts
from flows.transforming.last_build import forget_last_build, hash_rewritten_tables, keep_last_build
from warehouse import ops
from warehouse.errors import BroodlineError
from warehouse.notices import Code, Notice, Severity
from warehouse.wording import counted

logger = logging.getLogger(__name__)


@step
def transform(build: Build, loaded: LoadSummary) -> int:
    """Build the dbt models that a changed table reaches, and return how many that was."""
    progress.info("Building the tables")
    with build.writing() as connection:
        keys = {**loaded.table_keys, **hash_rewritten_tables(connection)}
    unchanged = None
    if (earlier := loaded.earlier_keys) is not None:
        unchanged = frozenset(name for name, key in keys.items() if earlier.get(name) == key)
    request = marts.Request(build.database, build.workspace.folder("cache", "dbt"), unchanged)
    try:
        report = _build_marts(request)
    except Exception as error:
        forget_last_build(build.workspace)
        raise BroodlineError(f"dbt could not build the tables.\n{error}") from None
    for name, seconds in report.built.items():
        logger.info("dbt built %s in %.2f s.", name, seconds)
    logger.info("%s built, %s unchanged.", counted(len(report.built), "model"), report.n_unchanged)
    keep_last_build(build.workspace, build.database, keys)
    return len(report.built)


def _build_marts(request: marts.Request) -> marts.Report:
    """Run dbt. If its process dies, try once more with every model, since some may be half rebuilt."""
    try:
        return current_tools().dbt.call(marts.build_marts, request)
    except Stopped:
        logger.warning("dbt's process died, so every model is built again.")
        return current_tools().dbt.call(marts.build_marts, replace(request, unchanged=None))


@step
def transform_custom(build: Build) -> list[Notice]:
    """Build the workspace's own dbt models into `custom`, run its tests, and return what failed."""
    progress.info("Building the workspace's own tables")
    request = custom.Request(
        build.database, build.workspace.folder("cache", "dbt"), build.inputs.dbt_files
    )
    seconds = build.settings.fitting.timeout_seconds
    try:
        # The watcher gives up once the files change, so that correcting an endless model takes effect.
        report = current_tools().dbt.call(custom.build_custom, request, seconds, confirm_files)
    except FilesChanged:
        raise
    except Exception as error:
        text = f"None of the workspace's dbt models could be built. {error}"
        report = custom.Report(notices=[Notice(Code.FAILED_DBT, text, severity=Severity.FAILURE)])
    with build.writing() as connection:
        if not report.tables:
            connection.execute("drop schema if exists custom cascade")
        ops.CHECKS.append(connection, [test | {"run_id": build.run_id} for test in report.tests])
    log_notices(report.notices)
    leave_table(
        "dbt",
        f"{counted(len(report.tables), 'table')} built in custom, {counted(len(report.tests), 'test')} "
        f"run, {sum(notice.is_problem for notice in report.notices):,} failed.",
        [{"file": one.place.file, "message": one.message} for one in report.notices],
    )
    return report.notices
