"""Writes what loading found to the `ops` schema."""

import json
from collections.abc import Iterator
from dataclasses import asdict

from warehouse import ops
from warehouse.archive import FileVersion
from warehouse.database import Connection
from warehouse.loading.discover import without_year
from warehouse.loading.load import Loaded
from warehouse.notices import Code, Notice, Severity, once_each
from warehouse.settings.sources import RowRules
from warehouse.tables import Row


def record_loading(connection: Connection, loaded: Loaded, rules: RowRules) -> list[Notice]:
    """Fill `ops.files`, `ops.file_notes` and `ops.corrections`, and return the warnings."""
    ops.FILES.write(connection, _file_rows(loaded))
    ops.FILE_NOTES.write(connection, _note_rows(loaded))
    corrections = list(_correction_rows(loaded, rules))
    ops.CORRECTIONS.write(connection, corrections)
    return [*_file_warnings(loaded), *loaded.warnings, *_needless_corrections(corrections, loaded)]


def _identify(version: FileVersion) -> dict[str, object]:
    """Return the columns of `ops.files` that identify a file version."""
    return {
        "file_id": version.file_id,
        "path": version.label,
        "kind": version.kind,
        "sha256": version.sha256 or None,
        "priority": version.priority,
    }


def _file_rows(loaded: Loaded) -> Iterator[Row]:
    """Yield the rows of `ops.files`: the loaded versions, then the others."""
    for file in loaded.files:
        yield (
            _identify(file.version)
            | {
                "status": ops.FileStatus.ACCEPTED,
                "in_use": True,
                "n_rows": file.n_rows,
                "accepted_at": file.version.accepted_at,
            }
            | _explain(loaded.giving_way.get(file.version.source_key))
        )
    for version in loaded.empty:
        yield _identify(version) | {"status": ops.FileStatus.EMPTY, "in_use": False, "n_rows": 0}
    for refused in loaded.refused:
        status = {"status": refused.status, "in_use": False}
        yield _identify(refused.version) | status | _explain(refused.notice)


def _explain(notice: Notice | None) -> dict[str, object]:
    """Return the columns of `ops.files` that hold a notice, or {} if there is none."""
    return {"message": str(notice), "code": notice.code} if notice else {}


def _note_rows(loaded: Loaded) -> Iterator[Row]:
    """Yield one row of `ops.file_notes` per note or warning of each loaded file."""
    for file in loaded.files:
        for notice in file.notices:
            yield _identify(file.version) | {
                "is_warning": notice.severity == Severity.WARNING,
                "note": notice.message,
                "code": notice.code,
            }


def loading_problems(loaded: Loaded) -> list[Notice]:
    """Return the refusals, and the disagreements between accepted files.

    Downloads that failed for the same reason are reported once.
    """
    refusals = [refused.notice for refused in loaded.refused]
    downloads = [notice for notice in refusals if notice.code == Code.FAILED_DOWNLOAD]
    others = [notice for notice in refusals if notice.code != Code.FAILED_DOWNLOAD]
    return [*once_each(downloads), *others, *loaded.giving_way.values()]


def _file_warnings(loaded: Loaded) -> list[Notice]:
    """Return each warning about the loaded files once, and one for each source with only empty years."""
    warnings = [n for file in loaded.files for n in file.notices if n.severity == Severity.WARNING]
    others = [*(file.version for file in loaded.files), *(one.version for one in loaded.refused)]
    with_data = {without_year(version.label) for version in others}
    return once_each(warnings) + [
        Notice(Code.NO_DATA, f"{source} has no data in any year", "Check its `station` and `years`")
        for source in dict.fromkeys(without_year(version.label) for version in loaded.empty)
        if source not in with_data
    ]


def _correction_rows(loaded: Loaded, rules: RowRules) -> Iterator[Row]:
    """Yield one row of `ops.corrections` per change, or one `unmatched` row if a correction made none."""
    for correction in rules.corrections:
        declared = {
            "kind": correction.kind,
            "key": json.dumps(correction.where, ensure_ascii=False),
            "reason": correction.reason,
            "action": "exclude" if correction.exclude else "set",
        }
        applied = [
            declared | asdict(change) | {"file_id": file.version.file_id}
            for file in loaded.files
            for change in file.corrected
            if change.correction_id == correction.id
        ]
        yield from applied or [declared | {"action": "unmatched"}]


def _needless_corrections(rows: list[Row], loaded: Loaded) -> Iterator[Notice]:
    """Yield a warning for each correction that matches no row, or sets a cell to the text that it has.

    One whose kind has a refused file may match a row of that file, and gets no warning.
    """
    in_doubt = {refused.version.kind for refused in loaded.refused}
    for row in rows:
        subject = f"The correction of {row['kind']} {row['key']}"
        if row["action"] == "unmatched" and row["kind"] not in in_doubt:
            remedy = "If the source has been put right, delete it from the settings"
            yield Notice(Code.UNMATCHED_SETTING, f"{subject} no longer matches any row", remedy)
        elif row["action"] == "set" and row["old_value"] == row["new_value"]:
            text = f"{subject} changes nothing: the file now says {row['old_value']} too"
            yield Notice(Code.UNMATCHED_SETTING, text, "Delete it from the settings")
