"""Decides which version of each file is used, and loads those versions into the raw tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from warehouse.archive import FileVersion, archive_file
from warehouse.database import Connection
from warehouse.errors import Refusal
from warehouse.kinds import KINDS
from warehouse.loading.discover import InputFile
from warehouse.loading.raw import fill_raw_table
from warehouse.loading.reconstructed import RECONSTRUCTED
from warehouse.loading.row_cache import ParsedFile, parse_version
from warehouse.notices import Notice
from warehouse.ops import FileStatus
from warehouse.settings.sources import RowRules
from warehouse.workspace import Workspace, now


@dataclass(frozen=True)
class RefusedFile:
    """A file version that was not loaded, and why."""

    version: FileVersion
    notice: Notice
    status: FileStatus


@dataclass
class Loaded:
    """The file versions whose rows are in the raw tables, and those that were refused."""

    files: list[ParsedFile] = field(default_factory=list)
    refused: list[RefusedFile] = field(default_factory=list)


class Loader:
    """Loads the files of one refresh. `accepted` are the versions that the last release used."""

    def __init__(
        self, workspace: Workspace, rules: RowRules, accepted: Sequence[FileVersion]
    ) -> None:
        self.workspace, self.rules = workspace, rules
        self.accepted = {version.source_key: version for version in accepted}
        self.started = now()
        self.loaded = Loaded()

    def load(
        self,
        connection: Connection,
        files: Sequence[InputFile],
        progress: Callable[[int, int], None],
    ) -> Loaded:
        """Fill the raw tables and the archive, and return the versions that were loaded or refused.

        A refused file's last accepted version is loaded in its place, if there is one.
        """
        chosen = []
        for n_done, file in enumerate(files, 1):
            chosen += self._choose_versions(file)
            progress(n_done, len(files))
        for name in KINDS:
            self._fill(connection, name, [file for file in chosen if file.version.kind == name])
        RECONSTRUCTED.create(connection)
        paths = {(file.source_key, file.sha256): file.path for file in files}
        for version in (file.version for file in self.loaded.files):
            if path := paths.get((version.source_key, version.sha256)):
                archive_file(self.workspace, version, path)
        return self.loaded

    def _fill(self, connection: Connection, kind: str, files: list[ParsedFile]) -> None:
        """Fill one raw table, refusing the later of any two files that contradict each other.

        The refused file's last accepted version stands in, if there is one. Changes `files`, and adds
        the outcome to `self.loaded`.
        """
        while True:
            files.sort(key=lambda file: file.version.accepted_at)
            if not (conflict := fill_raw_table(connection, KINDS[kind], files)):
                break
            version = conflict.later.version
            files.remove(conflict.later)
            earlier = self.accepted.get(version.source_key)
            fallbacks = [earlier] if earlier and earlier.file_id != version.file_id else []
            files += self._refuse(version, conflict.notice, fallbacks)
        self.loaded.files += files

    def _choose_versions(self, file: InputFile) -> list[ParsedFile]:
        """Read the file, and return its present version in a list.

        If it is refused or missing, record that and return its last accepted version, or [] if none can
        be used. A missing folder or pattern gives the last versions of all its files.
        """
        version = file.version(accepted_at=self.started)
        earlier = self.accepted.get(file.source_key)
        fallbacks = [replace(earlier, priority=file.priority)] if earlier else []
        if file.problem and not file.path:
            # A missing folder or pattern stands for all the files that it held.
            fallbacks = [
                old
                for old in self.accepted.values()
                if (old.source, old.kind, old.occurrence)
                == (file.source, file.kind, file.occurrence)
            ]
            return self._refuse(version, file.problem, fallbacks, FileStatus.MISSING)
        if file.problem:
            return self._refuse(version, file.problem, fallbacks)
        if earlier and earlier.file_id == version.file_id:
            version, fallbacks = replace(version, accepted_at=earlier.accepted_at), []
        try:
            return [parse_version(self.workspace, version, self.rules, file.path)]
        except Refusal as refusal:
            return self._refuse(version, refusal.notice, fallbacks)

    def _refuse(
        self,
        version: FileVersion,
        notice: Notice,
        fallbacks: list[FileVersion],
        status: FileStatus = FileStatus.REFUSED,
    ) -> list[ParsedFile]:
        """Record the refusal, and return those of the earlier versions that can stand in."""
        standing_in = []
        for earlier in fallbacks:
            try:
                standing_in.append(parse_version(self.workspace, earlier, self.rules))
            except Refusal as refusal:
                notice = notice.adding(
                    f"Its last accepted version cannot be used either: {refusal}"
                )
        if standing_in:
            since = max(file.version.accepted_at for file in standing_in)
            notice = notice.adding(f"The version accepted on {since[:10]} stays in use.")
        self.loaded.refused.append(RefusedFile(version, notice, status))
        return standing_in
