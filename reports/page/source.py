"""Reads the workspace for the page, with a cache. No connection stays open between requests."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from reports.overview import read_overview, this_year
from reports.results import query_frame
from warehouse.database import Connection
from warehouse.releases.health import ReleaseHealth, release_health
from warehouse.releases.published import connect_to_release
from warehouse.releases.runs import RunStatus, recorded_runs
from warehouse.workspace import Workspace

HEALTH_SECONDS = 60
"""How long the release's health is cached between refreshes. It expires since a release can go stale."""
_connector: ContextVar[Callable[[], Connection]] = ContextVar("connector")


class ChangeMarker(NamedTuple):
    """A value that changes when a release is published or a refresh ends, but not when one starts."""

    release_file: tuple[int, ...]
    last_ended_run: str | None


def get_workspace() -> Workspace:
    """Return the workspace that was named on the page's command line."""
    return Workspace.at(sys.argv[1])


def read_health() -> ReleaseHealth:
    """Return the published release, the recent refreshes, and their alarms and problems."""
    key = st.session_state["change_marker"], time.time() // HEALTH_SECONDS
    return _read_health_cached(repr(key))


@st.cache_resource(max_entries=2, show_spinner=False)
def _read_health_cached(key: str) -> ReleaseHealth:
    """Return the release's health. It has a small cache of its own, since each entry holds every run."""
    return release_health(get_workspace())


def _identify_release_file() -> tuple[int, ...]:
    """Return the published database's modification time, inode and size, or () if there is none."""
    try:
        stat = get_workspace().database.stat()
    except FileNotFoundError:
        return ()
    return stat.st_mtime_ns, stat.st_ino, stat.st_size


def read_change_marker() -> ChangeMarker:
    """Return the workspace's marker as it is now."""
    ended = [
        run.run_id
        for run in recorded_runs(get_workspace(), last=2)
        if run.status != RunStatus.RUNNING
    ]
    return ChangeMarker(_identify_release_file(), ended[-1] if ended else None)


# If several people ask for the same result at once, it is computed once while the others wait.
@st.cache_resource(max_entries=256, show_spinner=False)
def _compute_cached(key: str, _compute: Callable[[], Any]) -> Any:
    """Call `_compute`, and cache the result under `key`.

    Streamlit leaves arguments that start with an underscore out of its cache key.
    """
    result = _compute()
    return list(result) if isinstance(result, Iterator) else result


def remember(key: object, compute: Callable[[], Any]) -> Any:
    """Return `compute()`, cached under `key` for all visitors until the next release.

    If `compute` yields, the result is a list.
    """
    return _compute_cached(repr((st.session_state["change_marker"].release_file, key)), compute)


def get_connection() -> Connection:
    """Return the connection of the enclosing `reading_release` block."""
    connect = _connector.get()
    return connect()


@contextmanager
def reading_release() -> Iterator[None]:
    """Let the block's queries share one connection, which the first opens, and which ends with the block."""
    with ExitStack() as stack:
        _connector.set(cache(lambda: stack.enter_context(connect_to_release(get_workspace()))))
        yield


def cached_for_release(compute: Callable[..., Any], *arguments: object) -> Any:
    """Return `compute(connection, *arguments)`, cached by the function's name and the arguments."""
    key = compute.__module__, compute.__name__, arguments
    return remember(key, lambda: compute(get_connection(), *arguments))


def read_stocks() -> pd.DataFrame:
    """Return the overview: one row per stock."""
    return cached_for_release(read_overview, this_year())


def query(sql: str, *parameters: object) -> pd.DataFrame:
    """Run a SQL query on the published release, and return its rows, cached until the next release."""
    return cached_for_release(query_frame, sql, *parameters)
