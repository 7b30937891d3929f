"""The `history` schema: what each refresh changed, carried from release to release."""

from warehouse import ops
from warehouse.database import Connection, identifier, literal
from warehouse.kinds import KINDS
from warehouse.loading.raw import differs, same
from warehouse.reading.schema import Schema
from warehouse.releases.runs import Run
from warehouse.releases.store import Release
from warehouse.results import OUTPUTS, with_all_columns
from warehouse.tables import SqlTable, moment, number, text
from warehouse.wording import counted
from warehouse.workspace import Workspace

REVISIONS_KEPT = 10_000
MAX_LINES_PER_KIND = 10
_SIDE_VERDICTS = (
    "long_term_ratio",
    "three_generation_change",
    "absolute_abundance",
    "productivity",
)
_WHEN = {"run_id": ops.RUN_ID, "changed_at": moment("When that refresh started.")}
_ESTIMATE = OUTPUTS["estimates"].columns
_ESTIMATE_KEY = ("analysis", "stock", "species", "region", "term", "brood_line")

FILES = SqlTable(
    "history.files",
    "A file that a refresh added, changed or removed.",
    {
        **_WHEN,
        "path": text("The file; `broodline.toml` for the settings."),
        "kind": text("The input kind."),
        "change": text("`added`, `changed` or `removed`."),
    },
)

REVISIONS = SqlTable(
    "history.revisions",
    f"An input value that a refresh revised; at most {REVISIONS_KEPT:,} per kind and refresh.",
    {
        **_WHEN,
        "kind": text("The input kind."),
        "path": text("The file that now gives it."),
        "key": text("The row's key."),
        "column_name": text("The column."),
        "old_value": text("The value before."),
        "new_value": text("The value after; NULL if it was blanked."),
    },
)

ESTIMATES = SqlTable(
    "history.estimates",
    "An estimate, each time it changed.",
    {
        **_WHEN,
        **{
            name: _ESTIMATE[name]
            for name in (*_ESTIMATE_KEY[:-1], "candidate", "selected", "fit_id")
        },
        "estimate": number("The estimate from then on; NULL once there is none."),
        "lower": _ESTIMATE["lower"],
        "upper": _ESTIMATE["upper"],
        "previous_candidate": text(
            "For a selected estimate, the candidate that was selected before."
        ),
        "previous_estimate": number("The estimate before."),
        "relative_change": number("The change, as a share of the estimate before."),
        "brood_line": _ESTIMATE["brood_line"],
    },
)


def record_changes(
    connection: Connection,
    workspace: Workspace,
    previous: Release | None,
    run: Run,
    *,
    days: int,
    settings: bytes,
) -> list[str]:
    """Compare the build with the release before it, fill `history`, and return the changes in words.

    `days` is how long history is kept, and `settings` is the content of broodline.toml. If there is no
    earlier release, or it is damaged, the history starts afresh and one sentence says so.
    """
    tables = (FILES, REVISIONS, ESTIMATES)
    for table in tables:
        table.create(connection)
    stamp = f"{literal(run.run_id)} as run_id, {literal(run.started_at)}::timestamp as changed_at"
    if previous is None or not previous.is_whole(workspace):
        _record_estimate_changes(connection, stamp, "(select * from results.estimates limit 0)")
        return [
            "This is the first release." if previous is None else "The last release is damaged."
        ]
    connection.execute(f"attach {literal(previous.database(workspace))} as old (read_only)")
    recent = f"{literal(run.started_at)}::timestamp - interval {days} days"
    for table in tables:
        connection.execute(
            f"insert into {table.name} by name select * from old.{table.name} "
            f"where changed_at > {recent}"
        )
    changes = _record_file_changes(connection, stamp, recent)
    if settings != (previous.folder(workspace) / "broodline.toml").read_bytes():
        connection.execute(
            f"insert into history.files by name select {stamp}, "
            "'broodline.toml' as path, 'changed' as change"
        )
        changes.append("The settings changed.")
    changed_kinds = connection.execute(
        "select distinct kind from history.files where run_id = ?", [run.run_id]
    ).fetchall()
    earlier_kinds = connection.execute(
        "select table_name from duckdb_tables() where database_name = 'old' and schema_name = 'raw'"
    ).fetchall()
    for name, kind in KINDS.items():
        # A row without a kind is the settings, which can revise the rows of any file.
        may_differ = (name,) in changed_kinds or (
            (None,) in changed_kinds and not kind.whole_records
        )
        if may_differ and (name,) in earlier_kinds:
            changes += _record_revisions(connection, kind, stamp, run)
    _record_estimate_changes(connection, stamp, with_all_columns("estimates", "old"))
    verdicts = _describe_changed_verdicts(connection)
    connection.execute("detach old")
    return verdicts + changes + _describe_largest_moves(connection, run)


