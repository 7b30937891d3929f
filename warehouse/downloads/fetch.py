"""Renews the sources that have an address, and says which could not be renewed."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from urllib.parse import urlsplit

from warehouse.downloads.addresses import Address, list_addresses
from warehouse.downloads.copies import Copy, CutShort
from warehouse.downloads.staleness import is_closed, warn_if_stale
from warehouse.loading.discover import InputFile
from warehouse.notices import Code, Notice, Severity
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Downloads, Settings
from warehouse.settings.sources import Source
from warehouse.wording import counted
from warehouse.workspace import Workspace, days_since

CLOSED_YEAR_DAYS = 30
"""Days after which a year before last is downloaded again."""
FAILURES_BEFORE_SKIPPING = 2
"""Once a server has failed this many addresses in a row, each source asks only for its last year."""
NOT_DOWNLOADED = "it has not been downloaded yet"
_CUT_SHORT = (
    "the reply is the last one cut short. If the source really has dropped its last rows, run "
    "`broodline refresh --force`"
)


@dataclass
class Fetched:
    """The downloaded files by their source's position in the settings, and what to say of them."""

    files: dict[int, list[InputFile]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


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
    refused. A stale source gets a warning.
    """
    fetched, today = Fetched(), dt.date.today()
    by_source = list(zip(settings.sources, list_addresses(settings.sources, today), strict=True))
    readers: dict[str, list[InputFile]] = {}
    for source, addresses in by_source:
        for address in addresses:
            readers.setdefault(address.identity, []).append(_describe(source, address))
    downloader = _Downloader(settings.downloads, report_step, force=force)
    for position, (source, addresses) in enumerate(by_source):
        copies = {a: Copy(workspace, a, readers[a.identity], settings) for a in addresses}
        for address, copy in () if offline else copies.items():
            is_resting = is_closed(address, today) and _was_checked_lately(copy)
            if force or not is_resting:
                place = f"sources[{position + 1}]"
                downloader.renew(copy, source, address, place, is_last=address == addresses[-1])
        failures = {a: downloader.failures.get(a.identity) for a in addresses}
        fetched.files[position] = [
            _input_file(source, a, copies[a], failures[a]) for a in addresses
        ]
        notices = _failure_notices(copies, failures) + warn_if_stale(
            source, copies, settings, today
        )
        fetched.notices += [notice for notice in notices if notice not in fetched.notices]
    return fetched


def _was_checked_lately(copy: Copy) -> bool:
    """Return whether a copy with content was downloaded within CLOSED_YEAR_DAYS."""
    return bool(
        copy.record and copy.has_content and days_since(copy.record.checked_at) < CLOSED_YEAR_DAYS
    )


class _Downloader:
    """Makes one refresh's downloads. It asks for nothing twice, and spares a server that is down."""

    def __init__(
        self, settings: Downloads, report_step: Callable[[str], None], *, force: bool
    ) -> None:
        self.settings, self.report_step, self.force = settings, report_step, force
        self.failures: dict[str, str | None] = {}
        """Why each address that was wanted has no new copy, by its identity; None if it has."""
        self.n_troubles: Counter[str] = Counter()
        self.last_trouble: dict[str, str] = {}

    def renew(
        self, copy: Copy, source: Source, address: Address, place: str, *, is_last: bool
    ) -> None:
        """Renew a copy, or record why not. `place` is where its source is in the settings.

        A server that has just failed gets no retries, and soon is asked only for the last address of
        each source.
        """
        from warehouse.downloads.http import DownloadError, ServerTrouble
        from warehouse.downloads.pages import download

        if address.identity in self.failures:
            return
        url = expand_variables(address.url, place)
        host, failure = _host(url), None
        if self.n_troubles[host] >= FAILURES_BEFORE_SKIPPING and not is_last:
            self.failures[address.identity] = self.last_trouble[host]
            return
        self.report_step(f"Downloading {address.label}")
        settings = self.settings.model_copy(update={"retries": 0} if self.n_troubles[host] else {})
        n_troubles = self.n_troubles.pop(host, 0)

        may_be_empty = address.year is not None and not copy.has_content
        save = partial(
            download, url, source, place=place, settings=settings, may_be_empty=may_be_empty
        )
        try:
            copy.renew(url, save, force=self.force)
        except CutShort:
            failure = _CUT_SHORT
        except ServerTrouble as trouble:
            failure = self.last_trouble[host] = str(trouble)
            self.n_troubles[host] = n_troubles + 1
        except DownloadError as error:
            failure = str(error)
        self.failures[address.identity] = failure


def _host(url: str) -> str:
    """Return an address's host and port, or "" if it is not valid."""
    try:
        return urlsplit(url).netloc
    except ValueError:
        return ""


def _describe(source: Source, address: Address) -> InputFile:
    """Return an address as an input file that has no content yet."""
    return InputFile(
        label=address.label,
        options=source.read_options(),
        priority=source.priority,
        source=address.label,
        is_download=True,
        is_one_year=address.year is not None,
    )


def _input_file(source: Source, address: Address, copy: Copy, failure: str | None) -> InputFile:
    """Return the downloaded copy as an input file. If there is no copy, the file is marked as refused."""
    if copy.record:
        return replace(_describe(source, address), path=copy.path)
    why = f"the download failed: {failure}" if failure else NOT_DOWNLOADED
    remedy = "Check the address, and refresh while online"
    return _describe(source, address).refused(Code.FAILED_DOWNLOAD, why, remedy)


def _failure_notices(
    copies: Mapping[Address, Copy], failures: Mapping[Address, str | None]
) -> list[Notice]:
    """Return one notice per reason why a source's old copies stay in use, naming the latest address."""
    by_reason: dict[str, list[tuple[str, str]]] = {}
    for address, copy in copies.items():
        if copy.record and (failure := failures[address]):
            by_reason.setdefault(failure, []).append((address.label, copy.record.checked_at))
    notices = []
    for failure, (*others, (label, checked_at)) in by_reason.items():
        more = f" and {counted(len(others), 'earlier year')}" if others else ""
        text = (
            f"The download of {label}{more} failed: {failure}. The copy of {checked_at[:10]}, "
            f"{counted(int(days_since(checked_at)), 'day')} old, stays in use"
        )
        notices.append(Notice(Code.FAILED_DOWNLOAD, text, severity=Severity.FAILURE))
    return notices
