"""Refreshes in the test's own process, which run the flow's steps without Prefect's engine and server."""

import io
from contextlib import contextmanager, redirect_stderr
from unittest.mock import patch

from prefect import Task

from flows import flow, tools
from flows import refresh as refreshing
from tests.support import shared_tools
from warehouse.tables import SqlTable
from warehouse.workspace import Workspace

_EMPTY_MARTS = """
    create schema marts;
    create table marts.stocks (stock varchar, species varchar);
    create table marts.whole_runs (
        stock varchar, species varchar, year integer, run double, is_harvest_unknown boolean);
    create table marts.daily_counts (date date)"""


@contextmanager
def in_this_process(**replaced_steps):
    """Have `refresh` call the flow's steps directly, with the test process's own dbt and workers."""
    steps = {name: one.fn for name, one in vars(flow).items() if isinstance(one, Task)}

    def run_flow(workspace, _run_id, _inputs, **flags):
        flow.refresh_workspace.fn(str(workspace.root), **flags)

    token = tools._running.set(shared_tools()[0])
    try:
        with (
            patch.multiple(flow, introduce_run=lambda *_: None, **steps | replaced_steps),
            patch.object(refreshing, "_run_flow", run_flow),
            redirect_stderr(io.StringIO()),
        ):
            yield
    finally:
        tools._running.reset(token)


def whole_night(folder, *, force=False, confirm_files=None, **replaced_steps):
    """Refresh the folder with the real dbt, checks and fits, except for any steps that are replaced."""
    workspace = Workspace.at(folder)
    if not workspace.settings_file.exists():
        workspace.settings_file.touch()
    with in_this_process(**replaced_steps):
        offline = bool(confirm_files)
        run = refreshing.refresh(
            workspace, force=force, offline=offline, confirm_files=confirm_files
        )
    assert "last-failure.log" not in run.message, workspace.run_log(run.run_id).read_text()
    return run


def _make_empty_marts(build, _loaded):
    with build.writing() as connection:
        connection.execute(_EMPTY_MARTS)


def night(folder, **how):
    """Load, guard, record, publish and alert as a real refresh does, but without dbt, fits or comments."""
    with (
        patch("flows.steps.load.validate_settings", lambda _: []),
        patch.object(SqlTable, "describe", lambda _: []),
    ):
        return whole_night(
            folder, transform=_make_empty_marts, check=lambda _, loaded: loaded.warnings, **how
        )


def codes(run):
    return [notice.code for notice in run.notices]
