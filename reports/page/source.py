"""The page's access to the workspace. Nothing stays open between requests."""

import sys
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
import streamlit as st

from reports.results import frame
from warehouse.releases.health import ReleaseHealth, release_health
from warehouse.releases.published import connect_to_release
from warehouse.releases.runs import RunStatus, recorded_runs
from warehouse.workspace import Workspace


def workspace() -> Workspace:
    return Workspace.at(sys.argv[1])


def health() -> ReleaseHealth:
    return release_health(workspace())


def _published() -> tuple[int, ...]:
    try:
        about = workspace().database.stat()
    except FileNotFoundError:
        return ()
    return about.st_mtime_ns, about.st_ino, about.st_size


def stamp() -> tuple[object, ...]:
    """Changes when a release is published or a refresh ends, but not when one starts."""
    ended = [
        run.run_id for run in recorded_runs(workspace(), last=2) if run.status != RunStatus.RUNNING
    ]
    return _published(), ended[-1:]


# Of several people who ask for one thing at once, the first makes it and the others wait.
@st.cache_resource(max_entries=256, show_spinner=False)
def _made(key: str, _make: Callable[..., Any], _arguments: tuple[object, ...]) -> Any:
    with connect_to_release(workspace()) as connection:
        made = _make(connection, *_arguments)
        return list(made) if isinstance(made, Iterator) else made


def made(make: Callable[..., Any], *arguments: object) -> Any:
    """`make(connection, *arguments)` on one release, shared by everyone until the next."""
    return _made(repr((_published(), make.__module__, make.__name__, arguments)), make, arguments)


def query(sql: str, *parameters: object) -> pd.DataFrame:
    return made(frame, sql, *parameters)
