"""Hashes that tell whether a file, a setting or a piece of code has changed."""

import hashlib
import json
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path


def of_file(path: Path) -> str:
    """Return the SHA-256 hash of a file's content."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def of_values(*values: object) -> str:
    """Return a hash of values that can be written as JSON. The order of a mapping does not count."""
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


@cache
def of_code(*paths: Path) -> str:
    """Return a hash of the .py, .sql and .yml files at or under these paths, read once per process."""
    found = [f for path in paths for f in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    files = [file for file in found if file.suffix in (".py", ".sql", ".yml")]
    return of_values([file.read_text(encoding="utf-8") for file in files])


@cache
def of_libraries(*names: str) -> str:
    """Return a hash of the installed versions of Python and of these packages."""
    return of_values(platform.python_version(), {name: version(name) for name in names})