def _record_file_changes(connection: Connection, stamp: str, recent: str) -> list[str]:
    """Record the files that were added, changed or removed, and return sentences for the first few.

    Also copies the versions that are no longer used into `ops.files`, as retired. `stamp` is SQL for
    the run's id and time, and `recent` is SQL for the earliest time that history keeps.
    """
    changed = connection.execute(f"""
        insert into history.files by name
        with
            before as (select path, kind, list(file_id order by file_id) as ids
                from old.ops.files where in_use group by all),
            after as (select path, kind, list(file_id order by file_id) as ids
                from ops.files where in_use group by all)
        select {stamp}, path, kind,
            case when before.ids is null then 'added' when after.ids is null then 'removed'
                else 'changed' end as change
        from before full join after using (path, kind)
        where before.ids is distinct from after.ids
        order by change, path
        returning change, path""").fetchall()
    connection.execute(f"""
        insert into ops.files by name
        select * replace ('retired' as status, false as in_use) from old.ops.files
        where status in ('accepted', 'retired') and file_id not in (select file_id from ops.files)
            and (in_use or accepted_at > {recent})""")
    lines = [f"{change.capitalize()} {path}." for change, path in dict.fromkeys(changed)]
    return _first_few(lines, "more file")


def _record_revisions(connection: Connection, kind: Schema, stamp: str, run: Run) -> list[str]:
    """Record the kind's changed values in `history.revisions`, and return one sentence per file with any.

    A value that was blank or absent before is no revision. At most REVISIONS_KEPT are recorded.
    """
    key = ", ".join(f"b.{identifier(name)}" for name in kind.given_key)
    revised = {
        name: f"a.{identifier(name)} is not null and {differs(kind, name, blanks_count=True)}"
        for name in kind.values
    }
    cells = ", ".join(
        f"case when {test} then {{'column_name': '{name}', "
        f"'old_value': a.{identifier(name)}::varchar, 'new_value': b.{identifier(name)}::varchar}} end"
        for name, test in revised.items()
    )
    # Tag records run to millions, so those of unchanged files are not compared.
    unchanged = "select file_id from old.ops.files where in_use "
    unchanged += "intersect select file_id from ops.files where in_use"
    used = "where status = 'used'"
    if kind.whole_records:
        used += f" and file_id not in ({unchanged})"
    new_rows = f"from raw.{kind.name} {used}"
    # The union adds, as NULL, any column that the earlier release did not have.
    old_rows = f"from old.raw.{kind.name} {used} union all by name from raw.{kind.name} where false"
    connection.execute(f"""
        create or replace temp table revised as
        select b.file_id, concat_ws(' ', {key}) as key,
            unnest(list_filter([{cells}], lambda cell: cell is not null), recursive := true)
        from ({old_rows}) as a join ({new_rows}) as b on {same(kind.key)}
        where {" or ".join(f"({test})" for test in revised.values())};
        insert into history.revisions by name
        select {stamp}, files.kind, files.path, revised.* exclude (file_id)
        from revised join ops.files as files using (file_id) where files.in_use
        order by key limit {REVISIONS_KEPT}""")
    counts = connection.execute(
        "select path, count(*), path in (select path from history.files where run_id = ?) "
        "from revised join ops.files using (file_id) where in_use group by path order by path",
        [run.run_id],
    ).fetchall()
    return [
        f"{counted(count, 'revised value')} in {path}{'' if is_edited else ', which is itself unchanged'}."
        for path, count, is_edited in counts
    ]


