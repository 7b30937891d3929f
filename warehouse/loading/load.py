"""Decides which version of each file is used, and loads those."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from warehouse.database import Connection
from warehouse.errors import Refusal
from warehouse.kinds import KINDS
from warehouse.loading import raw
from warehouse.loading.discover import Found
from warehouse.loading.reconstructed import RECONSTRUCTED
from warehouse.loading.versions import Parsed, Version, archive, parse
from warehouse.settings.sources import RowRules
from warehouse.workspace import Workspace, now


@dataclass
class Loaded:
    files: list[Parsed] = field(default_factory=list)
    refused: list[dict[str, Any]] = field(default_factory=list)
    """Rows of `ops.files`."""


class Loader:
    """One refresh's loading. `accepted` are the versions that the last release used."""

    def __init__(self, workspace: Workspace, rules: RowRules, accepted: Sequence[Version]) -> None:
        self.workspace, self.rules = workspace, rules
        self.accepted = {version.slot: version for version in accepted}
        self.started = now()
        self.loaded = Loaded()

    def load(
        self, connection: Connection, found: Sequence[Found], progress: Callable[[int, int], None]
    ) -> Loaded:
        chosen = []
        for done, one in enumerate(found, 1):
            chosen += self._choose(one)
            progress(done, len(found))
        places = {one.slot: one.path for one in found if one.sha256}
        for kind in KINDS.values():
            files = [file for file in chosen if file.version.kind == kind.name]
            while conflict := raw.fill(connection, kind, files := _earliest_first(files)):
                version = conflict.later.version
                files.remove(conflict.later)
                earlier = self.accepted.get(version.slot)
                can_return = earlier and earlier.file_id != version.file_id
                files += self._refuse(
                    version, str(conflict.refusal), [earlier] if earlier and can_return else []
                )
            self.loaded.files += files
        RECONSTRUCTED.create(connection)
        hashes = {one.slot: one.sha256 for one in found}
        for file in self.loaded.files:
            version = file.version
            if (path := places.get(version.slot)) and hashes[version.slot] == version.sha256:
                archive(self.workspace, version, path)
        return self.loaded

    def _choose(self, found: Found) -> list[Parsed]:
        options = (
            found.options.model_dump(exclude_defaults=True) if found.options else {"kind": None}
        )
        version = Version(
            found.slot, found.label, found.source, found.sha256, options, found.priority,
            self.started, found.is_download,
        )  # fmt: skip
        earlier = self.accepted.get(found.slot)
        fallbacks = [replace(earlier, priority=found.priority)] if earlier else []
        if found.problem and not found.path:
            fallbacks = [
                old for old in self.accepted.values()
                if (old.source, old.kind) == (found.source, found.kind)
                and old.slot.endswith(f"|{found.turn}")
            ]  # fmt: skip
        if found.problem:
            return self._refuse(version, found.problem, fallbacks, missing=not found.path)
        if earlier and earlier.file_id == version.file_id:
            version, fallbacks = replace(version, accepted_at=earlier.accepted_at), []
        try:
            return [parse(self.workspace, version, self.rules, found.path)]
        except Refusal as refusal:
            return self._refuse(version, str(refusal), fallbacks)

    def _refuse(
        self, version: Version, message: str, fallbacks: list[Version], *, missing: bool = False
    ) -> list[Parsed]:
        """Record the refusal, and return the earlier versions that stand in."""
        standing_in = []
        for earlier in fallbacks:
            try:
                standing_in.append(parse(self.workspace, earlier, self.rules, None))
            except Refusal as refusal:
                message += f" Its last accepted version cannot be used either: {refusal}"
        if standing_in:
            since = max(file.version.accepted_at for file in standing_in)
            message += f" The version accepted on {since[:10]} stays in use."
        self.loaded.refused.append({
            "file_id": version.file_id, "path": version.label, "kind": version.kind,
            "sha256": version.sha256 or None, "status": "missing" if missing else "refused",
            "in_use": False, "priority": version.priority, "message": message,
        })  # fmt: skip
        return standing_in


def _earliest_first(files: list[Parsed]) -> list[Parsed]:
    return sorted(files, key=lambda file: file.version.accepted_at)
