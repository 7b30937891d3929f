"""Settles which rows of a raw table are used, where several files give the same figures."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from warehouse.database import Connection, identifier
from warehouse.loading.breakdowns import find_rival_breakdowns
from warehouse.loading.raw import column_list, differs, same
from warehouse.loading.row_cache import ParsedFile
from warehouse.notices import Code, Notice, Place, Severity
from warehouse.reading.schema import Schema
from warehouse.wording import counted, quoted

_REMEDY = "Correct one, take one away, or give the right file a higher `priority` in [[sources]]"
_BREAKDOWN_REMEDY = "If they are different fish, put them in one file"


@dataclass(frozen=True)
class Outcome:
    """The disagreements between files of equal priority. Files are given by their position."""

    refused: tuple[int, Notice] | None = None
    """The first new file that contradicts one before it. The table is then left unfinished."""
    giving_way: dict[int, Notice] = field(default_factory=dict)
    """The known files whose contradicted rows are left out."""


@dataclass(frozen=True)
class _Clash:
    """A row that contradicts one in a file that is believed first."""

    position: int
    row: int
    other_position: int
    other_row: int
    key: str
    column: str
    value: str | None
    other_value: str | None
    is_breakdown: bool = False


def settle_overlaps(
    connection: Connection, kind: Schema, files: Sequence[ParsedFile], *, n_known: int
) -> Outcome:
    """Mark the rows of the kind's raw table that are `outranked` or a `repeat`.

    The files come in the order that they are believed, where their priorities are equal. The first
    `n_known` have been accepted before.
    """
    if len(files) < 2:
        return Outcome()
    connection.execute(
        "create or replace temp table ranks as select unnest($ids) as file_id, "
        "unnest($priorities) as priority, unnest($ordinals) as ordinal",
        {
            "ids": [file.version.file_id for file in files],
            "priorities": [file.version.priority for file in files],
            "ordinals": list(range(len(files))),
        },
    )
    clashes: list[_Clash] = []
    if _find_shared(connection, kind):
        _outrank_contradicted(connection, kind, "b.priority > a.priority")
        is_known = f"a.ordinal > b.ordinal and a.ordinal < {n_known}"
        clashes += _outrank_contradicted(connection, kind, is_known)
        clashes += _first_clashes(connection, kind, "a.ordinal > b.ordinal")
    if kind.breakdown and all(clash.position < n_known for clash in clashes):
        clashes += _settle_breakdowns(connection, kind)
    if new := [clash for clash in clashes if clash.position >= n_known]:
        first = min(new, key=lambda clash: clash.position)
        return Outcome(refused=(first.position, _refusal(connection, kind, first, files)))
    connection.execute(f"""
        update raw.{kind.name} set status = 'repeat' where rowid in (
            select id from shared qualify row_number() over (
                partition by {column_list(kind.key)} order by priority desc, ordinal) > 1
        )""")
    return Outcome(
        giving_way={c.position: _giving_way(connection, kind, c, files) for c in reversed(clashes)}
    )


def _disagree(kind: Schema) -> str:
    """Return SQL for whether the rows `a` and `b` disagree on any of the kind's compared columns."""
    return " or ".join(differs(kind, name, blanks_count=kind.whole_records) for name in kind.values)


def _find_shared(connection: Connection, kind: Schema) -> bool:
    """Copy the rows whose key is in more than one file to the temporary table `shared`.

    Returns whether there are any.
    """
    key = f"hash({column_list(kind.key)})"
    connection.execute(f"""
        create or replace temp table shared as
        select r.rowid as id, r.*, ranks.priority, ranks.ordinal
        from raw.{kind.name} as r join ranks using (file_id)
        where {key} in (select {key} from raw.{kind.name} group by all having count(*) > 1)""")
    return bool(connection.execute("select 1 from shared limit 1").fetchall())


def _outrank_contradicted(connection: Connection, kind: Schema, condition: str) -> list[_Clash]:
    """Outrank each shared row `a` that a row `b` contradicts, where the SQL `condition` holds.

    A row that is outranked itself outranks no other. Returns each file's first such clashes.
    """
    losers = (
        f"select distinct a.* from shared as a join shared as b on {same(kind.key)} "
        f"where ({_disagree(kind)}) and {condition}"
    )
    stands = f" and b.id not in (select id from ({losers}))"
    clashes = []
    while found := _first_clashes(connection, kind, condition + stands):
        clashes += found
        _outrank(connection, kind, losers + stands, alike=kind.outranked_together or kind.key)
    return clashes


