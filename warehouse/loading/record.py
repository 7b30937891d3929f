"""Writes what loading found to the `ops` schema."""

import json
from collections import defaultdict
from typing import Any

from warehouse import ops
from warehouse.database import Connection
from warehouse.errors import counted
from warehouse.loading.load import Loaded
from warehouse.settings.sources import RowRules


def record(connection: Connection, loaded: Loaded, rules: RowRules) -> list[str]:
    """Returns the warnings."""
    accepted = [
        vars(file.version) | {
            "file_id": file.version.file_id, "path": file.version.label, "kind": file.version.kind,
            "status": "accepted", "in_use": True, "n_rows": file.n_rows,
        }
        for file in loaded.files
    ]  # fmt: skip
    ops.FILES.write(connection, [*accepted, *loaded.refused])
    notes = [
        {"file_id": file.version.file_id, "path": file.version.label, "note": note["text"], **note}
        for file in loaded.files
        for note in file.notes
    ]
    ops.FILE_NOTES.write(connection, notes)
    corrections = _corrections(loaded, rules)
    ops.CORRECTIONS.write(connection, corrections)
    paths = defaultdict(list)
    for note in notes:
        if note["is_warning"]:
            paths[note["note"]].append(note["path"])
    warnings = [
        f"{first}{' and ' + counted(len(rest), 'other file') if rest else ''}: {text}."
        for text, (first, *rest) in paths.items()
    ]
    return (
        warnings
        + [
            f"The correction of {row['kind']} {row['key']} no longer matches any row. "
            "If the source has been put right, delete it from the settings."
            for row in corrections
            if row["action"] == "unmatched"
        ]
        + [
            f"The correction of {row['kind']} {row['key']} changes nothing: the file now says "
            f"{row['old_value']} too. Delete it from the settings."
            for row in corrections
            if row["action"] == "set" and row["old_value"] == row["new_value"]
        ]
    )


def _corrections(loaded: Loaded, rules: RowRules) -> list[dict[str, Any]]:
    rows = []
    for correction in rules.corrections:
        declared = {
            "kind": correction.kind,
            "key": json.dumps(correction.where, ensure_ascii=False),
            "reason": correction.reason,
            "action": "exclude" if correction.exclude else "set",
        }
        applied = [
            declared | change | {"file_id": file.version.file_id, "column_name": change["column"]}
            for file in loaded.files
            for change in file.corrected
            if change["correction"] == correction.id
        ]
        rows += applied or [declared | {"action": "unmatched"}]
    return rows
