"""Keeps the database as dbt last left it, so that the next build redoes only what has changed."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from flows.inputs import hash_code
from warehouse import fingerprint
from warehouse.cache import Cache
from warehouse.database import Connection, writing
from warehouse.workspace import Workspace, replacing

_KEY = "last"
_REWRITTEN = (
    *("raw.reconstructed", "ops.files"),
    *("settings.analyses", "settings.covariates", "settings.fills", "settings.general"),
)
"""dbt's small sources, which every build writes afresh."""


def start_from_last_build(workspace: Workspace, database: Path) -> dict[str, str] | None:
    """Copy the last build to `database`, and return the keys of its sources.

    Returns None, and leaves no file, if there is none, if it is damaged, or if other code built it.
    """
    cache = Cache(workspace, "tables")
    kept, entry = cache.path(_KEY, ".duckdb"), cache.get(_KEY)
    if not (entry and entry["code"] == hash_code() and kept.exists()):
        return None
    shutil.copyfile(kept, database)
    if fingerprint.of_file(database) != entry["sha256"]:
        database.unlink()
        return None
    return entry["keys"]


def keep_last_build(workspace: Workspace, database: Path, keys: Mapping[str, str]) -> None:
    """Keep a copy of the database. `keys` has, by source, a hash that changes whenever its rows do."""
    # On a full disk dbt ends well, yet leaves its tables in the write-ahead log, which the copy would lack.
    # This writes them into the file, or raises.
    with writing(database):
        pass
    cache = Cache(workspace, "tables")
    with replacing(cache.path(_KEY, ".duckdb"), durable=False) as draft:
        shutil.copyfile(database, draft)
    cache.put(_KEY, {"code": hash_code(), "sha256": fingerprint.of_file(database), "keys": keys})


def forget_last_build(workspace: Workspace) -> None:
    Cache(workspace, "tables").keep_only(())


def hash_rewritten_tables(connection: Connection) -> dict[str, str]:
    """Return a hash of the rows of each of dbt's sources that loading gives no key."""
    return {
        table: fingerprint.of_values(connection.execute(f"from {table} order by all").fetchall())
        for table in _REWRITTEN
    }
