"""The `ops` schema: what each refresh did and found."""

from enum import StrEnum, auto

from warehouse.tables import SqlTable, flag, moment, text, whole


class FileStatus(StrEnum):
    """What became of a version of a file."""

    ACCEPTED = auto()
    REFUSED = auto()
    MISSING = auto()
    EMPTY = auto()
    RETIRED = auto()


MAX_OFFENDING_ROWS = 100
RUN_ID = text("The refresh, in `ops.runs`.")
FILE_ID = text("The version of the file, in `ops.files`.")

RUNS = SqlTable(
    "ops.runs",
    "A refresh.",
    {
        "run_id": text("The refresh's id. A release has the id of the refresh that built it."),
        "started_at": moment("When it started."),
        "finished_at": moment("When it ended."),
        "status": text("`published`, `unchanged`, `failed`, `interrupted` or `rolled back`."),
        "exit_code": whole(
            "0 if all went well, 3 if a file or fit failed, 1 if nothing was published."
        ),
        "release": text("The release that it left published."),
        "message": text("Its summary, or why it failed."),
        # Not lists: DuckDB 1.0 cannot read a column in which every list is empty.
        "problems": text("Its refused files, failed downloads and failed fits, one per line."),
        "changes": text(
            "What it changed, one thing per line. The `history` schema has the details."
        ),
        "version": text("The version of Broodline that ran it; NULL before 0.2."),
    },
)

FILES = SqlTable(
    "ops.files",
    "A version of a file, read as one kind.",
    {
        "file_id": text("Identifies the file's name, content and read settings."),
        "path": text("The file's place in the workspace, or its path or address in the settings."),
        "kind": text("The input kind."),
        "sha256": text("The hash of its content, and its name in the archive."),
        "status": text(
            "`accepted`, `refused`, `missing`, `empty` for a downloaded year with no data, or "
            "`retired` once replaced or taken away."
        ),
        "in_use": flag("Whether its rows are in this release."),
        "n_rows": whole("The rows read from it."),
        "priority": whole("Where files disagree, the higher priority wins."),
        "accepted_at": moment("When this version was first accepted."),
        "message": text("Why it was refused, or why some of its rows are left out."),
        "code": text("The code of that notice."),
    },
)

FILE_NOTES = SqlTable(
    "ops.file_notes",
    "Something noticed or repaired in reading a file.",
    {
        "file_id": FILE_ID,
        "path": text("The file."),
        "is_warning": flag("Whether someone should look at it."),
        "note": text("What was noticed."),
        "code": text("The notice's code, which stays the same when its wording changes."),
    },
)

CORRECTIONS = SqlTable(
    "ops.corrections",
    "A declared correction, and a row that it changed.",
    {
        "kind": text("The input kind."),
        "key": text("The correction's `where`, as JSON."),
        "reason": text("The reason given in the settings."),
        "action": text("`set`, `exclude`, or `unmatched` where no row has the key."),
        "file_id": FILE_ID,
        "source_row": whole("The row in the file."),
        "column_name": text("The column that was set."),
        "old_value": text("The cell as the file has it."),
        "new_value": text("The value used instead."),
    },
)

FLAGGED_STOCKS = SqlTable(
    "ops.flagged_stocks",
    "A stock whose rows failed a check.",
    {
        "check_name": text("The check, in `ops.checks`; or `set_aside`, for `marts.set_aside`."),
        "stock": text("The stock."),
        "species": text("Its species."),
        "n_failed": whole("How many of its rows failed."),
        "message": text("What is wrong, with the stock's latest such row."),
    },
)

CHECKS = SqlTable(
    "ops.checks",
    "A check's verdict on this release.",
    {
        "run_id": RUN_ID,
        "check_name": text("The check."),
        "table_name": text("The table that it looks at."),
        "severity": text("`blocking` stops the release; `warning` does not."),
        "passed": flag("Whether every row met it."),
        "n_failed": whole("How many rows did not."),
        "message": text("What is wrong and what to do, where it failed."),
        "offending_rows": text("The first 100 such rows, as a JSON array of objects."),
    },
)
