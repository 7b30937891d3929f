"""Versions of input files, and the archive that keeps the bytes of each accepted one."""

import shutil
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

from warehouse import fingerprint
from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.workspace import Workspace, replacing


@dataclass(frozen=True, kw_only=True)
class FileVersion:
    """One content of one input file, with the options that it is read by."""

    kind: str | None
    """None for a file that is in no input kind's folder."""
    label: str
    """The file's name in messages and tables."""
    occurrence: int = 0
    """Tells apart several readings of one file as one kind, such as its sheets."""
    source: str
    """The path or address of the [[sources]] entry that named it; empty for the inbox."""
    sha256: str
    options: Mapping[str, Any]
    """The read options that differ from their defaults, as the settings would give them."""
    priority: int
    accepted_at: str
    is_download: bool = False

    @property
    def source_key(self) -> str:
        """The text that identifies the file across its versions: its kind, label and occurrence."""
        return source_key(self.kind, self.label, self.occurrence)

    @property
    def file_id(self) -> str:
        """A short hash of the source key, the content and the read options. It identifies this version."""
        return fingerprint.of_values(self.source_key, self.sha256, self.options)[:12]

    def reads_like(self, other: "FileVersion") -> bool:
        """Return whether both have the same content and read options, whatever their names."""
        return (self.sha256, self.options) == (other.sha256, other.options)

    def archived_path(self, workspace: Workspace) -> Path:
        return workspace.folder("archive") / self.sha256

    def to_json(self) -> dict[str, Any]:
        """Return the form that release.json stores, where `slot` is the source key."""
        stored = asdict(self)
        del stored["kind"], stored["occurrence"]
        return {"slot": self.source_key, **stored}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        fields = dict(stored)
        occurrence = int(fields.pop("slot").rpartition("|")[2])
        return cls(kind=fields["options"]["kind"], occurrence=occurrence, **fields)


def source_key(kind: str | None, label: str, occurrence: int) -> str:
    """Return the text that identifies an input file from one refresh to the next."""
    return f"{kind}|{label}|{occurrence}"


def archive_file(workspace: Workspace, version: FileVersion, path: Path) -> None:
    """Copy the file into the archive, unless an undamaged copy is already there.

    Raises a `Refusal` if what it copies is not this version's content. A copy that has only ever come
    from a download is marked as such, so that it can be pruned later.
    """
    kept = version.archived_path(workspace)
    download_mark = kept.with_suffix(".download")
    if not version.is_download:
        download_mark.unlink(missing_ok=True)
    elif not kept.exists() or download_mark.exists():
        # The mark's date is the copy's last use. Only marked copies are ever pruned.
        download_mark.touch()
    if kept.exists() and fingerprint.of_file(kept) == version.sha256:
        return
    with replacing(kept) as draft:
        shutil.copyfile(path, draft)
        require_unchanged(version, draft)


def require_unchanged(version: FileVersion, path: Path) -> None:
    """Raise a `Refusal` unless the file at `path` has this version's content."""
    if fingerprint.of_file(path) != version.sha256:
        raise Refusal(
            Code.UNREADABLE_FILE,
            "changed while it was being read, or its archived copy is damaged",
            "Refresh again once the file is in place",
            file=version.label,
        )
