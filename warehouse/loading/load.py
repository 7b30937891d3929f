"""Decides which version of each file is used, and loads those versions into the raw tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from warehouse import fingerprint
from warehouse.archive import FileVersion, archive_file
from warehouse.database import Connection
from warehouse.errors import Refusal
from warehouse.kinds import KINDS
from warehouse.loading.cut_short import is_cut_short
from warehouse.loading.discover import InputFile
from warehouse.loading.known import KnownFiles
from warehouse.loading.overlaps import settle_overlaps
from warehouse.loading.raw import fill_raw_table
from warehouse.loading.recognition import held_by, recognise
from warehouse.loading.reconstructed import RECONSTRUCTED
from warehouse.loading.row_cache import ParsedFile, parse_version
from warehouse.loading.runs import find_runs, rename_runs, warn_of_rows_without_run
from warehouse.notices import Code, Notice, Place
from warehouse.ops import FileStatus
from warehouse.settings.sources import RowRules
from warehouse.wording import counted
from warehouse.workspace import Workspace, now


@dataclass(frozen=True)
class RefusedFile:
    """A file version that was not loaded, and why."""

    version: FileVersion
    notice: Notice
    status: FileStatus


@dataclass
class Loaded:
    """The file versions whose rows are in the raw tables, and those that were not loaded."""

    files: list[ParsedFile] = field(default_factory=list)
    refused: list[RefusedFile] = field(default_factory=list)
    empty: list[FileVersion] = field(default_factory=list)
    """The years of a source that have never had any data."""
    giving_way: dict[str, Notice] = field(default_factory=dict)
    """By source key, the loaded files that have rows left out because another file disagrees."""
    warnings: list[Notice] = field(default_factory=list)
    """Those that no single file can give."""
    known: KnownFiles = field(default_factory=KnownFiles)
    """What the next refresh must remember."""
    table_keys: dict[str, str] = field(default_factory=dict)
    """By raw table, a hash of all that its rows depend on. One whose files disagree has none."""


@dataclass(frozen=True)
class _Candidate:
    """A version that is ready to load, and the file's last accepted version, if any."""

    file: ParsedFile
    earlier: FileVersion | None


