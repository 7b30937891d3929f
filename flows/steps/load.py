"""The step that fills the raw tables."""

import datetime as dt
import logging
from dataclasses import replace

from flows.logs import log_count, progress
from flows.recording import ReleaseBlocked
from flows.steps.reporting import leave_table, log_notices, step
from flows.steps.values import Build, LoadSummary
from flows.tools import validate_settings
from flows.transforming.last_build import start_from_last_build
from warehouse import ops
from warehouse.errors import BroodlineError
from warehouse.loading.known import KnownFiles
from warehouse.releases.store import kept_releases
from warehouse.results import create_results
from warehouse.wording import counted, listed

logger = logging.getLogger(__name__)


@step
def load(build: Build) -> LoadSummary:
    """Fill the raw tables whose files have changed, write the settings, and create the later steps' tables.

    A refused file does not stop the build. Unless it is forced, this raises `ReleaseBlocked` if most of
    the last release would vanish.
    """
    from warehouse.loading.load import Loader
    from warehouse.loading.record import loading_problems, record_loading
    from warehouse.releases.losses import forbid_great_loss
    from warehouse.settings.tables import write_settings

    workspace, settings, files = build.workspace, build.settings, build.inputs.files
    analyses = validate_settings(settings)
    progress.info("Loading %s", counted(len({file.label for file in files}), "file"))
    earlier = None if build.force else start_from_last_build(workspace, build.database)
    loader = Loader(workspace, settings, _known_files(build), force=build.force, table_keys=earlier)
    with build.writing() as connection:
        loaded = loader.load(connection, files, log_count)
        warnings, problems = record_loading(connection, loaded, settings), loading_problems(loaded)
        used = {analysis.name: analysis.options.covariate_names() for analysis in analyses}
        write_settings(connection, settings, today=dt.date.today(), covariates_used=used)
        create_results(connection)
        for table in (ops.CHECKS, ops.FLAGGED_STOCKS):
            table.create(connection)
        kept = [name for name, key in loaded.table_keys.items() if (earlier or {}).get(name) == key]
        logger.info("Kept from the last build: %s.", listed(kept, 20) or "no table")
        log_notices(problems)
        leave_table(
            "refusals",
            f"{counted(len(loaded.files), 'file')} loaded, {len(loaded.refused):,} refused.",
            [{"file": one.place.file, "code": one.code, "message": str(one)} for one in problems],
        )
        try:
            if build.inputs.previous and not build.force:
                forbid_great_loss(connection, workspace, build.inputs.previous, settings)
        except BroodlineError as error:
            raise ReleaseBlocked(str(error), problems) from None
    return LoadSummary(
        known=loaded.known,
        notices=problems,
        warnings=warnings,
        cache_keys=[file.cache_key for file in loaded.files],
        written_stocks=frozenset(name for file in loaded.files for name in file.written_stocks),
        analyses=[analysis.name for analysis in analyses],
        table_keys=loaded.table_keys,
        earlier_keys=earlier,
    )


def _known_files(build: Build) -> KnownFiles:
    """Return what the published release remembers, with the files of any that was rolled back."""
    if not (previous := build.inputs.previous):
        return KnownFiles()
    forgotten = dt.datetime.now(dt.UTC) - dt.timedelta(days=build.settings.history.days)
    known = previous.known.forgetting(before=f"{forgotten:%Y-%m-%d}")
    later = [release for release in kept_releases(build.workspace) if release.id > previous.id]
    return replace(known, rolled_back=later[-1].files) if later else known
