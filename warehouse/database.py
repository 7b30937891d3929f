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
    """Text as an SQL string, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def without_wildcards(path: Path) -> str:
    """DuckDB's readers take a path as a pattern."""
    return "".join(f"[{character}]" if character in "[*?" else character for character in str(path))


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """Open or create a database that only this refresh uses, in a format that DuckDB 1.x reads."""
    config = _OFFLINE | {"storage_compatibility_version": "v1.0.0", "memory_limit": BUILD_MEMORY}
    with duckdb.connect(path, config=config) as connection:
        connection.execute("set enable_progress_bar = false; set timezone = 'UTC'")
        yield connection
        # Closing would also write the log into the file, but would hide a full disk.
        connection.execute("checkpoint")


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A read-only view of one release, that can touch no other file and no network.

    Connecting to the path itself would return the old file for as long as any thread held it.
    """
    if not path.exists():
        raise BroodlineError(f"Nothing is published in {path.parent} yet. Run `broodline refresh`.")
    with duckdb.connect(config=_OFFLINE | {"temp_directory": ""}) as connection:
        try:
            connection.execute(f"attach {literal(path)} as warehouse (read_only)")
        except duckdb.Error as error:
            raise BroodlineError(
                f"{path} cannot be opened: {error}\nClose any program that has it open for "
                "writing, or run `broodline refresh` to publish it again."
            ) from None
        connection.execute(
            "use warehouse; set enable_progress_bar = false; "
            "set enable_external_access = false; set lock_configuration = true"
        )
        yield connection


def only_queries(sql: str) -> str:
    """The user's SQL, if all it does is ask."""
    statements = duckdb.extract_statements(sql)
    asks = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
    # PIVOT comes as two statements, the first of which has no text of its own.
    if not statements or any(s.type not in asks and s.query.strip() for s in statements):
        raise BroodlineError("The release is read-only: give a query, such as SELECT or DESCRIBE.")
    return sql