class Loader:
    """Loads the files of one refresh.

    `known` is what the last release remembers. With `force`, a file that is cut short is accepted.
    `table_keys` are those of the raw tables that the database already has, which are kept if they can be.
    """

    def __init__(
        self,
        workspace: Workspace,
        rules: RowRules,
        known: KnownFiles,
        *,
        force: bool = False,
        table_keys: Mapping[str, str] | None = None,
    ) -> None:
        self.workspace, self.rules, self.known, self.force = workspace, rules, known, force
        self.table_keys = table_keys or {}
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
        loaded, earlier = self.loaded, recognise(self.known, files, self.workspace)
        chosen: list[_Candidate] = []
        for n_done, file in enumerate(files, 1):
            chosen += self._choose_versions(file, earlier.get(file.source_key))
            progress(n_done, len(files))
        chosen.sort(key=lambda one: self.known.rank(one.file.version, one.earlier))
        find_runs(connection, [one.file for one in chosen])
        for name in KINDS:
            self._fill(connection, name, [one for one in chosen if one.file.version.kind == name])
        loaded.warnings += warn_of_rows_without_run(connection, loaded.files)
        RECONSTRUCTED.create(connection)
        paths = {(file.source_key, file.sha256): file.path for file in files}
        for version in (file.version for file in loaded.files):
            if path := paths.get((version.source_key, version.sha256)):
                archive_file(self.workspace, version, path)
        refused = {one.version.source_key: one.version.sha256 for one in loaded.refused}
        loaded.known = KnownFiles(
            in_use=[file.version for file in loaded.files],
            refused=refused,
            rolled_back=[
                version for version in self.known.rolled_back if version.source_key in refused
            ],
            giving_way=list(loaded.giving_way),
        ).with_absent(self.known, [one.earlier for one in chosen if one.earlier], self.started)
        return loaded

    def _fill(self, connection: Connection, kind: str, candidates: list[_Candidate]) -> None:
        """Fill one raw table from files in the order that they are believed, and add to `self.loaded`.

        A file that was never accepted is refused if it contradicts one before it. Any other file loses
        only the contradicted rows.
        """
        files = [one.file for one in candidates]
        n_known = sum(one.earlier is not None for one in candidates)
        table, key = f"raw.{kind}", _table_key(connection, files)
        if self.table_keys.get(table) == key:
            self.loaded.files += files
            self.loaded.table_keys[table] = key
            return
        while True:
            fill_raw_table(connection, KINDS[kind], files)
            rename_runs(connection, KINDS[kind])
            outcome = settle_overlaps(connection, KINDS[kind], files, n_known=n_known)
            if outcome.refused is None:
                break
            position, notice = outcome.refused
            self.loaded.refused.append(
                RefusedFile(files.pop(position).version, notice, FileStatus.REFUSED)
            )
        self.loaded.files += files
        for position, notice in outcome.giving_way.items():
            self.loaded.giving_way[files[position].version.source_key] = notice
        if len(files) == len(candidates) and not outcome.giving_way:
            self.loaded.table_keys[table] = key

    def _choose_versions(self, file: InputFile, earlier: FileVersion | None) -> list[_Candidate]:
        """Read the file, and return its present version in a list.

        If it is refused or missing, record that and return its last accepted version, or [] if none can
        be used. A missing folder or pattern gives the last versions of all its files.
        """
        version = file.version(accepted_at=self.started)
        if file.problem and not file.path:
            held = [(old, old) for old in held_by(self.known, file)]
            return self._refuse(version, file.problem, held, FileStatus.MISSING)
        fallbacks = [(_under_name_of(version, earlier), earlier)] if earlier else []
        if file.problem:
            return self._refuse(version, file.problem, fallbacks)
        if earlier and version.reads_like(earlier):
            version, fallbacks = replace(version, accepted_at=earlier.accepted_at), []
        try:
            parsed = parse_version(self.workspace, version, self.rules, file.path)
            later = [one for one in self.known.rolled_back if one.source_key == file.source_key]
            for last in [fallback for fallback, _ in fallbacks] + (later if fallbacks else []):
                self._check_for_cut(file, parsed, last)
        except Refusal as refusal:
            if file.is_one_year and not earlier and refusal.notice.code == Code.NO_DATA:
                self.loaded.empty.append(version)
                return []
            return self._refuse(version, refusal.notice, fallbacks)
        return [_Candidate(parsed, earlier)]

    def _check_for_cut(self, file: InputFile, parsed: ParsedFile, last: FileVersion) -> None:
        """Raise a `Refusal` if the file is only the beginning of `last`. With `force`, add a warning instead.

        A download is not refused here, but when it is made, where it is known whether the request changed.
        """
        if (file.is_download and not self.force) or not file.path or file.sha256 == last.sha256:
            return
        try:
            before = parse_version(self.workspace, last, self.rules)
        except Refusal:
            return
        if not is_cut_short(
            parsed, before, new_path=file.path, old_path=last.archived_path(self.workspace)
        ):
            return
        n_lost = before.n_rows - parsed.n_rows
        lacking = f"lacks its last {counted(n_lost, 'row')}" if n_lost > 0 else "ends within a row"
        text = f"is cut short: it is only the beginning of its last version, and {lacking}"
        if not self.force:
            remedy = (
                "Copy it again. If its end was deleted on purpose, run `broodline refresh --force`"
            )
            raise Refusal(Code.CUT_SHORT, text, remedy, file=file.label)
        remedy = "It was accepted because of --force"
        parsed.notices.append(Notice(Code.CUT_SHORT, text, remedy, place=Place(file.label)))

    def _refuse(
        self,
        version: FileVersion,
        notice: Notice,
        fallbacks: list[tuple[FileVersion, FileVersion]],
        status: FileStatus = FileStatus.REFUSED,
    ) -> list[_Candidate]:
        """Record the refusal, and return those of the fallbacks that can stand in.

        Each fallback is a last accepted version as it is to be loaded now, and as it was recorded.
        """
        standing_in = []
        for fallback, earlier in fallbacks:
            try:
                parsed = parse_version(self.workspace, fallback, self.rules)
                standing_in.append(_Candidate(parsed, earlier))
            except Refusal as refusal:
                notice = notice.adding(
                    f"Its last accepted version cannot be used either: {refusal}"
                )
        if standing_in:
            since = max(one.file.version.accepted_at for one in standing_in)
            notice = notice.adding(f"The version accepted on {since[:10]} stays in use.")
        self.loaded.refused.append(RefusedFile(version, notice, status))
        return standing_in


def _table_key(connection: Connection, files: Sequence[ParsedFile]) -> str:
    """Hash what decides a raw table's rows if its files agree: the files in order, and the `runs` table."""
    runs = connection.execute("from runs order by all").fetchall()
    return fingerprint.of_values(
        [(file.version.file_id, file.version.priority, file.parquet_sha256) for file in files], runs
    )


def _under_name_of(present: FileVersion, earlier: FileVersion) -> FileVersion:
    """Return the earlier content and options, under the file's present name and priority."""
    return replace(
        present, sha256=earlier.sha256, options=earlier.options, accepted_at=earlier.accepted_at
    )