def _describe_changed_verdicts(connection: Connection) -> list[str]:
    """Return sentences for the first few verdicts that have changed or gone, the most serious first."""
    key = ("analysis", "stock", "species", "subject", "term")
    # A release from before the brood lines has one verdict, which is that of the selected line.
    same_line = "(a.brood_line = b.brood_line or a.brood_line is null and b.selected is not false)"
    turned = connection.execute(f"""
        select a.analysis, a.stock, concat_ws(', ', a.species, a.brood_line || ' line'),
            concat_ws(' of ', replace(a.subject, '_', ' '), a.term), a.verdict, b.verdict
        from {with_all_columns("verdicts", "old")} as a
        left join results.verdicts as b on {same(key)}
            and (a.brood_line is not distinct from b.brood_line or {same_line})
        where (a.stock is not null or a.subject in ('effect', 'sharing'))
            and a.verdict is distinct from b.verdict
            and a.analysis in (select analysis from results.fits)
            -- What goes with a stock's status is not listed again when the whole fit is gone.
            and (b.verdict is not null or a.subject not in {_SIDE_VERDICTS})
        order by a.subject in {_SIDE_VERDICTS}, b.verdict is null, b.verdict != 'red', 1, 2, 3, 4
        """).fetchall()
    return _first_few(
        [
            (f"{stock} ({kind}), in" if stock else "In")
            + f" {analysis}: {subject} went from {was} to {now or 'unknown'}."
            for analysis, stock, kind, subject, was, now in turned
        ],
        "more verdict",
    )


def _first_few(lines: list[str], noun: str) -> list[str]:
    """Return the first MAX_LINES_PER_KIND lines, and one more that counts any others as `noun`."""
    more = len(lines) - MAX_LINES_PER_KIND
    return lines[:MAX_LINES_PER_KIND] + ([f"And {counted(more, noun)}."] if more > 0 else [])


def _record_estimate_changes(connection: Connection, stamp: str, before: str) -> None:
    """Record in `history.estimates` the estimates that are new, changed or gone.

    `before` is SQL for the earlier estimates. A selected one is compared with the one selected before.
    """
    key = ", ".join(_ESTIMATE_KEY)
    alike = same((*_ESTIMATE_KEY, "line"))
    either = ", ".join(
        f"coalesce(b.{n}, a.{n}) as {n}" for n in (*_ESTIMATE_KEY, "candidate", "selected")
    )

    def lines(table: str) -> str:
        # A fit may select several candidates, as for two life stages, with a term in common.
        turn = f"row_number() over (partition by {key}, selected order by candidate)"
        return f"(select *, if(selected, {turn}::varchar, 'of ' || candidate) as line from {table})"

    connection.execute(f"""
        insert into history.estimates by name
        select {stamp}, {either}, b.fit_id, b.estimate, b.lower, b.upper,
            a.candidate as previous_candidate, a.estimate as previous_estimate,
            (b.estimate - a.estimate) / nullif(abs(a.estimate), 0) as relative_change
        from {lines(before)} as a full join {lines("results.estimates")} as b on {alike}
        where coalesce(abs(a.estimate - b.estimate) > 1e-6 * abs(a.estimate),
            (a.estimate is null) != (b.estimate is null))""")


def _describe_largest_moves(connection: Connection, run: Run) -> list[str]:
    """Return a line that counts the estimates that this run moved, and up to three of them; or [].

    Selected candidates and headline terms such as `s_msy` come first, then the largest relative change.
    """
    moved = connection.execute(
        """
        select count(*) over (),
            concat_ws(', ', analysis, stock, region, if(selected, null, candidate)),
            term, previous_estimate,
            estimate, previous_candidate, candidate
        from history.estimates where run_id = ? and relative_change is not null
        order by selected is not true, term not in ('s_msy', 'forecast', 'projected_total'),
            abs(relative_change) desc
        limit 3""",
        [run.run_id],
    ).fetchall()
    lines = [f"{counted(moved[0][0], 'estimate')} moved: see history.estimates."] if moved else []
    for _, whose, term, before, after, was, candidate in moved:
        switch = f", as {candidate} replaced {was}" if was != candidate else ""
        lines.append(f"{whose}: {term} went from {before:,.6g} to {after:,.6g}{switch}.")
    return lines
