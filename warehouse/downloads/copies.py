"""The local copy of each download, and what to say when it could not be renewed."""

import datetime as dt
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from warehouse import fingerprint
from warehouse.downloads.services import SERVICES, Address, addresses
from warehouse.errors import counted
from warehouse.loading.discover import Found
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Downloads, Settings
from warehouse.settings.sources import Source
from warehouse.workspace import Workspace, days_since, now, replacing, write_whole

CLOSED_YEAR_DAYS = 30
"""How often a year before last is asked for again."""


@dataclass
class Fetched:
    files: dict[int, list[Found]] = field(default_factory=dict)
    """By the source's position in the settings."""
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _Copy:
    def __init__(self, workspace: Workspace, address: Address) -> None:
        self.path = workspace.folder("downloads") / fingerprint.of_values(address.label)[:16]
        self.record_path = self.path.with_suffix(".json")
        try:
            self.record: dict[str, Any] = json.loads(self.record_path.read_text(encoding="utf-8"))
            if fingerprint.of_file(self.path) != self.record["sha256"]:
                self.record = {}
        except (OSError, ValueError, KeyError, TypeError):
            self.record = {}

    def age(self, since: str) -> int:
        return int(days_since(self.record[since]))

    def renew(
        self, url: str, headers: dict[str, str], settings: Downloads, *, force: bool
    ) -> str | None:
        """Returns why it failed, if it did."""
        from warehouse.downloads.http import Failed, download

        request = fingerprint.of_values(url)
        is_same_request = self.record.get("request") == request and not force
        try:
            with replacing(self.path) as draft:
                asking = self.record["validators"] if is_same_request else {}
                validators = download(url, headers | asking, draft, settings)
                if validators is None:
                    draft.write_bytes(self.path.read_bytes())
                elif is_same_request and _is_cut_from(draft, self.path):
                    raise Failed(
                        "the reply is the last one cut short. If the source really has dropped "
                        "its last rows, run `broodline refresh --force`"
                    )
        except Failed as failure:
            return str(failure)
        sha256 = fingerprint.of_file(self.path)
        if sha256 != self.record.get("sha256"):
            self.record["changed_at"] = now()
        self.record |= {"sha256": sha256, "request": request, "checked_at": now()}
        if validators is not None:
            self.record["validators"] = validators
        write_whole(self.record_path, json.dumps(self.record))
        return None


def _is_cut_from(new: Path, old: Path) -> bool:
    """A server that gives no length can stop early without any sign but this."""
    if new.stat().st_size >= old.stat().st_size - 2:
        return False
    with new.open("rb") as shorter, old.open("rb") as longer:
        return all(
            chunk == longer.read(len(chunk)) for chunk in iter(lambda: shorter.read(2**20), b"")
        )


def fetch(
    workspace: Workspace,
    settings: Settings,
    tell: Callable[[str], None],
    *,
    offline: bool,
    force: bool = False,
) -> Fetched:
    fetched, today = Fetched(), dt.date.today()
    failures: dict[str, str | None] = {}
    for position, source in enumerate(settings.sources):
        for address in () if source.path else addresses(source, today):
            copy = _Copy(workspace, address)
            is_closed = address.year is not None and address.year < today.year - 1
            is_recent = copy.record and is_closed and copy.age("checked_at") < CLOSED_YEAR_DAYS
            if not offline and (force or not is_recent) and address.label not in failures:
                tell(f"Downloading {address.label}")
                place = f"sources[{position + 1}]"
                url, headers = expand_variables(address.url, place), _headers(source, place)
                failures[address.label] = copy.renew(url, headers, settings.downloads, force=force)
            found = _found(source, address, copy, failures.get(address.label), fetched)
            fetched.files.setdefault(position, []).append(found)
            if copy.record and not is_closed:
                fetched.warnings += _stale(source, address, copy, settings)
    return fetched


def _headers(source: Source, place: str) -> dict[str, str]:
    variable = SERVICES[source.service].key_variable if source.service else None
    key = {"X-Api-Key": os.environ[variable]} if variable and os.environ.get(variable) else {}
    return key | {name: expand_variables(value, place) for name, value in source.headers.items()}


def _found(
    source: Source, address: Address, copy: _Copy, failure: str | None, fetched: Fetched
) -> Found:
    label, problem = address.label, ""
    if not copy.record:
        why = f"the download failed: {failure}" if failure else "it has not been downloaded yet"
        problem = f"{label}: {why}. Check the address, and refresh while online."
    elif failure:
        fetched.problems.append(
            f"The download of {label} failed: {failure}. The copy of {copy.record['checked_at'][:10]}, "
            f"{counted(copy.age('checked_at'), 'day')} old, stays in use."
        )
    path = copy.path if copy.record else None
    return Found(
        label,
        source.read_options(),
        path,
        source.priority,
        label,
        problem=problem,
        is_download=True,
    )


def _stale(source: Source, address: Address, copy: _Copy, settings: Settings) -> list[str]:
    if copy.age("checked_at") > settings.alerts.stale_days:
        return [
            f"{address.label} is stale: it was last downloaded {copy.age('checked_at')} days ago."
        ]
    if copy.age("changed_at") > (source.stale_days or settings.downloads.stale_days):
        return [f"{address.label} is stale: it has not changed for {copy.age('changed_at')} days."]
    return []
