"""Compares a build's input figures with those of the last release, which is attached as `old`."""

from collections.abc import Iterator
from dataclasses import dataclass

from warehouse.database import Connection, identifier
from warehouse.loading.breakdowns import summarise
from warehouse.loading.raw import column_list, differs, same
from warehouse.notices import Code, Notice, Place
from warehouse.reading.schema import Schema
from warehouse.wording import counted

REVISIONS_KEPT = 10_000
_CHANGES = ("revised", "removed", "replaced")


@dataclass(frozen=True)
class Tally:
    """How many of one file's figures changed in one way."""

    change: str
    """`revised`, `removed` or `replaced`, as in `history.revisions`; or `superseded`, where the file has
    gone and another one gives other figures."""
    path: str
    kind: str
    n_figures: int
    n_rows: int
    first_key: str


def record_revisions(connection: Connection, kind: Schema, stamp: str) -> list[Tally]:
    """Record the kind's figures that changed or left in `history.revisions`, and count them by file.

    A figure that was blank or absent before is no revision. At most REVISIONS_KEPT are recorded for
    each kind of change, but all are counted. `stamp` is SQL for the run's id and time.
    """
    changed = _changed_figures(kind)
    tallies = [
        Tally(change, path, kind.name, *counts)
        for change, path, *counts in connection.execute(f"""
            select change, path, count(*), count(*) filter (where is_first), min(key)
            from (
                select unnest(if(
                    change = 'revised' and old_path not in (select path from ops.files where in_use),
                    [{{'change': change, 'path': path}}, {{'change': 'superseded', 'path': old_path}}],
                    [{{'change': change, 'path': path}}]), recursive := true), is_first, key
                from ({changed})
            ) group by all order by all""").fetchall()
    ]
    for change in (change for change in _CHANGES if any(t.change == change for t in tallies)):
        connection.execute(f"""
            insert into history.revisions by name
            select {stamp}, '{kind.name}' as kind, * exclude (is_first, old_path) from ({changed})
            where change = '{change}' order by key, column_name limit {REVISIONS_KEPT}""")
    return tallies


def _rows(kind: Schema, database: str) -> str:
    """Return SQL for the kind's raw rows in `old` or in the build, with their file's `path`."""
    # The union adds, as NULL, any column that the earlier release did not have.
    rows = f"(from {database}raw.{kind.name} union all by name from raw.{kind.name} where false)"
    if database and "run_timing" in kind.names:
        # A run's name changes when another run of its stock is first loaded, but its figures do not.
        rows = f"""(
            select earlier.* replace (coalesce(runs.stock_key, earlier.stock_key) as stock_key)
            from {rows} as earlier left join (
                select base_stock, species, run_timing, min(stock_key) as stock_key
                from raw.{kind.name} group by all
            ) as runs using (base_stock, species, run_timing))"""
    return f"""(
        select rows.*, files.path from {rows} as rows
        join (select file_id, path from {database}ops.files where in_use) as files using (file_id))"""


def _figures(kind: Schema, database: str) -> str:
    """Return SQL for one row per key, with each figure as the marts take it, and the file that gave it."""
    rows = _rows(kind, database)
    given = [name for name in kind.given_key if name not in kind.key]
    given += ["total_age"] * kind.is_composition
    if kind.whole_records:
        # Tag records run to millions, so a file with as many rows in use as before is not compared.
        in_use = "select file_id, count(*) from {}raw.{} where status = 'used' group by all"
        alike = f"{in_use.format('old.', kind.name)} intersect {in_use.format('', kind.name)}"
        paths = ", ".join(f"path as path_{number}" for number in range(len(kind.values)))
        return f"""(
            select *, {paths} from {rows}
            where status = 'used' and file_id not in (select file_id from ({alike})))"""
    figures = [
        f"max({name}) as {name}, "
        f"min((status != 'used', path)) filter (where {name} is not null)[2] as path_{number}"
        for number, name in enumerate(map(identifier, kind.values))
    ]
    names = [f"min({name}) as {name}" for name in map(identifier, given)]
    return f"""(
        select {", ".join([column_list(kind.key), *names, *figures])}
        from {rows} where status != 'outranked' group by {column_list(kind.key)})"""


