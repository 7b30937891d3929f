"""The functions of `import broodline`. Each imports its work late, so that the import is quick."""

import json
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flows.child_process import child_process
from warehouse.errors import BroodlineError
from warehouse.notices import Notice, Severity
from warehouse.releases.runs import Run
from warehouse.workspace import Workspace

if TYPE_CHECKING:
    import duckdb
    import pandas as pd

AnyPath = str | os.PathLike[str]


class ReadWarning(UserWarning):
    """Something in a file that `read` loaded, but that someone should look at.

    Attributes:
        notice: The warning's code, place, text and remedy.
    """

    def __init__(self, notice: Notice) -> None:
        super().__init__(notice)
        self.notice = notice


def refresh(workspace: AnyPath = ".", *, offline: bool = False, force: bool = False) -> Run:
    """Load, build, check, fit and publish a workspace, as `broodline refresh` does.

    The work is done in another process, which writes its progress to standard error.

    Args:
        workspace: The folder that holds broodline.toml.
        offline: Skip the downloads, and use the copies from earlier refreshes.
        force: Build even if nothing has changed. This also ends a rollback, and accepts files that
            are cut short and the loss of most stocks or all analyses.

    Returns:
        The record of the refresh, with `exit_code`, `status`, `problems` and `warnings`. A refresh
        that published nothing is returned too, with the status "failed" and the reason in `message`.

    Raises:
        BroodlineError: The folder is not a workspace, another refresh holds it, or the process died.
    """
    folder = Workspace.at(workspace)
    folder.require()
    arguments = [str(folder.root), *["--offline"] * offline, *["--force"] * force]
    with child_process("broodline.refresh_process", arguments, capture_output=True) as process:
        assert process.stdout
        with process.stdout as output:
            line = output.readline()
        process.wait()
    if not line:
        raise BroodlineError(
            f"The refresh of {folder.root} was stopped, with exit code {process.returncode}. "
            "The last release stays. Run it again, or see `broodline status`."
        )
    reply = json.loads(line)
    if "error" in reply:
        raise BroodlineError(reply["error"])
    return Run.from_json(reply)


def connect(workspace: AnyPath = ".", *, release: str | None = None) -> "duckdb.DuckDBPyConnection":
    """Open a workspace's published release for reading.

    Args:
        workspace: The folder that holds broodline.toml.
        release: An earlier release: its id, or "previous".

    Returns:
        A DuckDB connection, which cannot change the release. It keeps showing the same release
        after a refresh; connect again for the new one. Close it, or use it in a `with` block.

    Raises:
        BroodlineError: The folder is not a workspace, or has no such release.
    """
    from warehouse.releases.published import connect_to_release

    return connect_to_release(Workspace.at(workspace), release, is_sandboxed=False)


def read(
    file: AnyPath, kind: str, *, workspace: AnyPath | None = None, **options: Any
) -> "pd.DataFrame":
    """Return a file's rows as a refresh would take them, as `broodline read` does.

    Args:
        file: A table as people or agencies save it: text, a workbook or JSON, perhaps packed.
        kind: The input kind, such as "weir_counts".
        workspace: A workspace whose aliases, corrections and entry for this file should apply.
        **options: Any key of [[sources]] that says how to read, such as `values={"stock": "Karluk"}`,
            `columns` or `sheet`.

    Returns:
        A data frame with the kind's columns.

    Raises:
        Refusal: The file cannot be loaded. The message names the place and the remedy.
        SettingsError: The kind or an option is not valid.
        BroodlineError: `workspace` is not a workspace.

    Warns:
        ReadWarning: For each thing in the file that someone should look at.
    """
    from broodline.commands.read import read_rows

    folder = None if workspace is None else Workspace.at(workspace)
    rows, notices = read_rows(Path(file).expanduser(), kind, options, folder)
    for notice in notices:
        if notice.severity == Severity.WARNING:
            warnings.warn(ReadWarning(notice), stacklevel=2)
    return rows
