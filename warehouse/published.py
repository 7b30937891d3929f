"""Opens what has been published, for the command line, the page and exports."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from warehouse.database import Connection, reading
from warehouse.errors import BroodlineError
from warehouse.releases import current, find_release
from warehouse.workspace import Workspace


@contextmanager
def open_release(workspace: Workspace, name: str | None = None) -> Iterator[Connection]:
    """The published release, or an earlier one by name."""
    if not workspace.database.exists():
        workspace.require()
    with ExitStack() as stack:
        path = find_release(workspace, name).database(workspace) if name else workspace.database
        # A log beside the published copy is some client's writing, perhaps to an earlier copy.
        if not name and path.with_suffix(".duckdb.wal").exists() and (state := current(workspace)):
            path = state.release.database(workspace)
        try:
            connection = stack.enter_context(reading(path))
        except BroodlineError:
            # A client that holds the published copy for writing locks all others out of it.
            state = None if name else current(workspace)
            if state is None:
                raise
            connection = stack.enter_context(reading(state.release.database(workspace)))
        yield connection
