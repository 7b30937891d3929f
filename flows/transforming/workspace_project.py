"""Lays out a workspace's dbt files as a project, and leaves out those that dbt cannot parse."""

import codecs
import re
import shutil
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from dbt_project import PROJECT
from warehouse.loading.dbt_files import DbtFiles, write_dbt_files

PACKAGE = "workspace"
"""The name of that project."""


def lay_out_project(folder: Path, files: DbtFiles) -> Path:
    """Make the folder a dbt project of these files, with Broodline's as a package, and return it."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(PROJECT / "workspace", folder, copy_function=shutil.copyfile)
    others = shutil.ignore_patterns("workspace", "profiles.yml", "*.py", "__pycache__", ".*")
    shutil.copytree(
        PROJECT, folder / "dbt_packages/broodline", ignore=others, copy_function=shutil.copyfile
    )
    write_dbt_files(folder, {name: _as_utf8(content) for name, content in files.items()})
    return folder


def _as_utf8(content: bytes) -> bytes:
    """Return a file as Windows editors may save it in UTF-8 without a mark, which is all that dbt reads."""
    if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return content.decode("utf-16", errors="replace").encode()
    try:
        return content.decode("utf-8-sig").encode()
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace").encode()


def find_named_files(message: str, names: Collection[str]) -> list[str]:
    """Return the files that one of dbt's messages is about: by path, else by file name, else by model."""
    text = message.replace("\\", "/")
    for spell in (
        lambda path: str(path),
        lambda path: path.name,
        lambda path: f"{PACKAGE}.{path.stem}",
        lambda path: f'"{path.stem}"',
    ):
        patterns = {name: re.escape(spell(PurePosixPath(name))) for name in names}
        if found := [n for n, one in patterns.items() if re.search(rf"(?<!\w){one}(?!\w)", text)]:
            return found
    return []
