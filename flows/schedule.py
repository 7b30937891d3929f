"""`python -m flows.schedule WORKSPACE` deploys the flow, and runs it in a new process whenever it is due."""

import asyncio
import datetime as dt
import sys
from contextlib import suppress
from typing import cast
from uuid import UUID

from prefect import get_client
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.flow import refresh_workspace
from flows.logs import log_serving, serving
from flows.served import FLOW_NAME, deployment_name
from warehouse.releases.runs import recorded_runs
from warehouse.settings.cron import split_for_prefect
from warehouse.settings.load import load_settings
from warehouse.settings.schema import Schedule
from warehouse.workspace import Workspace

POLL_SECONDS = 3
_EARLIER_FLOW_NAME = "broodline-nightly"
"""A user's own server may still have a deployment under this name, which nothing would run."""


def is_overdue(workspace: Workspace, schedule: Schedule, now: dt.datetime) -> bool:
    """Return whether a scheduled time has passed since the last finished run began, or none has finished."""
    ended = [run for run in recorded_runs(workspace, last=20) if run.finished_at]
    if not ended:
        return True
    return (
        schedule.next_after(dt.datetime.fromisoformat(ended[-1].started_at).replace(tzinfo=dt.UTC))
        <= now
    )


def run_on_schedule(workspace: Workspace) -> None:
    """Deploy the flow to Prefect and run it whenever it is due, until stopped.

    It replaces the workspace's earlier deployment, and starts one run at once if one is overdue.
    """
    schedule = load_settings(workspace).schedule or Schedule()
    name = deployment_name(workspace)
    runner = Runner(name, query_seconds=POLL_SECONDS, prefetch_seconds=0, limit=1)
    with get_client(sync_client=True) as client:
        for flow in (FLOW_NAME, _EARLIER_FLOW_NAME):
            with suppress(ObjectNotFound):
                # The old deployment holds a late run for each night missed. One will do for them all.
                client.delete_deployment(client.read_deployment_by_name(f"{flow}/{name}").id)
        deployment = runner.add_flow(
            refresh_workspace,
            name,
            schedules=[
                Cron(cron, timezone=schedule.timezone) for cron in split_for_prefect(schedule.cron)
            ],
            parameters={"workspace": str(workspace.root)},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        if is_overdue(workspace, schedule, dt.datetime.now(dt.UTC)):
            serving.info("A run is overdue, and starts now.")
            client.create_flow_run_from_deployment(cast(UUID, deployment))
    when = schedule.next_after(dt.datetime.now(dt.UTC))
    serving.info("The next run is at %s.", f"{when:%Y-%m-%d %H:%M %Z}")
    asyncio.run(runner.start())


if __name__ == "__main__":
    log_serving()
    run_on_schedule(Workspace.at(sys.argv[1]))
