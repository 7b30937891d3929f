"""Keeps the results of work that could be done again. A damaged entry counts as none."""

import gzip
import json
import shutil
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic_core import from_json

from warehouse import fingerprint
from warehouse.workspace import Workspace, replacing


class Cache:
    """A folder of JSON values by key, under .broodline/cache."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        self.folder = workspace.folder("cache", name)

    def path(self, key: str, suffix: str = ".json.gz") -> Path:
        return self.folder / f"{key}{suffix}"

    def get(self, key: str) -> Any:
        """Return the value stored under this key, or None if it is missing or damaged."""
        try:
            # The gzip checksum catches damage that would still be valid JSON.
            # Pydantic's parser is three times as fast as Python's on a fit's many numbers.
            entry = from_json(gzip.decompress(self.path(key).read_bytes()))
        except (OSError, EOFError, ValueError, zlib.error):
            return None
        return entry["value"] if isinstance(entry, dict) and entry.get("key") == key else None

    def put(self, key: str, value: Any) -> None:
        """Store a JSON value under this key, replacing any earlier one."""
        packed = gzip.compress(json.dumps({"key": key, "value": value}).encode(), compresslevel=1)
        with replacing(self.path(key), durable=False) as draft:
            draft.write_bytes(packed)

    def keep_only(self, keys: Collection[str]) -> None:
        """Delete every entry whose key is not among these."""
        for path in self.folder.iterdir():
            if path.name.partition(".")[0] not in keys:
                path.unlink(missing_ok=True)


@contextmanager
def guarded_folder(workspace: Workspace, name: str) -> Iterator[Path]:
    """Yield a cache folder for another library to fill, first emptying it if it changed since last use."""
    folder, sums = workspace.folder("cache", name), Cache(workspace, "checksums")

    def contents() -> dict[str, str]:
        files = (path for path in folder.rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): fingerprint.of_file(path) for path in files}

    if contents() != sums.get(name):
        shutil.rmtree(folder)
        folder.mkdir()
    try:
        yield folder
    finally:
        sums.put(name, contents())
