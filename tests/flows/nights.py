"""Refreshes that load, guard, record, publish and alert as real ones do, but run no dbt and fit nothing."""

import io
from contextlib import redirect_stderr
from unittest.mock import patch

from flows import refresh as refreshing
from flows.build import Build
from warehouse.database import writing
from warehouse.releases.store import CurrentRelease
from warehouse.workspace import Workspace

_EMPTY_MARTS = """
    create schema marts;
    create table marts.stocks (stock varchar, species varchar);
    create table marts.whole_runs (
        stock varchar, species varchar, year integer, run double, is_harvest_unknown boolean);
    create table marts.daily_counts (date date)"""


def _build_raw_tables(workspace, inputs, run, progress, *, force):
    build = Build(
        workspace=workspace,
        inputs=inputs,
        analyses=[],
        run=run,
        progress=progress,
        run_dbt=None,
        force=force,
    )
    build.load()
    run.notices += build.loading_warnings
    with writing(build.database) as connection:
        connection.execute(_EMPTY_MARTS)
    release = build.store()
    return CurrentRelease(release, [inputs.full_fingerprint(release)])


def night(folder, *, force=False):
    """Refresh the folder, and return the run."""
    workspace = Workspace.at(folder)
    if not workspace.settings_file.exists():
        workspace.settings_file.touch()
    with patch.object(refreshing, "_build", _build_raw_tables), redirect_stderr(io.StringIO()):
        run = refreshing.refresh(workspace, force=force)
    assert "last-failure.log" not in run.message, (
        workspace.state / "logs/last-failure.log"
    ).read_text()
    return run


def codes(run):
    return [notice.code for notice in run.notices]
