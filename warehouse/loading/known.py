"""What a release remembers of its files, so that the next refresh knows each one again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import IntEnum, auto
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, Self

from warehouse.archive import FileVersion
from warehouse.loading.cut_short import has_first_bytes_only
from warehouse.loading.discover import InputFile
from warehouse.workspace import Workspace

_LISTS_OF_VERSIONS = ("in_use", "absent", "rolled_back")


class Standing(IntEnum):
    """Where files of equal priority disagree, the one with the lower standing is believed."""

    UPDATED = auto()
    UNCHANGED = auto()
    RETURNED = auto()
    NEW = auto()
    REFUSED_BEFORE = auto()


@dataclass(frozen=True, kw_only=True)
class KnownFiles:
    """The files of one release, and those that were in use before it."""

    in_use: Sequence[FileVersion] = ()
    """The versions whose rows are loaded. Of two that disagree, the earlier in the list is believed."""
    absent: Sequence[FileVersion] = ()
    """The last accepted versions of files that have gone, in the same kind of order."""
    absent_since: Mapping[str, str] = field(default_factory=dict)
    """When each of those was first missed, by source key."""
    refused: Mapping[str, str] = field(default_factory=dict)
    """The hash of each refused file, by source key."""
    giving_way: Sequence[str] = ()
    """The source keys of the files in use that have rows left out for another's."""
    rolled_back: Sequence[FileVersion] = ()
    """Later versions that a rollback set aside. A file that is only their beginning is cut short too."""

    def to_json(self) -> dict[str, Any]:
        """Return the keys that release.json stores."""
        stored = asdict(self) | {
            name: [version.to_json() for version in getattr(self, name)]
            for name in _LISTS_OF_VERSIONS
        }
        return {"files": stored.pop("in_use"), "other_files": stored}

    @classmethod
    def from_json(cls, manifest: Mapping[str, Any]) -> Self:
        """Rebuild the record from release.json. That of version 0.1 has only the files in use."""
        stored = {"in_use": manifest["files"], **manifest.get("other_files", {})}
        for name in _LISTS_OF_VERSIONS:
            stored[name] = list(map(FileVersion.from_json, stored.get(name, [])))
        return cls(**stored)

    def held_by(self, missing: InputFile) -> list[FileVersion]:
        """Return the versions in use that came from a source whose file, folder or pattern is missing."""
        place = (missing.source, missing.kind, missing.occurrence)
        return [old for old in self.in_use if (old.source, old.kind, old.occurrence) == place]

    def recognise(self, files: Sequence[InputFile], workspace: Workspace) -> dict[str, FileVersion]:
        """Return the last accepted version of each file that has one, by the file's source key.

        A file is known by its name, or else by the content of a file that is no longer there, or else
        by resembling one that has just gone. No version is matched twice.
        """
        held = {old.source_key for file in files if not file.path for old in self.held_by(file)}
        unknown = {file.source_key: file for file in files if file.path}
        found: dict[str, FileVersion] = {}
        passes: list[tuple[Sequence[FileVersion], Callable[[FileVersion], str | None]]] = [
            (self.in_use, lambda old: old.source_key),
            (self.in_use, lambda old: self._find_content(old, unknown)),
            (self.absent, lambda old: self._find_content(old, unknown)),
            (self.absent, lambda old: old.source_key),
            (self.in_use, lambda old: _find_likeness(old, unknown, workspace)),
        ]
        for versions, find in passes:
            taken = held | {old.source_key for old in found.values()}
            for old in (old for old in versions if old.source_key not in taken):
                if (key := find(old)) and unknown.pop(key, None):
                    found[key] = old
        return found

    def _find_content(self, old: FileVersion, files: Mapping[str, InputFile]) -> str | None:
        """Return the key of a file with the content that `old` had, or was last seen with; or None."""
        hashes = {old.sha256, self.refused.get(old.source_key)} - {""}
        alike = [file for file in files.values() if file.kind == old.kind and file.sha256 in hashes]
        alike.sort(
            key=lambda f: (f.source_key != old.source_key, f.version("").options != old.options)
        )
        return alike[0].source_key if alike else None

    def rank(self, version: FileVersion, earlier: FileVersion | None) -> tuple[Standing, int]:
        """Return a version's standing, and its place among others of that standing.

        `earlier` is the file's last accepted version, if any. A file that is already giving way to
        another is not moved up by an update, or two sources would take turns from night to night.
        """
        if earlier is None:
            was_refused = (
                version.source_key in self.refused or version.sha256 in self.refused.values()
            )
            return Standing.REFUSED_BEFORE if was_refused else Standing.NEW, 0
        place = self._places[earlier.source_key]
        if place >= len(self.in_use):
            return Standing.RETURNED, place
        is_updated = not version.reads_like(earlier) and earlier.source_key not in self.giving_way
        return Standing.UPDATED if is_updated else Standing.UNCHANGED, place

    @cached_property
    def _places(self) -> dict[str, int]:
        """The place of each source key among the files in use, followed by the absent ones."""
        return {old.source_key: place for place, old in enumerate((*self.in_use, *self.absent))}

    def with_absent(self, before: "KnownFiles", continued: Sequence[FileVersion], now: str) -> Self:
        """Return a copy whose absent files are those of `before`, other than the `continued` ones."""
        keys = {version.source_key for version in (*continued, *self.in_use)}
        absent = [old for old in (*before.in_use, *before.absent) if old.source_key not in keys]
        since = {old.source_key: before.absent_since.get(old.source_key, now) for old in absent}
        # A file may come back under another name, with the content that it was last seen with.
        refused = {key: sha256 for key, sha256 in before.refused.items() if key in since}
        return replace(self, absent=absent, absent_since=since, refused={**refused, **self.refused})

    def forgetting(self, before: str) -> Self:
        """Return a copy without the files that have been absent since before this time."""
        absent = [old for old in self.absent if self.absent_since[old.source_key] >= before]
        return replace(self, absent=absent)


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
