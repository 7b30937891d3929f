"""Opens what has been published, for the command line, the page and exports."""

from warehouse.database import Connection, open_read_only
from warehouse.errors import BroodlineError
from warehouse.releases.store import current_release, find_release
from warehouse.workspace import Workspace


def connect_to_release(
    workspace: Workspace, name: str | None = None, *, is_sandboxed: bool = True
) -> Connection:
    """Open the published release, or an earlier one by name. See `open_read_only` for the sandbox.

    If a client is writing to the published copy, the kept release is opened instead. Raises
    `BroodlineError` if there is no such workspace or release.
    """
    if not workspace.database.exists():
        workspace.require()
    path = find_release(workspace, name).database(workspace) if name else workspace.database
    # A log beside the published copy is some client's writing, perhaps to an earlier copy.
    has_log = not name and path.with_suffix(".duckdb.wal").exists()
    if has_log and (current := current_release(workspace)):
        path = current.release.database(workspace)
    try:
        return open_read_only(path, is_sandboxed=is_sandboxed)
    except BroodlineError:
        # A client that holds the published copy for writing locks all others out of it.
        if name or not (current := current_release(workspace)):
            raise
        return open_read_only(current.release.database(workspace), is_sandboxed=is_sandboxed)
