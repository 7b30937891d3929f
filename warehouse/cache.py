"""Work that can be done again. A damaged entry is the same as none."""

import gzip
import json
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from warehouse.workspace import Workspace, replacing


class Cache:
    def __init__(self, workspace: Workspace, name: str) -> None:
        self.folder = workspace.folder("cache", name)

    def path(self, key: str, suffix: str = ".json.gz") -> Path:
        return self.folder / f"{key}{suffix}"

    def get(self, key: str) -> Any:
        try:
            # The gzip checksum catches damage that would still be valid JSON.
            entry = json.loads(gzip.decompress(self.path(key).read_bytes()))
        except (OSError, EOFError, ValueError, zlib.error):
            return None
        return entry["value"] if isinstance(entry, dict) and entry.get("key") == key else None

    def put(self, key: str, value: Any) -> None:
        packed = gzip.compress(json.dumps({"key": key, "value": value}).encode(), compresslevel=1)
        with replacing(self.path(key), durable=False) as draft:
            draft.write_bytes(packed)

    def keep_only(self, keys: Collection[str]) -> None:
        for path in self.folder.iterdir():
            if path.name.partition(".")[0] not in keys:
                path.unlink(missing_ok=True)
