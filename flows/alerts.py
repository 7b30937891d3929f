"""Sends alerts, by the webhook or the command under [alerts]."""

import json
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum, auto

from flows.alert_formats import build_body, choose_format
from warehouse.errors import BroodlineError
from warehouse.notices import Code, Notice, warning_texts
from warehouse.releases.runs import Run, RunStatus
from warehouse.releases.store import current_release
from warehouse.settings.load import expand_variables, parse_document, validate
from warehouse.settings.schema import Alerts
from warehouse.workspace import SETTINGS_FILE, Workspace

TIMEOUT_SECONDS = 30
MAX_LINES = 20
ALERTED_WARNINGS = {Code.STALE, Code.REMOVED_FIGURES}
"""Warnings that are sent along with the problems, even without `on = "warnings"`."""


class Event(StrEnum):
    """Why an alert is sent."""

    FAILED = auto()
    PROBLEMS = auto()
    STALE = auto()
    STOPPED = auto()
    TEST = auto()


@dataclass(frozen=True)
class Delivery:
    """What came of sending an alert to the "webhook" or the "command"."""

    receiver: str
    is_sent: bool
    answer: str


def send_run_alerts(
    workspace: Workspace, run: Run, *, unless_like: Run | None = None
) -> list[Notice]:
    """Alert if the run failed, or has what `on` under [alerts] asks for. Return the delivery errors.

    Nothing is sent if the run `unless_like` has already delivered all that this one has to say.
    """
    on = _alert_settings(workspace).on
    lines, told = _lines_to_send(run, on), set()
    if unless_like and all(notice.code != Code.FAILED_ALERT for notice in unless_like.notices):
        told = set(_lines_to_send(unless_like, on))
    event = Event.FAILED if run.status == RunStatus.FAILED else Event.PROBLEMS
    return [] if told.issuperset(lines) else send_alert(workspace, event, lines, run)


def _lines_to_send(run: Run, on: str) -> list[str]:
    """Return why the run failed, or else what `on` asks for.

    "failure" asks for nothing more, "problems" for problems, stale sources and removed figures, and
    "warnings" for all.
    """
    if run.status == RunStatus.FAILED:
        return [run.message, *run.problems]
    wanted = [n for n in run.notices if on == "warnings" or n.code in ALERTED_WARNINGS]
    return [] if on == "failure" else run.problems + warning_texts(wanted)


def send_alert(
    workspace: Workspace, event: Event, lines: list[str], run: Run | None = None
) -> list[Notice]:
    """Send these lines to the webhook and the command, where set. Return the delivery errors."""
    alerts = _alert_settings(workspace, has_failed=event == Event.FAILED)
    return [
        Notice(Code.FAILED_ALERT, f"The alert's {delivery.receiver} failed: {delivery.answer}")
        for delivery in deliver(workspace, alerts, event, lines, run)
        if not delivery.is_sent
    ]


def deliver(
    workspace: Workspace, alerts: Alerts, event: Event, lines: list[str], run: Run | None = None
) -> list[Delivery]:
    """Send these lines to each receiver in `alerts`, and return what each answered."""
    more = [f"And {len(lines) - MAX_LINES:,} more: see `broodline status`."] * (
        len(lines) > MAX_LINES
    )
    report: dict[str, object] = {
        "text": "\n".join(
            [f"Broodline in {workspace.root.name}: {event}", *lines[:MAX_LINES], *more]
        ),
        "mrkdwn": False,  # Slack would read the _ and * in names as emphasis.
        "event": event,
        "workspace": workspace.root.name,
        "problems": lines,
    }
    if run:
        report |= {
            name: getattr(run, name) for name in ("run_id", "status", "exit_code", "release")
        }
    deliveries = []
    for name, send in (("webhook", _post), ("command", _run_command)):
        try:
            if getattr(alerts, name):
                deliveries.append(Delivery(name, *send(alerts, report, workspace)))
        except BroodlineError as error:
            deliveries.append(Delivery(name, False, str(error).removesuffix(".")))
    return deliveries


def _alert_settings(workspace: Workspace, *, has_failed: bool = False) -> Alerts:
    """Return [alerts]. If the settings are broken, which needs an alert, use the last release's.

    Settings without [alerts] may have been emptied, so after a failure they count as broken too. If
    neither can be read, return the defaults, which send nothing.
    """
    folders = [workspace.root]
    with suppress(OSError):
        if current := current_release(workspace):
            folders.append(current.release.folder(workspace))
    for folder in folders:
        with suppress(OSError, BroodlineError):
            document = parse_document((folder / SETTINGS_FILE).read_bytes())
            if "alerts" in document or not has_failed:
                return validate(Alerts, document.get("alerts", {}))
    return Alerts()


def _post(alerts: Alerts, report: Mapping[str, object], workspace: Workspace) -> tuple[bool, str]:
    """Post the report to the webhook in its format. Return whether it was accepted, and the answer."""
    import httpx

    # A webhook's address is its secret, so no message holds it, nor a reply that might repeat it.
    try:
        address = expand_variables(alerts.webhook or "", "alerts.webhook")
        format = alerts.format or choose_format(address)
        reply = httpx.post(address, json=build_body(report, format), timeout=TIMEOUT_SECONDS)
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        return False, f"it could not be reached ({type(error).__name__})"
    answer = f"the server answered {reply.status_code} {httpx.codes.get_reason_phrase(reply.status_code)}"
    if reply.status_code == 202:
        answer += ", which only means that it was received. Look whether it was shown"
        answer += "" if format == "teams" else '. Teams shows it only with `format = "teams"`'
    return reply.is_success, answer


def _run_command(
    alerts: Alerts, report: Mapping[str, object], workspace: Workspace
) -> tuple[bool, str]:
    """Run the alert's command in the workspace, with the report as JSON on its standard input.

    Returns whether it succeeded, and how it ended.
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
        return False, getattr(error, "strerror", None) or "it took too long"
    return not done.returncode, f"it ended with code {done.returncode}"
