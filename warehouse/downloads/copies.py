"""The local copy of each download, and what to say when it could not be renewed."""

import datetime as dt
import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from warehouse import fingerprint
from warehouse.agencies import SERVICES
from warehouse.downloads.addresses import Address, list_addresses
from warehouse.loading.discover import InputFile
from warehouse.notices import Code, Notice, Severity
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Downloads, Settings
from warehouse.settings.sources import Source
from warehouse.wording import counted
from warehouse.workspace import Workspace, days_since, now, replacing, write_whole

CLOSED_YEAR_DAYS = 30
"""Days after which a year before last is downloaded again."""


@dataclass
class Fetched:
    """The downloaded files by their source's position in the settings, and what to say of them."""

    files: dict[int, list[InputFile]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class _Record:
    """What is stored beside a downloaded copy."""

    sha256: str
    request: str
    """A hash of the address, which may hold a key."""
    checked_at: str
    changed_at: str
    validators: dict[str, str] = field(default_factory=dict)
    """The headers that ask the server whether it has changed."""


class _Copy:
    """The last good download of one address. Its `record` is None if there is none."""

    def __init__(self, workspace: Workspace, address: Address) -> None:
        self.path = workspace.folder("downloads") / fingerprint.of_values(address.label)[:16]
        self.record_path = self.path.with_suffix(".json")
        self.record: _Record | None = None
        with suppress(OSError, ValueError, TypeError):
            record = _Record(**json.loads(self.record_path.read_text(encoding="utf-8")))
            self.record = record if fingerprint.of_file(self.path) == record.sha256 else None

    def renew(
        self, url: str, headers: dict[str, str], settings: Downloads, *, force: bool
    ) -> str | None:
        """Download the address again, update the copy and its record, and return None.

        If that fails, keep the old copy and return the reason. Unless `force` is set, an unchanged file
        is not sent again, and a reply that is only the beginning of the old copy counts as a failure.
        """
        from warehouse.downloads.http import DownloadError, download

        request, old = fingerprint.of_values(url), self.record
        is_same_request = old is not None and old.request == request and not force
        try:
            with replacing(self.path) as draft:
                asking = old.validators if old and is_same_request else {}
                validators = download(url, headers | asking, draft, settings)
                if validators is None:
                    draft.write_bytes(self.path.read_bytes())
                elif is_same_request and _is_cut_from(draft, self.path):
                    raise DownloadError(
                        "the reply is the last one cut short. If the source really has dropped "
                        "its last rows, run `broodline refresh --force`"
                    )
        except DownloadError as failure:
            return str(failure)
        sha256 = fingerprint.of_file(self.path)
        self.record = _Record(
            sha256=sha256,
            request=request,
            checked_at=now(),
            changed_at=old.changed_at if old and old.sha256 == sha256 else now(),
            validators=old.validators if old and validators is None else validators or {},
        )
        write_whole(self.record_path, json.dumps(asdict(self.record)))
        return None


def _is_cut_from(new: Path, old: Path) -> bool:
    """Return whether the new file is only the beginning of the old one, and at least 3 bytes shorter.

    That is the only sign that a server which gives no length has stopped early.
    """
    if new.stat().st_size >= old.stat().st_size - 2:
        return False
    with new.open("rb") as shorter, old.open("rb") as longer:
        return all(
            chunk == longer.read(len(chunk)) for chunk in iter(lambda: shorter.read(2**20), b"")
        )


def fetch_sources(
    workspace: Workspace,
    settings: Settings,
    report_step: Callable[[str], None],
    *,
    offline: bool,
    force: bool = False,
) -> Fetched:
    """Download the sources that have an address, unless `offline`, and return their local copies.

    A year before last is downloaded only every CLOSED_YEAR_DAYS, unless `force` is set. A failed
    download does not raise: the old copy stays, with a notice, and a file with no copy is listed as
    refused. Stale copies get a warning.
    """
    fetched, today = Fetched(), dt.date.today()
    failures: dict[str, str | None] = {}
    for position, source in enumerate(settings.sources):
        for address in () if source.path else list_addresses(source, today):
            copy = _Copy(workspace, address)
            is_closed = address.year is not None and address.year < today.year - 1
            is_recent = (
                is_closed and copy.record and _age(copy.record.checked_at) < CLOSED_YEAR_DAYS
            )
            if not offline and (force or not is_recent) and address.label not in failures:
                report_step(f"Downloading {address.label}")
                place = f"sources[{position + 1}]"
                url, headers = expand_variables(address.url, place), _headers(source, place)
                failures[address.label] = copy.renew(url, headers, settings.downloads, force=force)
            failure = failures.get(address.label)
            fetched.files.setdefault(position, []).append(
                _input_file(source, address, copy, failure)
            )
            if copy.record and failure:
                fetched.notices.append(_failure_notice(address, copy.record, failure))
            if copy.record and not is_closed:
                fetched.notices += _warn_if_stale(source, address, copy.record, settings)
    return fetched


def _headers(source: Source, place: str) -> dict[str, str]:
    """Return the source's headers with their ${VARIABLES} filled in, and its service's API key if set."""
    variable = SERVICES[source.service].key_variable if source.service else None
    key = {"X-Api-Key": os.environ[variable]} if variable and os.environ.get(variable) else {}
    return key | {name: expand_variables(value, place) for name, value in source.headers.items()}


def _age(moment: str) -> int:
    """Return the number of whole days since a stored time."""
    return int(days_since(moment))


def _input_file(source: Source, address: Address, copy: _Copy, failure: str | None) -> InputFile:
    """Return the downloaded copy as an input file. If there is no copy, the file is marked as refused."""
    file = InputFile(
        label=address.label,
        options=source.read_options(),
        priority=source.priority,
        source=address.label,
        is_download=True,
    )
    if copy.record:
        return replace(file, path=copy.path)
    why = f"the download failed: {failure}" if failure else "it has not been downloaded yet"
    return file.refused(Code.FAILED_DOWNLOAD, why, "Check the address, and refresh while online")


def _failure_notice(address: Address, record: _Record, failure: str) -> Notice:
    """Return the notice that a download failed, and that the old copy stays in use."""
    return Notice(
        Code.FAILED_DOWNLOAD,
        f"The download of {address.label} failed: {failure}. The copy of {record.checked_at[:10]}, "
        f"{counted(_age(record.checked_at), 'day')} old, stays in use",
        severity=Severity.FAILURE,
    )


def _warn_if_stale(
    source: Source, address: Address, record: _Record, settings: Settings
) -> list[Notice]:
    """Return one warning if the copy has not been downloaded, or not changed, for too long; else []."""
    if (age := _age(record.checked_at)) > settings.alerts.stale_days:
        why = f"it was last downloaded {age} days ago"
    elif (age := _age(record.changed_at)) > (source.stale_days or settings.downloads.stale_days):
        why = f"it has not changed for {age} days"
    else:
        return []
    return [Notice(Code.STALE, f"{address.label} is stale: {why}")]
