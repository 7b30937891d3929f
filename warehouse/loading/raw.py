"""The raw tables, one per input kind, and what happens where files share a key."""

from collections.abc import Sequence
from dataclasses import dataclass

from warehouse.database import Connection, identifier, without_wildcards
from warehouse.loading.row_cache import ParsedFile
from warehouse.notices import Code, Notice, Place, Severity
from warehouse.ops import FILE_ID
from warehouse.reading.schema import NUMERIC, Schema
from warehouse.tables import SqlColumn, SqlTable, text, whole
from warehouse.wording import quoted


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
                "`used`; `repeat` where an earlier file has the same key and agrees; "
                "`outranked` where a file of higher priority disagrees."
            ),
            **{c.name: SqlColumn(c.sql_type, c.description) for c in kind.columns + kind.derived},
        },
    )


@dataclass(frozen=True)
class Conflict:
    """A file that contradicts one that was accepted before it."""

    later: ParsedFile
    notice: Notice


def fill_raw_table(
    connection: Connection, kind: Schema, files: Sequence[ParsedFile]
) -> Conflict | None:
    """Create the kind's raw table afresh from the files, which are given earliest first.

    Where files share a key, rows are marked `outranked` or `repeat`. Returns the first conflict between
    files of equal priority, which leaves the table unfinished, or None if there is none.
    """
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
    if len(files) < 2 or not _find_shared(connection, kind, files):
        return None
    _mark_outranked(connection, kind)
    if conflict := _first_conflict(connection, kind, files):
        return conflict
    connection.execute(f"""
        update {table.name} set status = 'repeat' where rowid in (
            select id from shared
            qualify row_number() over (partition by {_list(kind.key)} order by priority desc, ordinal) > 1
        )""")
    return None


def _list(names: Sequence[str]) -> str:
    """Return the names as quoted SQL identifiers, separated by commas."""
    return ", ".join(map(identifier, names))


def same(names: Sequence[str]) -> str:
    """Return SQL for whether the rows `a` and `b` are alike in these columns, blanks included."""
    return " and ".join(f"a.{n} is not distinct from b.{n}" for n in map(identifier, names))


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


def _disagree(kind: Schema) -> str:
    """Return SQL for whether the rows `a` and `b` disagree on any of the kind's compared columns."""
    return " or ".join(differs(kind, name, blanks_count=kind.whole_records) for name in kind.values)


def _find_shared(connection: Connection, kind: Schema, files: Sequence[ParsedFile]) -> bool:
    """Copy the rows whose key is in more than one file to the temporary table `shared`.

    Returns whether there are any.
    """
    key = f"hash({_list(kind.key)})"
    connection.execute(
        f"""
        create or replace temp table shared as
        select r.rowid as id, r.*, files.priority, files.ordinal
        from raw.{kind.name} as r
        join (select unnest($ids) as file_id, unnest($priorities) as priority, unnest($ordinals) as ordinal)
            as files using (file_id)
        where {key} in (select {key} from raw.{kind.name} group by all having count(*) > 1)""",
        {
            "ids": [file.version.file_id for file in files],
            "priorities": [file.version.priority for file in files],
            "ordinals": list(range(len(files))),
        },
    )
    return bool(connection.execute("select 1 from shared limit 1").fetchall())


def _mark_outranked(connection: Connection, kind: Schema) -> None:
    """Mark the rows that a file of higher priority contradicts, and take them out of `shared`.

    The same file's rows that are alike in the kind's `outranked_together` columns go with them.
    """
    together = ("file_id", *(kind.outranked_together or kind.key))
    connection.execute(f"""
        create or replace temp table losers as
        select distinct a.* from shared as a join shared as b on {same(kind.key)}
        where b.priority > a.priority and ({_disagree(kind)});
        update raw.{kind.name} as a set status = 'outranked'
        where exists (select 1 from losers as b where {same(together)});
        delete from shared as a where exists (select 1 from losers as b where {same(together)})""")


def _first_conflict(
    connection: Connection, kind: Schema, files: Sequence[ParsedFile]
) -> Conflict | None:
    """Return the first disagreement between two files in `shared`, as a refusal of the later; or None."""
    clashes = ", ".join(
        f"case when {differs(kind, name, blanks_count=kind.whole_records)} then "
        f"['{name}', a.{identifier(name)}::varchar, b.{identifier(name)}::varchar] end"
        for name in kind.values
    )
    key = ", ".join(f"a.{identifier(name)}" for name in kind.given_key)
    found = connection.execute(f"""
        select a.ordinal, a.source_row, b.ordinal, b.source_row, concat_ws(' ', {key}), coalesce({clashes})
        from shared as a join shared as b on {same(kind.key)}
        where a.ordinal > b.ordinal and ({_disagree(kind)})
        order by a.ordinal, a.source_row limit 1""").fetchone()
    if found is None:
        return None
    later, row, earlier, earlier_row, what, (name, *values) = found
    ours, theirs = ((value or "blank").removesuffix(".0") for value in values)
    notice = Notice(
        Code.CONFLICTING_FILES,
        f"{quoted(what, 120)} has {name} {ours} here, but {theirs} in "
        f"{files[earlier].version.label}, row {earlier_row}",
        "Correct one, take one away, or give the right file a higher `priority` in [[sources]]",
        Severity.REFUSAL,
        Place(files[later].version.label, row=row, column=name),
    )
    return Conflict(files[later], notice)
