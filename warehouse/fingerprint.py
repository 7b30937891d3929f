"""Hashes that tell whether a file, a setting or a piece of code has changed."""

import hashlib
import json
from functools import cache
from pathlib import Path


def of_file(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def of_values(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


@cache
def of_code(*paths: Path) -> str:
    """The Python, SQL and dbt source in these files and folders."""
    found = [f for path in paths for f in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    files = [file for file in found if file.suffix in (".py", ".sql", ".yml")]
    return of_values([file.read_text(encoding="utf-8") for file in files])
