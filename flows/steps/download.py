"""The flow's first step: gathering the settings and files."""

import logging

from flows.inputs import Inputs, gather_inputs
from flows.steps.reporting import log_notices, step
from flows.steps.values import Build
from warehouse.wording import counted
from warehouse.workspace import Workspace

logger = logging.getLogger(__name__)


@step
def download(
    workspace: Workspace, run_id: str, gathered: Inputs | None, *, offline: bool, force: bool
) -> Build:
    """Read the settings, download the sources, and hash every file, unless they are already `gathered`."""
    inputs = gathered or gather_inputs(workspace, offline=offline, force=force)
    n_downloads = sum(file.is_download for file in inputs.files)
    logger.info(
        "Found %s on disk, %s and %s.",
        counted(len(inputs.files) - n_downloads, "file"),
        counted(n_downloads, "download"),
        counted(len(inputs.dbt_files), "dbt file"),
    )
    log_notices(inputs.notices)
    return Build(workspace=workspace, run_id=run_id, inputs=inputs, force=force)
