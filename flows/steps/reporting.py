"""How the steps appear in Prefect: as tasks that are never cached, with logs and artifacts."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence

import httpx
from prefect import task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import PrefectException
from prefect.runtime import flow_run, task_run

from warehouse.notices import Notice
from warehouse.wording import counted

MAX_ARTIFACT_ROWS = 100
logger = logging.getLogger(__name__)


def _name_task_run() -> str:
    """Return the task's name, with that of the analysis or series that it fits."""
    return f"{task_run.task_name} {task_run.parameters.get('name', '')}".strip()


step = task(task_run_name=_name_task_run, cache_policy=NO_CACHE, persist_result=False)
"""Makes a function a task. The workspace has caches of its own, which go by content."""


def log_notices(notices: Iterable[Notice]) -> None:
    """Log each refusal and failure as an error, and each other notice as a warning."""
    for notice in notices:
        logger.log(logging.ERROR if notice.is_problem else logging.WARNING, "%s", notice)


def leave_table(key: str, summary: str, rows: Sequence[Mapping[str, object]]) -> None:
    """Log a summary, and leave it with the first rows as a table artifact of the running task.

    The release does not depend on it, so a failure is only logged. `summary` must hold no user's text,
    since Prefect shows it as Markdown.
    """
    logger.info("%s", summary)
    if not flow_run.id:
        return
    if len(rows) > MAX_ARTIFACT_ROWS:
        summary += f" The first {MAX_ARTIFACT_ROWS} of {counted(len(rows), 'row')} are shown."
    try:
        create_table_artifact(
            [dict(row) for row in rows[:MAX_ARTIFACT_ROWS]],
            key=re.sub(r"[^a-z0-9]+", "-", key.lower()).strip("-")[:100],
            description=summary,
        )
    except (PrefectException, httpx.HTTPError) as error:
        logger.warning("Prefect did not take the artifact %s: %s", key, type(error).__name__)
