"""Tells someone, by the webhook or the command under [alerts]."""

import json
import subprocess
from typing import Any

from warehouse.errors import BroodlineError
from warehouse.releases import current
from warehouse.runs import Run
from warehouse.settings.load import expand_variables, parse_document, validate
from warehouse.settings.schema import Alerts
from warehouse.workspace import SETTINGS_FILE, Workspace

PATIENCE_SECONDS = 30


def _alerts(workspace: Workspace) -> Alerts:
    """Broken settings are a reason to tell someone, so those of the last release stand in."""
    state = current(workspace)
    for folder in (workspace.root, *([state.release.folder(workspace)] if state else [])):
        try:
            document = parse_document((folder / SETTINGS_FILE).read_bytes())
            return validate(Alerts, document.get("alerts", {}))
        except (OSError, BroodlineError):
            continue
    return Alerts()


def tell_of(workspace: Workspace, run: Run) -> list[str]:
    """Returns what went wrong in the telling."""
    on = _alerts(workspace).on
    noted = run.problems + [
        warning for warning in run.warnings if on == "warnings" or " is stale: " in warning
    ]
    if run.status == "failed":
        return tell(workspace, "failed", [run.message, *run.problems], run)
    return tell(workspace, "problems", noted, run) if noted and on != "failure" else []


def tell(workspace: Workspace, event: str, lines: list[str], run: Run | None = None) -> list[str]:
    alerts = _alerts(workspace)
    text = "\n".join([f"Broodline in {workspace.root.name}: {event}", *lines[:20]])
    about = (
        {name: getattr(run, name) for name in ("run_id", "status", "exit_code", "release")}
        if run
        else {}
    )
    report = {
        "text": text,
        "event": event,
        "workspace": workspace.root.name,
        "problems": lines,
        **about,
    }
    failures = []
    for name, send in (("webhook", _post), ("command", _run)):
        try:
            failure = send(alerts, report, workspace) if getattr(alerts, name) else None
        except BroodlineError as error:
            failure = str(error)
        failures += [f"The alert's {name} failed: {failure}"] if failure else []
    return failures


def _post(alerts: Alerts, report: dict[str, Any], workspace: Workspace) -> str | None:
    import httpx

    # A webhook's address is its secret, so no message holds it.
    try:
        address = expand_variables(alerts.webhook or "", "alerts.webhook")
        reply = httpx.post(address, json=report, timeout=PATIENCE_SECONDS)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return f"{type(error).__name__}."
    return None if reply.is_success else f"the server answered {reply.status_code}."


def _run(alerts: Alerts, report: dict[str, Any], workspace: Workspace) -> str | None:
    # No shell is involved, and the report goes in on standard input, so its text cannot be run.
    command = [expand_variables(word, "alerts.command") for word in alerts.command]
    try:
        done = subprocess.run(
            command, input=json.dumps(report).encode(), cwd=workspace.root, capture_output=True,
            timeout=PATIENCE_SECONDS,
        )  # fmt: skip
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"{getattr(error, 'strerror', None) or 'it took too long'}."
    return f"it ended with code {done.returncode}." if done.returncode else None
