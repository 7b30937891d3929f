"""The `history` schema: what each refresh changed, carried from release to release."""

from dataclasses import dataclass, field

from warehouse import ops
from warehouse.database import Connection, literal
from warehouse.kinds import KINDS
from warehouse.notices import Code, Notice, Place
from warehouse.releases import moves
from warehouse.releases.revisions import (
    REVISIONS_KEPT,
    Tally,
    record_revisions,
    warn_of_surviving_rows,
)
from warehouse.releases.runs import Run
from warehouse.releases.store import Release
from warehouse.results import OUTPUTS, with_all_columns
from warehouse.tables import SqlTable, moment, number, text, whole
from warehouse.wording import counted, quoted
from warehouse.workspace import Workspace

_WHEN = {"run_id": ops.RUN_ID, "changed_at": moment("When that refresh started.")}
_ESTIMATE = OUTPUTS["estimates"].columns

FILES = SqlTable(
    "history.files",
    "A file that a refresh added, changed, renamed or removed.",
    {
        **_WHEN,
        "path": text("The file; `broodline.toml` for the settings."),
        "kind": text("The input kind."),
        "change": text("`added`, `changed`, `renamed` or `removed`."),
        "previous_path": text("The name that a renamed file had."),
        "n_revised": whole("How many figures it revised."),
        "n_removed": whole("How many of its figures left the warehouse."),
    },
)

REVISIONS = SqlTable(
    "history.revisions",
    f"An input figure that a refresh revised or removed; at most {REVISIONS_KEPT:,} per kind, change and "
    "refresh.",
    {
        **_WHEN,
        "kind": text("The input kind."),
        "path": text("The file that now gives it, or else the one that did."),
        "key": text("The row's key."),
        "column_name": text("The column."),
        "old_value": text("The value before."),
        "new_value": text(
            "The value after, or the total of its new breakdown; NULL if it was removed."
        ),
        "change": text(
            "`revised`; `removed`; or `replaced` by another breakdown of the same fish. NULL before 0.2."
        ),
    },
)