def _changed_figures(kind: Schema) -> str:
    """Return SQL for one row per figure that was revised, removed, or replaced by another breakdown."""
    key = ", ".join(f"a.{identifier(name)}" for name in kind.given_key)
    before, after = _figures(kind, "old."), _figures(kind, "")
    whole = [name for name in kind.key if name not in kind.breakdown]
    tests, cells = [], []
    for number, name in enumerate(kind.values):
        column = identifier(name)
        tests.append(f"(a.{column} is not null and {differs(kind, name, blanks_count=True)})")
        cells.append(f"""if({tests[-1]}, {{
            'column_name': '{name}', 'old_value': a.{column}::varchar, 'new_value': b.{column}::varchar,
            'old_path': a.path_{number},
            'path': if(b.{column} is null, a.path_{number}, b.path_{number})}}, null)""")
    return f"""
        with before as {before}, after as {after}, regrouped as ({_regrouped(kind, whole)}),
            changed as (
                select concat_ws(' ', {key}) as key, regrouped.change as regrouping, regrouped.summary,
                    list_filter([{", ".join(cells)}], lambda cell: cell is not null) as cells
                from before as a left join after as b on {same(kind.key)}
                left join regrouped on {same(whole, "regrouped") if kind.breakdown else "false"}
                where {" or ".join(tests)}
            ),
            figures as (select *, unnest(cells) as cell from changed)
        select key, cell.column_name, cell.old_value, cell.path, cell.old_path,
            if(cell.new_value is null, coalesce(regrouping, 'removed'), 'revised') as change,
            coalesce(cell.new_value, if(change = 'revised', 'broken down anew: ' || summary, null))
                as new_value,
            cell = list_filter(cells, lambda other: other.path = cell.path
                and (other.new_value is null) = (cell.new_value is null))[1] as is_first
        from figures"""


def _regrouped(kind: Schema, whole: list[str]) -> str:
    """Return SQL for the fish that are now broken down under new keys, with the `change` to the old keys.

    That is `replaced` if the two breakdowns agree, `removed` if fish have gone, and otherwise `revised`.
    """
    if not kind.breakdown:
        return "select null::varchar as change, null::varchar as summary"
    group = column_list(whole)
    return f"""
        select b.*, case when a.summary = b.summary then 'replaced'
            when b.total >= a.total and b.summary is not null then 'revised' else 'removed' end as change
        from ({summarise(kind, "before", group)}) as a
        join ({summarise(kind, "after", group)}) as b on {same(whole)}
        semi join (select a.* from after as a anti join before as b on {same(kind.key)}) as new_parts
            on {same(whole, "new_parts")}"""


def warn_of_surviving_rows(connection: Connection, kind: Schema) -> Iterator[Notice]:
    """Warn where rows were deleted from a file, but stay in use because another file repeats them.

    If the deletion put a row's date or name right, its fish are now counted twice.
    """
    if kind.whole_records:
        return
    before, after = _rows(kind, "old."), _rows(kind, "")
    found = connection.execute(f"""
        with deleted as (
            select a.* from {before} as a anti join {after} as b on {same((*kind.key, "path"))}
            where a.status != 'outranked' and a.path in (
                select path from ops.files where in_use
                    and (path, sha256) not in (select (path, sha256) from old.ops.files where in_use))
        ),
        repeated as (
            select a.* from {after} as a semi join {before} as b on {same((*kind.key, "path"))}
            where a.status = 'used'
        )
        select a.path, b.path, count(*), min(b.source_row)
        from deleted as a join repeated as b on {same(kind.key)} group by all order by all""")
    for path, other, n_rows, row in found.fetchall():
        yield Notice(
            Code.REMOVED_FIGURES,
            f"still gives {counted(n_rows, 'row')} that {path} no longer has",
            "If it is an old copy, take it away",
            place=Place(other, row=row),
        )
