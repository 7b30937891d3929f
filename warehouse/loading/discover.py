"""Finds the files that a refresh should read: the named sources, then the inbox."""

import glob
import os
import re
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from warehouse import fingerprint
from warehouse.archive import FileVersion, source_key
from warehouse.kinds import KINDS
from warehouse.names import heading_key
from warehouse.notices import Code, Notice, Place, Severity
from warehouse.reading.unpack import is_ignored
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Settings
from warehouse.settings.sources import ReadOptions, Source
from warehouse.wording import printable, quoted, suggestion
from warehouse.workspace import Workspace

_KIND_FOLDERS = {heading_key(kind): kind for kind in KINDS}


@dataclass(frozen=True, kw_only=True)
class InputFile:
    """A file to be read as one kind, or the reason why there is none to read."""

    label: str
    """Its name in messages and tables. It does not depend on where the workspace is."""
    options: ReadOptions | None = None
    path: Path | None = None
    priority: int = 0
    source: str = ""
    """The path or address of the [[sources]] entry that named it."""
    sha256: str = ""
    problem: Notice | None = None
    is_download: bool = False
    is_one_year: bool = False
    """Whether it is one year of a source that is downloaded year by year, and so may be empty."""
    occurrence: int = 0
    """Tells apart several readings of one file as one kind, such as its sheets."""

    @property
    def kind(self) -> str | None:
        return self.options.kind if self.options else None

    @property
    def source_key(self) -> str:
        """The text that identifies the file across its versions: its kind, label and occurrence."""
        return source_key(self.kind, self.label, self.occurrence)

    def version(self, accepted_at: str) -> FileVersion:
        """Return the record of this file's present content and options."""
        options = self.options.model_dump(exclude_defaults=True) if self.options else {"kind": None}
        return FileVersion(
            kind=self.kind,
            label=self.label,
            occurrence=self.occurrence,
            source=self.source,
            sha256=self.sha256,
            options=options,
            priority=self.priority,
            accepted_at=accepted_at,
            is_download=self.is_download,
        )

    def refused(self, code: Code, text: str, remedy: str) -> "InputFile":
        """Return a copy that carries the reason why it cannot be read."""
        return replace(
            self, problem=Notice(code, text, remedy, Severity.REFUSAL, Place(self.label))
        )


def without_year(label: str) -> str:
    """Return the label of one year's download without its year, which leaves the name of its source."""
    return re.sub(r" \d{4}$", "", label)


def discover_files(
    workspace: Workspace,
    settings: Settings,
    downloaded: Mapping[int, list[InputFile]] | None = None,
) -> list[InputFile]:
    """List the files of the [[sources]] entries, then the other files in the inbox.

    `downloaded` holds the files of the entries that have an address, by the entry's position. Missing
    and misplaced files are listed too, each with its `problem`.
    """
    found: list[InputFile] = []
    for position, source in enumerate(settings.sources):
        if source.path:
            found += _files_of_source(workspace, source, source.path, f"sources[{position + 1}]")
        found += (downloaded or {}).get(position, [])
    claimed = {(one.path.resolve(), one.kind) for one in found if one.path}
    named = {path for path, _ in claimed}
    for one in _files_of_inbox(workspace):
        path = one.path.resolve() if one.path else None
        if (path, one.kind) not in claimed and (one.kind or path not in named):
            found.append(one)
    n_seen: Counter[str] = Counter()
    numbered = []
    for one in found:
        numbered.append(replace(one, occurrence=n_seen[one.source_key]))
        n_seen[one.source_key] += 1
    return numbered


def hash_files(files: list[InputFile]) -> list[InputFile]:
    """Return the files with the hash of their content, or with the reason why they cannot be opened."""
    hashes: dict[Path, str] = {}
    result = []
    for one in files:
        try:
            if one.path and one.options:
                hashes[one.path] = hashes.get(one.path) or fingerprint.of_file(one.path)
                one = replace(one, sha256=hashes[one.path])
        except OSError as error:
            text = f"cannot be opened ({error.strerror})"
            one = one.refused(Code.UNREADABLE_FILE, text, "Check that it can be read")
        result.append(one)
    return result


