"""Connections to DuckDB files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from warehouse.errors import BroodlineError

Connection = duckdb.DuckDBPyConnection
_OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
BUILD_MEMORY = "1GB"
"""Past this, DuckDB works on disk beside the new file."""


def literal(text: object) -> str:
    """Quote text as an SQL string, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def without_wildcards(path: Path) -> str:
    """Escape the wildcards in a path, which DuckDB's readers would take as a pattern."""
    return "".join(f"[{character}]" if character in "[*?" else character for character in str(path))


def identifier(name: str) -> str:
    """Quote the name of a table or column for SQL."""
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """Yield a connection to a database that only this refresh uses, creating the file if need be.

    The file is in a format that DuckDB 1.x reads. It is checkpointed if the block ends without an
    error.
    """
    config = _OFFLINE | {"storage_compatibility_version": "v1.0.0", "memory_limit": BUILD_MEMORY}
    with duckdb.connect(path, config=config) as connection:
        connection.execute("set enable_progress_bar = false; set timezone = 'UTC'")
        yield connection
        # Closing would also write the log into the file, but would hide a full disk.
        connection.execute("checkpoint")


def open_read_only(path: Path, *, is_sandboxed: bool = True) -> Connection:
    """Open a database file for reading. Close the connection, or use it in a `with` block.

    A sandboxed connection can touch no other file and no network. The file is attached, because
    connecting to its path would return the old file for as long as any thread held it open. Raises
    `BroodlineError` if the file is missing or cannot be opened.
    """
    if not path.exists():
        raise BroodlineError(f"Nothing is published in {path.parent} yet. Run `broodline refresh`.")
    connection = duckdb.connect(config=_OFFLINE | {"temp_directory": ""})
    try:
        connection.execute(f"attach {literal(path)} as warehouse (read_only)")
    except duckdb.Error as error:
        connection.close()
        raise BroodlineError(
            f"{path} cannot be opened: {error}\nClose any program that has it open for "
            "writing, or run `broodline refresh` to publish it again."
        ) from None
    connection.execute("use warehouse; set enable_progress_bar = false")
    if is_sandboxed:
        connection.execute("set enable_external_access = false; set lock_configuration = true")
    return connection


def require_read_only(sql: str) -> None:
    """Raise unless there is at least one statement, and each is a query such as SELECT or EXPLAIN."""
    statements = duckdb.extract_statements(sql)
    queries = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
    # PIVOT comes as two statements, the first of which has no text of its own.
    if not statements or any(s.type not in queries and s.query.strip() for s in statements):
        raise BroodlineError("The release is read-only: give a query, such as SELECT or DESCRIBE.")