ESTIMATES = SqlTable(
    "history.estimates",
    "An estimate, each time it changed.",
    {
        **_WHEN,
        **{
            name: _ESTIMATE[name]
            for name in (*moves.ESTIMATE_KEY[:-1], "candidate", "selected", "fit_id")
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
        "cause": text(
            "The changes in that refresh to the settings, and to the files that it rests on."
        ),
    },
)


@dataclass(frozen=True)
class Changes:
    """What a refresh changed."""

    lines: list[str]
    """In words, with the most serious first."""
    notices: list[Notice] = field(default_factory=list)
    """Warnings of removed figures. They concern this refresh, and are no part of the release."""


def record_changes(
    connection: Connection,
    workspace: Workspace,
    previous: Release | None,
    run: Run,
    *,
    days: int,
    settings: bytes,
) -> Changes:
    """Compare the build with the release before it, fill `history`, and return the changes.

    `days` is how long history is kept, and `settings` is the content of broodline.toml. If there is no
    earlier release, or it is damaged, the history starts afresh and one sentence says so.
    """
    tables = (FILES, REVISIONS, ESTIMATES)
    for table in tables:
        table.create(connection)
    stamp = f"{literal(run.run_id)} as run_id, {literal(run.started_at)}::timestamp as changed_at"
    if previous is None or not previous.is_whole(workspace):
        moves.record_estimate_changes(
            connection, stamp, "(select * from results.estimates limit 0)"
        )
        is_damaged = previous and previous.folder(workspace).exists()
        return Changes(
            ["The last release is damaged." if is_damaged else "This is the first release."]
        )
    connection.execute(f"attach {literal(previous.database(workspace))} as old (read_only)")
    recent = f"{literal(run.started_at)}::timestamp - interval {days} days"
    for table in tables:
        connection.execute(
            f"insert into {table.name} by name select * from old.{table.name} "
            f"where changed_at > {recent}"
        )
    lines = _record_file_changes(connection, stamp, recent)
    if settings != (previous.folder(workspace) / "broodline.toml").read_bytes():
        connection.execute(
            f"insert into history.files by name select {stamp}, "
            "'broodline.toml' as path, 'changed' as change"
        )
        lines.append("The settings changed.")
    figures = _record_figure_changes(
        connection, run, stamp, is_upgrade=previous.version != run.version
    )
    moves.record_estimate_changes(connection, stamp, with_all_columns("estimates", "old"))
    moves.record_causes(connection, run.run_id)
    verdicts = moves.describe_changed_verdicts(connection)
    connection.execute("detach old")
    moved = moves.describe_largest_moves(connection, run.run_id)
    return Changes(verdicts + lines + figures.lines + moved, figures.notices)


def _record_file_changes(connection: Connection, stamp: str, recent: str) -> list[str]:
    """Record the files that were added, changed, renamed or removed, and describe the first few.

    Also copies the versions that are no longer used into `ops.files`, as retired. `stamp` is SQL for
    the run's id and time, and `recent` is SQL for the earliest time that history keeps.
    """
    in_use = """
        select path, kind, list(file_id order by file_id) as ids, max(sha256) as sha256
        from {}ops.files where in_use group by all"""
    changed = connection.execute(f"""
        insert into history.files by name
        with
            before as ({in_use.format("old.")}),
            after as ({in_use.format("")}),
            changed as (
                select path, kind, coalesce(after.sha256, before.sha256) as sha256,
                    case when before.ids is null then 'added' when after.ids is null then 'removed'
                        else 'changed' end as change
                from before full join after using (path, kind)
                where before.ids is distinct from after.ids
            ),
            numbered as (
                select *, row_number() over (partition by kind, sha256, change order by path) as turn
                from changed
            )
        select {stamp}, coalesce(present.path, gone.path) as path, kind,
            case when present.path is null then 'removed' when gone.path is null then 'added'
                else 'renamed' end as change,
            if(present.path is null, null, gone.path) as previous_path
        from (from numbered where change = 'added') as present
        full join (from numbered where change = 'removed') as gone using (kind, sha256, turn)
        union all by name select {stamp}, path, kind, change from changed where change = 'changed'
        order by change, path
        returning change, path, previous_path""").fetchall()
    connection.execute(f"""
        insert into ops.files by name
        select * replace ('retired' as status, false as in_use) from old.ops.files
        where status in ('accepted', 'retired') and file_id not in (select file_id from ops.files)
            and (in_use or accepted_at > {recent})""")
    lines = [
        f"{change.capitalize()} {f'{was} to ' if was else ''}{path}."
        for change, path, was in dict.fromkeys(changed)
    ]
    return moves.first_few(lines, "more file")


def _record_figure_changes(
    connection: Connection, run: Run, stamp: str, *, is_upgrade: bool
) -> Changes:
    """Fill `history.revisions`, put the counts in `history.files`, and describe them by file."""
    files = connection.execute(
        "select kind, coalesce(previous_path, path), path, change from history.files where run_id = ?",
        [run.run_id],
    ).fetchall()
    changed_kinds = {kind for kind, *_ in files}
    fates = {(kind, name): change for kind, *names, change in files for name in names}
    earlier_kinds = connection.execute(
        "select table_name from duckdb_tables() where database_name = 'old' and schema_name = 'raw'"
    ).fetchall()
    tallies: list[Tally] = []
    notices: list[Notice] = []
    for name, kind in KINDS.items():
        # A change without a kind is one of the settings, which can revise the rows of any file.
        may_differ = name in changed_kinds or None in changed_kinds or is_upgrade
        if may_differ and (name,) in earlier_kinds:
            tallies += record_revisions(connection, kind, stamp)
            notices += warn_of_surviving_rows(connection, kind)
    lines = []
    for tally in tallies:
        fate = fates.get((tally.kind, tally.path))
        if tally.change == "removed" or (tally.change, fate) == ("superseded", "removed"):
            notices.append(_removal_notice(tally, fate))
        if tally.change == "superseded":
            continue
        where = f"{tally.path}{'' if fate else ', which is itself unchanged'}"
        lines.append(f"{counted(tally.n_figures, f'{tally.change} value')} in {where}.")
        if tally.change != "replaced":
            connection.execute(
                f"update history.files set n_{tally.change} = ? "
                "where run_id = ? and kind = ? and ? in (path, previous_path)",
                [tally.n_figures, run.run_id, tally.kind, tally.path],
            )
    return Changes(moves.first_few(lines, "more file"), notices)


def _removal_notice(tally: Tally, fate: str | None) -> Notice:
    """Return the warning that figures have left. `fate` is the file's change in `history.files`."""
    what = f"{counted(tally.n_figures, 'figure')} in {counted(tally.n_rows, 'row')}"
    if tally.change == "superseded":
        text = f"is no longer loaded, so other files have changed {what}"
    elif fate == "removed":
        text = f"is no longer loaded, and took {what} with it"
    elif fate == "changed":
        text = f"has lost {what}"
    elif fate == "renamed":
        text = f"was renamed, and {what} no longer load as they did. A series may be named after its file"
    else:
        text = f"is unchanged, but other files or the settings now leave out {what}"
    return Notice(
        Code.REMOVED_FIGURES,
        f"{text}; the first is {quoted(tally.first_key, 120)}",
        "If that was not meant, undo it. The figures are in `history.revisions`",
        place=Place(tally.path),
    )
