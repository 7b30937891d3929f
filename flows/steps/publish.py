"""The flow's last step: keeping the build as a release, and swapping it in."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from flows.logs import progress
from flows.publishing import publish_again, publish_and_prune
from flows.recording import confirm_files
from flows.steps.fit import describe_fits
from flows.steps.reporting import step
from flows.steps.values import Build, FitSummary, LoadSummary
from warehouse.loading.dbt_files import write_dbt_files
from warehouse.releases.publish import write_runs
from warehouse.releases.runs import Run, RunStatus
from warehouse.releases.store import CurrentRelease, Release, keep_release, unfinished_release
from warehouse.results import FitStatus
from warehouse.wording import counted
from warehouse.workspace import DBT_FOLDER, now

logger = logging.getLogger(__name__)


@step
def publish(build: Build, loaded: LoadSummary, fitted: Sequence[FitSummary], run: Run) -> Run:
    """Record what has changed, keep the database as a release, publish it, and return the ended run.

    If a fit failed, the release is not marked as up to date, so that the next refresh builds again.
    """
    from warehouse.releases.forecast_record import record_forecasts
    from warehouse.releases.history import record_changes

    progress.info("Publishing")
    workspace, inputs, settings = build.workspace, build.inputs, build.settings
    run = replace(run, status=RunStatus.PUBLISHED, release=run.run_id)
    with build.writing() as connection:
        write_runs(connection, workspace, run)
        changes = record_changes(
            connection,
            workspace,
            inputs.previous,
            run,
            days=settings.history.days,
            settings=inputs.settings_text,
        )
        record_forecasts(connection, workspace, inputs.previous, run, settings.aliases)
        ((n_stocks,),) = connection.sql("select count(*) from marts.stocks").fetchall()
        ((last_count,),) = connection.sql("select max(date) from marts.daily_counts").fetchall()
        fit_ids = [fit for (fit,) in connection.sql("select fit_id from results.fits").fetchall()]
    release = Release(
        id=run.run_id,
        created_at=now(),
        known=loaded.known,
        notices=list(run.notices),
        cache_keys=[*loaded.cache_keys, *fit_ids],
        last_count_date=str(last_count) if last_count else None,
        user_inputs=inputs.user_fingerprint(),
    )
    n_files = len({version.label for version in release.files})
    run.message = (
        f"{counted(n_files, 'file')}, {counted(n_stocks, 'stock')}; fits: {describe_fits(fitted)}."
    )
    run.changes, run.notices = changes.lines, changes.notices + run.notices
    confirm_files()
    write_dbt_files(unfinished_release(workspace) / DBT_FOLDER, inputs.dbt_files)
    keep_release(workspace, release, build.database, inputs.settings_text)
    is_finished = not any(fits.counts.get(FitStatus.FAILED) for fits in fitted)
    current = CurrentRelease(release, [inputs.full_fingerprint(release)] * is_finished)
    for line in run.changes:
        logger.info("%s", line)
    return publish_and_prune(workspace, current, inputs, run)


@step
def publish_unchanged(build: Build, current: CurrentRelease, run: Run) -> Run:
    """Add this run to the published release's record of runs, and return the ended run."""
    return publish_again(build.workspace, current, build.inputs, run)
