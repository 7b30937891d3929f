"""What a release remembers of its files, so that the next refresh knows each one again."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import IntEnum, auto
from functools import cached_property
from typing import Any, Self

from warehouse.archive import FileVersion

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