def _outrank(connection: Connection, kind: Schema, query: str, *, alike: Sequence[str]) -> None:
    """Mark a query's rows as outranked, and take them out of `shared`.

    The same file's rows that match them in the columns `alike` go with them.
    """
    is_loser = f"exists (select 1 from losers as b where {same(('file_id', *alike))})"
    connection.execute(f"""
        create or replace temp table losers as {query};
        update raw.{kind.name} as a set status = 'outranked' where {is_loser};
        delete from shared as a where {is_loser}""")


def _first_clashes(connection: Connection, kind: Schema, condition: str) -> list[_Clash]:
    """Return each file's first shared row `a` that contradicts a row `b`, where `condition` holds."""
    cells = ", ".join(
        f"case when {differs(kind, name, blanks_count=kind.whole_records)} then "
        f"['{name}', a.{identifier(name)}::varchar, b.{identifier(name)}::varchar] end"
        for name in kind.values
    )
    key = ", ".join(f"a.{identifier(name)}" for name in kind.given_key)
    found = connection.execute(f"""
        select distinct on (a.ordinal)
            a.ordinal, a.source_row, b.ordinal, b.source_row, concat_ws(' ', {key}), coalesce({cells})
        from shared as a join shared as b on {same(kind.key)}
        where {condition} and ({_disagree(kind)})
        order by a.ordinal, a.source_row, b.ordinal""").fetchall()
    return [_Clash(*row[:-1], *row[-1]) for row in found]


def _settle_breakdowns(connection: Connection, kind: Schema) -> list[_Clash]:
    """Keep one breakdown of the fish that several files give, and return each file's first clash."""
    if not find_rival_breakdowns(connection, kind):
        return []
    _outrank(connection, kind, "from rivals", alike=kind.key)
    found = connection.execute(f"""
        select distinct on (ordinal) ordinal, source_row, other_ordinal, other_row, description,
            '{kind.total}', summary, other_summary, true
        from rivals where disagrees and priority >= other_priority
        order by ordinal, source_row""").fetchall()
    return [_Clash(*row) for row in found]


def _describe(clash: _Clash, files: Sequence[ParsedFile], severity: Severity) -> Notice:
    """Return the notice of a clash, which names both files and both figures."""
    ours, theirs = ((v or "blank").removesuffix(".0") for v in (clash.value, clash.other_value))
    otherwise = ", which breaks these fish down another way" if clash.is_breakdown else ""
    notice = Notice(
        Code.CONFLICTING_FILES,
        f"{quoted(clash.key, 120)} has {clash.column} {ours} here, but {theirs} in "
        f"{files[clash.other_position].version.label}, row {clash.other_row}{otherwise}",
        _REMEDY,
        severity,
        Place(files[clash.position].version.label, row=clash.row, column=clash.column),
    )
    return notice.adding(_BREAKDOWN_REMEDY) if clash.is_breakdown else notice


def _refusal(
    connection: Connection, kind: Schema, clash: _Clash, files: Sequence[ParsedFile]
) -> Notice:
    """Return the refusal of a new file, with how many of its rows are left out."""
    file, whole = files[clash.position], [name for name in kind.key if name not in kind.breakdown]
    ((n_alone,),) = connection.execute(
        f"select count(*) from (from raw.{kind.name} where file_id = $id) as a "
        f"anti join (from raw.{kind.name} where file_id != $id) as b on {same(whole)}",
        {"id": file.version.file_id},
    ).fetchall()
    return _describe(clash, files, Severity.REFUSAL).adding(
        f"This leaves out {counted(file.n_rows, 'row')}, of which {n_alone:,} "
        f"{'is' if n_alone == 1 else 'are'} in no other file"
    )


def _giving_way(
    connection: Connection, kind: Schema, clash: _Clash, files: Sequence[ParsedFile]
) -> Notice:
    """Return the notice of a known file's contradicted rows, with how many are left out."""
    file = files[clash.position]
    ((n_rows,),) = connection.execute(
        f"select count(*) from raw.{kind.name} where file_id = ? and status = 'outranked'",
        [file.version.file_id],
    ).fetchall()
    return _describe(clash, files, Severity.FAILURE).adding(
        f"The other file's figure is used, and {counted(n_rows, 'row')} of the {file.n_rows:,} here "
        f"{'is' if n_rows == 1 else 'are'} left out"
    )
