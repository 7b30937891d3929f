"""The page's access to the workspace. Nothing stays open between requests."""

import sys
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import pandas as pd

from reports.results import frame
from warehouse.published import open_release
from warehouse.workspace import Workspace


def workspace() -> Workspace:
    return Workspace.at(sys.argv[1])


def stamp() -> tuple[object, ...]:
    """Changes whenever a release is published or a run is recorded."""
    paths = (workspace().database, workspace().state / "runs")
    return tuple((path, path.stat().st_mtime_ns) for path in paths if path.exists())


@lru_cache(maxsize=128)
def _made(_stamp: object, make: Callable[..., Any], arguments: tuple[object, ...]) -> Any:
    with open_release(workspace()) as connection:
        made = make(connection, *arguments)
        return list(made) if isinstance(made, Iterator) else made


def made(make: Callable[..., Any], *arguments: object) -> Any:
    """`make(connection, *arguments)` on one release, remembered until the next."""
    return _made(stamp(), make, arguments)


def query(sql: str, *parameters: object) -> pd.DataFrame:
    return made(frame, sql, *parameters)
