"""Sends alerts, by the webhook or the command under [alerts]."""

import json
import subprocess
from collections.abc import Mapping
from enum import StrEnum, auto

from warehouse.errors import BroodlineError
from warehouse.notices import Code, Notice, warning_texts
from warehouse.releases.runs import Run, RunStatus
from warehouse.releases.store import current_release
from warehouse.settings.load import expand_variables, parse_document, validate
from warehouse.settings.schema import Alerts
from warehouse.workspace import SETTINGS_FILE, Workspace

TIMEOUT_SECONDS = 30
ALERTED_WARNINGS = {Code.STALE}
"""Warnings that are sent along with the problems, even without `on = "warnings"`."""


class Event(StrEnum):
    """Why an alert is sent."""

    FAILED = auto()
    PROBLEMS = auto()
    STALE = auto()
    STOPPED = auto()


def send_run_alerts(workspace: Workspace, run: Run) -> list[Notice]:
    """Alert if the run failed, or has what `on` under [alerts] asks for. Return the delivery errors.

    "failure" asks for nothing more, "problems" for problems and stale sources, and "warnings" for all.
    """
    if run.status == RunStatus.FAILED:
        return send_alert(workspace, Event.FAILED, [run.message, *run.problems], run)
    on = _alert_settings(workspace).on
    wanted = [n for n in run.notices if on == "warnings" or n.code in ALERTED_WARNINGS]
    lines = run.problems + warning_texts(wanted)
    return send_alert(workspace, Event.PROBLEMS, lines, run) if lines and on != "failure" else []


def send_alert(
    workspace: Workspace, event: Event, lines: list[str], run: Run | None = None
) -> list[Notice]:
    """Send these lines to the webhook and the command, where set. Return the delivery errors."""
    alerts = _alert_settings(workspace)
    report: dict[str, object] = {
        "text": "\n".join([f"Broodline in {workspace.root.name}: {event}", *lines[:20]]),
        "event": event,
        "workspace": workspace.root.name,
        "problems": lines,
    }
    if run:
        report |= {
            name: getattr(run, name) for name in ("run_id", "status", "exit_code", "release")
        }
    errors = []
    for name, send in (("webhook", _post), ("command", _run_command)):
        try:
            error = send(alerts, report, workspace) if getattr(alerts, name) else None
        except BroodlineError as raised:
            error = str(raised)
        if error:
            errors.append(Notice(Code.FAILED_ALERT, f"The alert's {name} failed: {error}"))
    return errors


def _alert_settings(workspace: Workspace) -> Alerts:
    """Return [alerts]. If the settings are broken, which needs an alert, use the last release's.

    If those cannot be read either, return the defaults, which send nothing.
    """
    current = current_release(workspace)
    for folder in (workspace.root, *([current.release.folder(workspace)] if current else [])):
        try:
            document = parse_document((folder / SETTINGS_FILE).read_bytes())
            return validate(Alerts, document.get("alerts", {}))
        except (OSError, BroodlineError):
            continue
    return Alerts()


def _post(alerts: Alerts, report: Mapping[str, object], workspace: Workspace) -> str | None:
    """Post the report to the webhook as JSON. Return why that failed, or None if it was delivered."""
    import httpx

    # A webhook's address is its secret, so no message holds it.
    try:
        address = expand_variables(alerts.webhook or "", "alerts.webhook")
        reply = httpx.post(address, json=report, timeout=TIMEOUT_SECONDS)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return type(error).__name__
    return None if reply.is_success else f"the server answered {reply.status_code}"


def _run_command(alerts: Alerts, report: Mapping[str, object], workspace: Workspace) -> str | None:
    """Run the alert's command in the workspace, with the report as JSON on its standard input.

    Returns why that failed, or None if it succeeded.
    """
    # No shell is involved, and the report goes in on standard input, so its text cannot be run.
    command = [expand_variables(word, "alerts.command") for word in alerts.command]
    try:
        done = subprocess.run(
            command,
            input=json.dumps(report).encode(),
            cwd=workspace.root,
            capture_output=True,
            timeout=TIMEOUT_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return getattr(error, "strerror", None) or "it took too long"
    return f"it ended with code {done.returncode}" if done.returncode else None
