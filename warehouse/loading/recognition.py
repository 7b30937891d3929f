"""Knows each file again from one refresh to the next, also under another name."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePosixPath

from warehouse.archive import FileVersion
from warehouse.loading.cut_short import has_first_bytes_only
from warehouse.loading.discover import InputFile
from warehouse.loading.known import KnownFiles
from warehouse.workspace import Workspace


def held_by(known: KnownFiles, missing: InputFile) -> list[FileVersion]:
    """Return the versions in use that came from a source whose file, folder or pattern is missing."""
    place = (missing.source, missing.kind, missing.occurrence)
    return [old for old in known.in_use if (old.source, old.kind, old.occurrence) == place]


def recognise(
    known: KnownFiles, files: Sequence[InputFile], workspace: Workspace
) -> dict[str, FileVersion]:
    """Return the last accepted version of each file that has one, by the file's source key.

    A file is known by its name, or else by the content of a file that is no longer there, or else
    by resembling one that has just gone. No version is matched twice.
    """
    held = {old.source_key for file in files if not file.path for old in held_by(known, file)}
    unknown = {file.source_key: file for file in files if file.path}
    found: dict[str, FileVersion] = {}
    passes: list[tuple[Sequence[FileVersion], Callable[[FileVersion], str | None]]] = [
        (known.in_use, lambda old: old.source_key),
        (known.in_use, lambda old: _find_content(known, old, unknown)),
        (known.absent, lambda old: _find_content(known, old, unknown)),
        (known.absent, lambda old: old.source_key),
        (known.in_use, lambda old: _find_likeness(old, unknown, workspace)),
    ]
    for versions, find in passes:
        taken = held | {old.source_key for old in found.values()}
        for old in (old for old in versions if old.source_key not in taken):
            if (key := find(old)) and unknown.pop(key, None):
                found[key] = old
    return found


def _find_content(
    known: KnownFiles, old: FileVersion, files: Mapping[str, InputFile]
) -> str | None:
    """Return the key of a file with the content that `old` had, or was last seen with; or None."""
    hashes = {old.sha256, known.refused.get(old.source_key)} - {""}
    alike = [file for file in files.values() if file.kind == old.kind and file.sha256 in hashes]
    alike.sort(key=lambda f: (f.source_key != old.source_key, f.version("").options != old.options))
    return alike[0].source_key if alike else None


def _find_likeness(
    old: FileVersion, files: Mapping[str, InputFile], workspace: Workspace
) -> str | None:
    """Return the key of a file that seems to be `old`, moved or renamed and changed at once; or None.

    It has the same name in another folder, or one is the beginning of the other and at least half of it.
    """
    kept = old.archived_path(workspace)
    for key, file in files.items():
        if (
            file.kind != old.kind
            or file.is_download
            or old.is_download
            or not (file.path and file.sha256)
        ):
            continue
        if PurePosixPath(file.label).name == PurePosixPath(old.label).name:
            return key
        for shorter, longer in ((file.path, kept), (kept, file.path)) if kept.exists() else ():
            if 2 * shorter.stat().st_size >= longer.stat().st_size and has_first_bytes_only(
                shorter, longer
            ):
                return key
    return None
