"""How other commands find the Prefect server of a running `serve`, and ask it about the schedule."""

import base64
import json
import os
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum, auto
from pathlib import Path

from filelock import FileLock, Timeout

from warehouse import fingerprint
from warehouse.errors import BroodlineError
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Settings
from warehouse.workspace import Workspace, write_whole

FLOW_NAME = "broodline-refresh"


@dataclass(frozen=True)
class Served:
    """A server's address, and the "user:password" that it asks for."""

    url: str
    credential: str


class ScheduleState(StrEnum):
    """What `serve`'s Prefect server says of the nightly refresh."""

    ACTIVE = auto()
    PAUSED = auto()
    NOT_DEPLOYED = auto()
    NOT_SERVED = auto()
    UNKNOWN = auto()


def deployment_name(workspace: Workspace) -> str:
    """Return the name of this workspace's deployment of the flow."""
    return f"workspace-{fingerprint.of_values(str(workspace.root))[:8]}"


@contextmanager
def announcing(workspace: Workspace, served: Served) -> Iterator[None]:
    """Let this user's other commands find the server until the block ends.

    The credential goes in a file that only its owner can read.
    """
    folder = workspace.folder("prefect")
    secret = folder / "credential"
    secret.unlink(missing_ok=True)
    with os.fdopen(os.open(secret, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        file.write(served.credential)
    write_whole(folder / "serving", served.url)
    try:
        with FileLock(folder / "serving.lock"):
            yield
    finally:
        secret.unlink(missing_ok=True)


def find_served(workspace: Workspace) -> Served | None:
    """Return the server of a running `serve`, or None if there is none that this user may use.

    The files count only while their writer holds the lock, since a dead one's port may be anyone's.
    """
    folder = workspace.state / "prefect"
    try:
        if _is_held(folder / "serving.lock"):
            return Served(
                *((folder / name).read_text("utf-8") for name in ("serving", "credential"))
            )
    except OSError:
        pass
    return None


def _is_held(lock: Path) -> bool:
    """Return whether some process holds this lock. Raises OSError if that cannot be tried."""
    try:
        if lock.exists():
            with FileLock(lock, timeout=0):
                pass
    except Timeout:
        return True
    return False


def ask_schedule(workspace: Workspace, settings: Settings) -> tuple[ScheduleState, list[str]]:
    """Ask the server that `serve` uses whether the nightly refresh will run, and on which cron schedules."""
    try:
        if not _is_held(workspace.state / "serve_lock"):
            return ScheduleState.NOT_SERVED, []
        if not (request := _deployment_request(workspace, settings)):
            return ScheduleState.UNKNOWN, []
        with urllib.request.urlopen(request, timeout=5) as reply:
            deployment = json.load(reply)
        crons = [one["schedule"].get("cron") for one in deployment["schedules"] if one["active"]]
    except urllib.error.HTTPError as error:
        return ScheduleState.NOT_DEPLOYED if error.code == 404 else ScheduleState.UNKNOWN, []
    except (OSError, ValueError, KeyError, TypeError, BroodlineError):
        return ScheduleState.UNKNOWN, []
    return (
        ScheduleState.ACTIVE if crons and not deployment.get("paused") else ScheduleState.PAUSED
    ), crons


def _deployment_request(workspace: Workspace, settings: Settings) -> urllib.request.Request | None:
    """Return the request for the workspace's deployment, or None if its server cannot be found."""
    served, key = find_served(workspace), None
    if not served and settings.prefect.api_url:
        url = expand_variables(settings.prefect.api_url, "prefect.api_url").rstrip("/")
        served = Served(url, os.environ.get("PREFECT_API_AUTH_STRING", ""))
        key = os.environ.get("PREFECT_API_KEY")
    if not served:
        return None
    path = f"deployments/name/{FLOW_NAME}/{deployment_name(workspace)}"
    request = urllib.request.Request(f"{served.url}/{path}")
    basic = served.credential and f"Basic {base64.b64encode(served.credential.encode()).decode()}"
    if basic or key:
        request.add_unredirected_header("Authorization", basic or f"Bearer {key}")
    return request
