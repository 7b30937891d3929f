"""Downloads one address whole, joining the pages of an OGC or ArcGIS reply."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import httpx

from warehouse.agencies import SERVICES
from warehouse.downloads.http import DownloadError, EmptyReply, Requester
from warehouse.reading import limits
from warehouse.reading.json_tables import exceeds_transfer_limit, next_page_link
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Downloads
from warehouse.settings.sources import Source

MAX_PAGES = 1000


def download(
    url: str,
    source: Source,
    into: Path,
    validators: Mapping[str, str],
    *,
    place: str,
    settings: Downloads,
    may_be_empty: bool,
) -> dict[str, str] | None:
    """Save the whole reply as `into`, and return the headers that will later ask whether it has changed.

    Returns None, and saves nothing, if the server says that it has not changed since `validators`.
    With `may_be_empty`, a reply that has nothing is saved as an empty file. Raises `DownloadError` on
    any failure. `place` is where the source is in the settings.
    """
    service = SERVICES.get(source.service or "")
    key = os.environ.get(service.key_variable or "") if service else None
    stated = {name: expand_variables(text, place) for name, text in source.headers.items()}
    try:
        with httpx.Client(
            headers={"User-Agent": "Broodline"}, timeout=settings.timeout_seconds
        ) as client:
            requester = Requester(
                client=client,
                home=httpx.URL(url),
                headers=({"X-Api-Key": key} if key else {}) | stated,
                redirect_hosts=source.redirect_hosts,
                settings=settings,
                may_be_empty=may_be_empty,
                no_data_text=service.no_data_text if service else "",
            )
            return _save_whole(requester, into, validators)
    except (httpx.InvalidURL, UnicodeError):
        raise DownloadError("its address or headers are not valid") from None
    except EmptyReply:
        if not may_be_empty:
            raise
    into.write_bytes(b"")
    return {}


def _save_whole(
    requester: Requester, into: Path, validators: Mapping[str, str]
) -> dict[str, str] | None:
    """Save the reply with any further pages, and return its validators; None if it is unchanged."""
    reply = requester.get(requester.home, into, validators)
    if reply.status_code == 304:
        return None
    if _may_have_pages(into):
        # The first page being unchanged would say nothing of the others.
        _join_pages(requester, reply.url, into)
        return {}
    names = {"If-None-Match": "etag", "If-Modified-Since": "last-modified"}
    return {ask: reply.headers[told] for ask, told in names.items() if told in reply.headers}


def _may_have_pages(path: Path) -> bool:
    """Return whether a file is a GeoJSON collection, or JSON that speaks of ArcGIS's transfer limit."""
    with path.open("rb") as file:
        head = file.read(200)
        if not head.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
            return False
        whole = head + file.read(limits.IN_MEMORY_BYTES)
    return b'"FeatureCollection"' in whole or b'"exceededTransferLimit"' in whole


def _join_pages(requester: Requester, url: httpx.URL, into: Path) -> None:
    """Fetch the pages after the one in `into`, and rewrite it with the features of all.

    The links and the time stamp are dropped, since they differ on every request. Raises
    `DownloadError` if a page is damaged or repeats a record, or if there are too many.
    """
    features: list[Any] = []
    seen: set[str] = set()
    for _ in range(MAX_PAGES):
        try:
            page = json.loads(into.read_bytes())
            records = {json.dumps(feature) for feature in page["features"]}
        except (ValueError, KeyError, TypeError):
            raise DownloadError("a page of the reply was cut short, or holds no records") from None
        if records and records <= seen:
            raise DownloadError(
                "the server has more records than it sends at once, and does not send the next page. "
                "Split the query into several sources"
            )
        features += page["features"]
        seen |= records
        if exceeds_transfer_limit(page):
            url = url.copy_set_param("resultOffset", _next_offset(url, len(page["features"])))
        elif (link := next_page_link(page)) and records:
            url = requester.follow(url, link)
        else:
            into.write_text(
                json.dumps({"type": "FeatureCollection", "features": features}), "utf-8"
            )
            return
        requester.get(url, into, {})
    raise DownloadError(f"the reply has over {MAX_PAGES:,} pages")


def _next_offset(url: httpx.URL, n_records: int) -> int:
    """Return the number of records to skip for the ArcGIS page after this one."""
    if not n_records:
        raise DownloadError("the server says that it has more records, but sent a page with none")
    offset = url.params.get("resultOffset", "")
    return n_records + (int(offset) if offset.isdecimal() else 0)
