"""The scheduled flow. `python -m flows.schedule WORKSPACE` deploys it and runs it when it is due."""

import asyncio
import datetime as dt
import sys
import time
from contextlib import suppress
from typing import cast
from uuid import UUID

from prefect import flow, get_client
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.child_process import child_process
from flows.served import NIGHTLY_FLOW, deployment_name
from warehouse.releases.runs import recorded_runs
from warehouse.settings.cron import split_for_prefect
from warehouse.settings.load import load_settings
from warehouse.settings.schema import Schedule
from warehouse.workspace import Workspace

POLL_SECONDS = 3


@flow(name=NIGHTLY_FLOW, persist_result=False)
def nightly(folder: str) -> None:
    """Run a refresh in a new process, so that each night starts from the code and settings on disk.

    It first waits for any refresh that is running. Raises RuntimeError unless the exit code is 0 or 3.
    """
    while Workspace.at(folder).is_busy():
        time.sleep(POLL_SECONDS)
    with child_process("broodline", ["refresh", "--workspace", folder]) as process:
        if (code := process.wait()) not in (0, 3):
            raise RuntimeError(f"The refresh ended with code {code}. See `broodline status`.")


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
    """Deploy the nightly flow to Prefect and run it whenever it is due, until stopped.

    It replaces the workspace's earlier deployment, and starts one run at once if one is overdue.
    """
    from flows.schedule import nightly  # By its importable name, which Prefect stores.

    schedule = load_settings(workspace).schedule or Schedule()
    name = deployment_name(workspace)
    runner = Runner(name, query_seconds=POLL_SECONDS, prefetch_seconds=0, limit=1)
    with get_client(sync_client=True) as client:
        with suppress(ObjectNotFound):
            # The old deployment holds a late run for each night missed. One will do for them all.
            client.delete_deployment(client.read_deployment_by_name(f"{nightly.name}/{name}").id)
        deployment = runner.add_flow(
            nightly,
            name,
            schedules=[
                Cron(cron, timezone=schedule.timezone) for cron in split_for_prefect(schedule.cron)
            ],
            parameters={"folder": str(workspace.root)},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        if is_overdue(workspace, schedule, dt.datetime.now(dt.UTC)):
            print("A run is overdue, and starts now.", flush=True)
            client.create_flow_run_from_deployment(cast(UUID, deployment))
    print(
        f"The next run is at {schedule.next_after(dt.datetime.now(dt.UTC)):%Y-%m-%d %H:%M %Z}.",
        flush=True,
    )
    asyncio.run(runner.start())


if __name__ == "__main__":
    run_on_schedule(Workspace.at(sys.argv[1]))
