"""A workspace's own dbt models, tests, macros and seeds, as files."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from warehouse.loading.discover import files_under

DbtFiles = Mapping[str, bytes]
"""The content of each file, by its path within the dbt folder, such as "models/escapement.sql"."""
DBT_PARTS = ("models", "tests", "macros", "seeds")
_SUFFIXES = (".sql", ".py", ".yml", ".yaml", ".md", ".csv")


def list_dbt_files(folder: Path) -> list[Path]:
    """Return the files in a dbt folder that dbt would read."""
    parts = [folder / part for part in DBT_PARTS if (folder / part).is_dir()]
    found = (path for part in parts for path in files_under(part))
    return [path for path in found if path.suffix.lower() in _SUFFIXES and path.is_file()]


def read_dbt_files(folder: Path) -> DbtFiles:
    """Return the files in a dbt folder that dbt would read; {} if there is no such folder."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in list_dbt_files(folder)
    }


def write_dbt_files(folder: Path, files: DbtFiles) -> None:
    """Replace the folder's models, tests, macros and seeds with these files."""
    for part in DBT_PARTS:
        shutil.rmtree(folder / part, ignore_errors=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
