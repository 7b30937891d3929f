"""Looks after the record of flow runs on the Prefect server, through Prefect's client."""

import time
from collections.abc import Collection
from contextlib import suppress

import httpx
from prefect import State, get_client
from prefect.client.schemas.filters import (
    ArtifactFilter,
    ArtifactFilterFlowRunId,
    FlowRunFilter,
    FlowRunFilterId,
    FlowRunFilterName,
    FlowRunFilterStartTime,
)
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import PrefectException
from prefect.logging.handlers import APILogHandler
from prefect.runtime import flow_run
from prefect.states import Cancelled, Crashed

from warehouse.releases.runs import RunStatus, recorded_runs
from warehouse.workspace import Workspace

RUNS_KEPT = 50
"""How many flow runs the server keeps. `ops.runs` and the runs' own logs are the lasting record."""
CATCH_UP_SECONDS = 5
_STARTED = FlowRunFilter(start_time=FlowRunFilterStartTime(is_null_=False))


def introduce_run(workspace: Workspace, run_id: str) -> None:
    """Name the running flow run after the refresh, and close that of any recent one that was killed."""
    with get_client(sync_client=True) as client:
        client.set_flow_run_name(flow_run.id, run_id)
    earlier = recorded_runs(workspace, last=3)
    if killed := [run.run_id for run in earlier if run.status == RunStatus.INTERRUPTED]:
        _set_state(killed, Crashed(message="Its process was stopped."))


def cancel_run(run_id: str, reason: str) -> None:
    """Show this refresh's flow run as cancelled, and not as failed."""
    _set_state([run_id], Cancelled(message=reason))


def _set_state(names: Collection[str], state: State) -> None:
    with suppress(PrefectException, httpx.HTTPError), get_client(sync_client=True) as client:
        named = FlowRunFilter(name=FlowRunFilterName(any_=list(names)))
        for run in client.read_flow_runs(flow_run_filter=named):
            if run.state_type != state.type:
                client.set_flow_run_state(run.id, state.model_copy(), force=True)


def forget_old_runs() -> None:
    """Delete the flow runs before the last RUNS_KEPT, with their tasks, logs and artifacts."""
    with suppress(PrefectException, httpx.HTTPError), get_client(sync_client=True) as client:
        for run in client.read_flow_runs(
            flow_run_filter=_STARTED, sort=FlowRunSort.START_TIME_DESC, offset=RUNS_KEPT, limit=10
        ):
            its_own = ArtifactFilter(flow_run_id=ArtifactFilterFlowRunId(any_=[run.id]))
            for artifact in client.read_artifacts(artifact_filter=its_own):
                client.delete_artifact(artifact.id)
            client.delete_flow_run(run.id)


def wait_for_last_run() -> None:
    """Wait briefly until the server has the logs and the tasks of the last run, which are sent behind it."""
    deadline = time.monotonic() + CATCH_UP_SECONDS
    with suppress(PrefectException, httpx.HTTPError), get_client(sync_client=True) as client:
        APILogHandler().flush()
        runs = client.read_flow_runs(
            flow_run_filter=_STARTED, sort=FlowRunSort.START_TIME_DESC, limit=1
        )
        last = FlowRunFilter(id=FlowRunFilterId(any_=[run.id for run in runs]))
        while runs and time.monotonic() < deadline:
            tasks = client.read_task_runs(flow_run_filter=last)
            if tasks and all(task.state and task.state.is_final() for task in tasks):
                return
            time.sleep(0.05)