def _files_of_source(
    workspace: Workspace, source: Source, pattern: str, place: str
) -> Iterator[InputFile]:
    """Yield the files that a source's path, folder or pattern names, or one refused entry if there are none.

    `place` is where the source is in the settings, for messages.
    """
    entry = InputFile(
        label=pattern, options=source.read_options(), priority=source.priority, source=pattern
    )
    target = workspace.root / Path(expand_variables(pattern, place)).expanduser()
    if target.is_dir():
        base, paths = target, list(files_under(target))
    elif target.exists():
        base, paths = target, [target]
    else:
        base, paths = _matches(workspace, pattern, place)
    for path in paths:
        if path.is_relative_to(workspace.root) and ".." not in path.parts:
            label = path.relative_to(workspace.root).as_posix()
        else:
            fixed = pattern if base == target else _fixed_part(pattern)
            label = (
                fixed
                if path == base
                else f"{fixed.rstrip('/')}/{path.relative_to(base).as_posix()}"
            )
        yield replace(entry, label=printable(label), path=path)
    if not paths:
        yield entry.refused(
            Code.MISSING_FILE,
            f"is named in the settings ({place}), but is missing",
            "Put it back, or correct or delete that entry",
        )


def _fixed_part(pattern: str) -> str:
    """Return the pattern up to its first part with a wildcard, with forward slashes.

    That is the whole pattern if it has no wildcard, and "" if its first part has one.
    """
    parts = pattern.replace("\\", "/").split("/")
    first = next((i for i, part in enumerate(parts) if set(part) & set("*?[")), len(parts))
    return "/".join(parts[:first])


def _matches(workspace: Workspace, pattern: str, place: str) -> tuple[Path, list[Path]]:
    """Return a pattern's folder before its first wildcard, and the files that match, without ignored ones."""
    fixed = _fixed_part(pattern)
    base = workspace.root / Path(expand_variables(fixed, place)).expanduser()
    rest = expand_variables(pattern[len(fixed) :].lstrip("/\\"), place)
    names = glob.glob(rest, root_dir=base, recursive=True) if rest else []  # noqa: PTH207
    paths = (base / name for name in sorted(names))
    return base, [path for path in paths if path.is_file() and not is_ignored(path.name)]


def files_under(folder: Path) -> Iterator[Path]:
    """Yield the files at any depth in a folder, following links, without hidden or temporary ones.

    Broken links are included. Raises OSError if a folder cannot be read.
    """

    def fail(error: OSError) -> None:
        raise error

    seen = set()
    for parent, folders, names in os.walk(folder, followlinks=True, onerror=fail):
        real = Path(parent).resolve()
        folders[:] = [] if real in seen else sorted(f for f in folders if not is_ignored(f))
        if real not in seen:
            paths = (Path(parent, name) for name in sorted(names) if not is_ignored(name))
            # A broken link is reported later; a pipe or device would never end.
            yield from (path for path in paths if path.is_file() or not path.exists())
        seen.add(real)


def _files_of_inbox(workspace: Workspace) -> Iterator[InputFile]:
    """Yield the inbox's files, other than READMEs. One in no input kind's folder is marked as refused."""
    if not workspace.inbox.is_dir():
        return
    for path in files_under(workspace.inbox):
        folder, *inside = path.relative_to(workspace.inbox).parts
        label = printable(path.relative_to(workspace.root).as_posix())
        kind = _KIND_FOLDERS.get(heading_key(folder)) if inside else None
        if path.stem.lower() == "readme":
            continue
        file = InputFile(label=label, path=path)
        if kind:
            yield replace(file, options=ReadOptions(kind=kind))
        elif inside:
            text = f"{quoted(folder)} is not an input kind"
            yield file.refused(Code.MISPLACED_FILE, text, suggestion(folder, KINDS))
        else:
            yield file.refused(
                Code.MISPLACED_FILE, "is in no kind's folder", "Move it to inbox/<kind>/"
            )


def warn_of_stale_files(settings: Settings, files: list[InputFile]) -> Iterator[Notice]:
    """Yield a warning for each source on disk whose newest file is older than its `stale_days`."""
    for source in settings.sources:
        paths = [f.path for f in files if f.path and f.sha256 and f.source == source.path]
        if paths and source.stale_days:
            age = (time.time() - max(path.stat().st_mtime for path in paths)) / 86400
            if age > source.stale_days:
                text = f"{source.path} is stale: it has not changed for {age:.0f} days"
                yield Notice(Code.STALE, text)
