"""The raw tables, one per input kind, and SQL for comparing their rows."""

from collections.abc import Sequence

from warehouse.database import Connection, identifier, without_wildcards
from warehouse.loading.row_cache import ParsedFile
from warehouse.ops import FILE_ID
from warehouse.reading.schema import NUMERIC, Schema
from warehouse.tables import SqlColumn, SqlTable, text, whole


def raw_table(kind: Schema) -> SqlTable:
    """Return the declaration of an input kind's raw table. It does not create the table."""
    return SqlTable(
        f"raw.{kind.name}",
        f"{kind.row}, as one file gives it.",
        {
            "file_id": FILE_ID,
            "source_part": text("The member of a zip file that holds several."),
            "source_row": whole("The row in the file, as a spreadsheet numbers it."),
            "status": text(
                "`used`; `repeat` where another file has the same key and agrees; `outranked` where "
                "another file's figure is used instead, or its finer breakdown of the same fish."
            ),
            **{c.name: SqlColumn(c.sql_type, c.description) for c in kind.columns + kind.derived},
        },
    )


def fill_raw_table(connection: Connection, kind: Schema, files: Sequence[ParsedFile]) -> None:
    """Create the kind's raw table afresh from the files, with every row marked as `used`."""
    table = raw_table(kind)
    table.create(connection)
    connection.execute("begin")
    for file in files:
        if file.n_rows:
            connection.execute(
                f"insert into {table.name} by name select ? as file_id, 'used' as status, "
                "* replace (nullif(source_part::varchar, '') as source_part) "
                "from read_parquet(?, hive_partitioning = false)",
                [file.version.file_id, without_wildcards(file.parquet)],
            )
    connection.execute("commit")


def column_list(names: Sequence[str]) -> str:
    """Return the names as quoted SQL identifiers, separated by commas."""
    return ", ".join(map(identifier, names))


def same(names: Sequence[str], other: str = "b") -> str:
    """Return SQL for whether the rows `a` and `other` are alike in these columns, blanks included."""
    return " and ".join(f"a.{n} is not distinct from {other}.{n}" for n in map(identifier, names))


def differs(kind: Schema, name: str, *, blanks_count: bool) -> str:
    """Return SQL for whether the rows `a` and `b` disagree on a column, beyond rounding.

    Case is ignored. A NULL differs from a value only if `blanks_count` is set.
    """
    a, b = f"a.{identifier(name)}", f"b.{identifier(name)}"
    unequal = (
        f"abs({a} - {b}) > 1e-8 * (abs({a}) + 1)"
        if kind.column(name).type in NUMERIC
        else (f"lower({a}::varchar) != lower({b}::varchar)")
    )
    return f"coalesce({unequal}, {f'({a} is null) != ({b} is null)' if blanks_count else 'false'})"
