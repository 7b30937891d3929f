"""Finds the files that a refresh should read: the named sources, then the inbox."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from warehouse import fingerprint
from warehouse.errors import printable, quoted, suggestion
from warehouse.kinds import KINDS
from warehouse.names import heading_key
from warehouse.reading.unpack import is_ignored
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Settings
from warehouse.settings.sources import ReadOptions, Source
from warehouse.workspace import Workspace

_KIND_FOLDERS = {heading_key(kind): kind for kind in KINDS}


@dataclass(frozen=True)
class Found:
    """A file to be read as one kind, or the reason why there is none to read."""

    label: str
    """Its name in messages and tables. It does not depend on where the workspace is."""
    options: ReadOptions | None
    path: Path | None = None
    priority: int = 0
    source: str = ""
    """The path or address of the [[sources]] entry that named it."""
    sha256: str = ""
    problem: str = ""
    is_download: bool = False
    turn: int = 0
    """Tells apart several readings of one file as one kind, such as its sheets."""

    @property
    def kind(self) -> str | None:
        return self.options.kind if self.options else None

    @property
    def slot(self) -> str:
        """What successive versions of a file have in common."""
        return f"{self.kind}|{self.label}|{self.turn}"


def discover(
    workspace: Workspace, settings: Settings, downloaded: Mapping[int, list[Found]] | None = None
) -> list[Found]:
    """`downloaded` holds the files of the sources with an address, by position."""
    found: list[Found] = []
    for position, source in enumerate(settings.sources):
        if source.path:
            found += _of_source(workspace, source, source.path, f"sources[{position + 1}]")
        found += (downloaded or {}).get(position, [])
    claimed = {(one.path.resolve(), one.kind) for one in found if one.path}
    named = {path for path, _ in claimed}
    for one in _of_inbox(workspace):
        path = one.path.resolve() if one.path else None
        if (path, one.kind) not in claimed and (one.kind or path not in named):
            found.append(one)
    turns: Counter[str] = Counter()
    numbered = []
    for one in found:
        numbered.append(replace(one, turn=turns[one.slot]))
        turns[one.slot] += 1
    return numbered


def hashed(files: list[Found]) -> list[Found]:
    hashes: dict[Path, str] = {}
    result = []
    for one in files:
        try:
            if one.path and one.options:
                hashes[one.path] = hashes.get(one.path) or fingerprint.of_file(one.path)
                one = replace(one, sha256=hashes[one.path])
        except OSError as error:
            problem = (
                f"{one.label}: cannot be opened ({error.strerror}). Check that it can be read."
            )
            one = replace(one, problem=problem)
        result.append(one)
    return result


def _of_source(workspace: Workspace, source: Source, pattern: str, place: str) -> Iterator[Found]:
    entry = Found(pattern, source.read_options(), None, source.priority, pattern)
    target = workspace.root / Path(expand_variables(pattern, place)).expanduser()
    if target.is_dir():
        base, paths = target, list(_files_under(target))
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
        problem = (
            f"{pattern}: is named in the settings ({place}), but is missing. "
            "Put it back, or correct or delete that entry."
        )
        yield replace(entry, problem=problem)


def _fixed_part(pattern: str) -> str:
    """The folders of a pattern that come before its first wildcard."""
    parts = pattern.replace("\\", "/").split("/")
    first = next((i for i, part in enumerate(parts) if set(part) & set("*?[")), len(parts))
    return "/".join(parts[:first])


def _matches(workspace: Workspace, pattern: str, place: str) -> tuple[Path, list[Path]]:
    fixed = _fixed_part(pattern)
    base = workspace.root / Path(expand_variables(fixed, place)).expanduser()
    rest = expand_variables(pattern[len(fixed) :].lstrip("/\\"), place)
    names = glob.glob(rest, root_dir=base, recursive=True) if rest else []  # noqa: PTH207
    paths = (base / name for name in sorted(names))
    return base, [path for path in paths if path.is_file() and not is_ignored(path.name)]


def _files_under(folder: Path) -> Iterator[Path]:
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


def _of_inbox(workspace: Workspace) -> Iterator[Found]:
    if not workspace.inbox.is_dir():
        return
    for path in _files_under(workspace.inbox):
        folder, *inside = path.relative_to(workspace.inbox).parts
        label = printable(path.relative_to(workspace.root).as_posix())
        kind = _KIND_FOLDERS.get(heading_key(folder)) if inside else None
        if path.stem.lower() == "readme":
            continue
        if kind:
            yield Found(label, ReadOptions(kind=kind), path)
        elif inside:
            problem = f"{label}: {quoted(folder)} is not an input kind. {suggestion(folder, KINDS)}"
            yield Found(label, None, path, problem=problem)
        else:
            problem = f"{label}: is in no kind's folder. Move it to inbox/<kind>/."
            yield Found(label, None, path, problem=problem)
