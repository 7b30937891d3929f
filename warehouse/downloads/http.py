"""One download, with retries and paging. Its errors never hold an address, which may hold a key."""

import datetime as dt
import email.utils
import json
import re
import time
from collections.abc import Mapping
from pathlib import Path

import httpx

from warehouse.reading import limits
from warehouse.reading.json_tables import next_page_link
from warehouse.settings.schema import Downloads

LONGEST_WAIT_SECONDS = 120
MAX_PAGES = 1000
MAX_REDIRECTS = 5
TIMEOUTS_PER_TRANSFER = 60
"""A whole transfer may take this many times the timeout, however steadily it trickles."""


class DownloadError(Exception):
    """Why there is no new copy, in words that follow "the download failed:"."""


class _TryAgain(DownloadError):
    wait: float | None = None


def download(
    url: str, headers: Mapping[str, str], into: Path, settings: Downloads
) -> dict[str, str] | None:
    """Save the reply as `into`, and return the headers that will later ask whether it has changed.

    Returns None, and saves nothing, if the server says that it has not changed. The pages of an OGC
    reply are joined, and give no such headers. Raises `DownloadError` on any failure.
    """
    try:
        address = httpx.URL(url)
        with httpx.Client(
            headers={"User-Agent": "Broodline"}, timeout=settings.timeout_seconds
        ) as client:
            reply = _with_retries(client, address, headers, into, settings)
            if reply.status_code == 304:
                return None
            plain = {name: value for name, value in headers.items() if not name.startswith("If-")}
            if _join_pages(client, reply.url, plain, into, settings):
                # The first page being unchanged would say nothing of the others.
                return {}
    except (httpx.InvalidURL, UnicodeError):
        raise DownloadError("its address or headers are not valid") from None
    validators = {"If-None-Match": "etag", "If-Modified-Since": "last-modified"}
    return {ask: reply.headers[told] for ask, told in validators.items() if told in reply.headers}


def _with_retries(
    client: httpx.Client,
    url: httpx.URL,
    headers: Mapping[str, str],
    into: Path,
    settings: Downloads,
) -> httpx.Response:
    """Download to `into` and return the reply, trying again after a failure that may be temporary.

    Each wait is twice the last, unless the server names one. Raises `DownloadError` when the retries
    run out, or if a wait would be over LONGEST_WAIT_SECONDS.
    """
    attempt = 0
    while True:
        try:
            return _get(client, url, headers, into, settings)
        except _TryAgain as failure:
            wait = settings.backoff_seconds * 2**attempt if failure.wait is None else failure.wait
            if attempt == settings.retries or wait > LONGEST_WAIT_SECONDS:
                raise
            time.sleep(wait)
            attempt += 1


def _get(
    client: httpx.Client,
    url: httpx.URL,
    headers: Mapping[str, str],
    into: Path,
    settings: Downloads,
) -> httpx.Response:
    """Make one request, following redirects on the same host, and save the body as `into`.

    Returns the reply, which has no body if it is "304 Not Modified". Raises `_TryAgain` for a failure
    that may be temporary, and `DownloadError` for any other.
    """
    try:
        for _ in range(MAX_REDIRECTS):
            with client.stream("GET", url, headers=headers) as reply:
                if reply.has_redirect_location:
                    url = _on_same_host(url, reply.headers["location"])
                    continue
                if reply.status_code == 200:
                    _save(reply, into, settings)
                elif reply.status_code != 304 or not any(
                    name.startswith("If-") for name in headers
                ):
                    raise _bad_status(reply)
                return reply
    except httpx.TimeoutException:
        raise _TryAgain(f"the server did not answer in {settings.timeout_seconds:g} s") from None
    except (httpx.ConnectError, httpx.ProxyError):
        raise _TryAgain("the server could not be reached") from None
    except (httpx.UnsupportedProtocol, httpx.LocalProtocolError):
        raise DownloadError("its address or headers are not valid") from None
    except httpx.HTTPError:
        raise _TryAgain("the reply was cut short") from None
    raise DownloadError("the server redirects in a circle")


def _on_same_host(url: httpx.URL, link: str) -> httpx.URL:
    """Return the full address of a link on the page at `url`.

    Raises `DownloadError` if the host, port or scheme changes, since a key must never go to another
    server. Only a move from http to https is allowed.
    """
    target = url.join(link)
    is_upgrade = (url.scheme, target.scheme) == ("http", "https") and not (url.port or target.port)
    if target.host != url.host or not (
        is_upgrade or (target.scheme, target.port) == (url.scheme, url.port)
    ):
        raise DownloadError(
            f"the server points to {target.scheme}://{target.netloc.decode()}, which is not in the "
            "settings. If you trust it, put the new address there"
        )
    return target


def _bad_status(reply: httpx.Response) -> DownloadError:
    """Return the error for an HTTP status. For 408, 429 and 5xx it is `_TryAgain`, with any Retry-After."""
    words = f"the server answered {reply.status_code} {httpx.codes.get_reason_phrase(reply.status_code)}"
    if reply.status_code not in (408, 429) and reply.status_code < 500:
        return DownloadError(words)
    failure, asked = _TryAgain(words), reply.headers.get("retry-after", "").strip()
    if asked.isascii() and asked.isdigit():
        failure.wait = float(asked)
    elif email.utils.parsedate(asked):
        then = email.utils.parsedate_to_datetime(asked).replace(tzinfo=dt.UTC)
        failure.wait = max((then - dt.datetime.now(dt.UTC)).total_seconds(), 0)
    return failure


def _save(reply: httpx.Response, into: Path, settings: Downloads) -> None:
    """Write the reply's body to `into`.

    Raises `DownloadError` if it is too large, too slow, empty, or a web page without preformatted text.
    """
    deadline = time.monotonic() + TIMEOUTS_PER_TRANSFER * settings.timeout_seconds
    with into.open("wb") as file:
        for chunk in reply.iter_bytes():
            file.write(chunk)
            if file.tell() > limits.FILE_BYTES:
                raise DownloadError(f"it is over the limit of {limits.FILE_BYTES // 2**20:,} MB")
            if time.monotonic() > deadline:
                raise DownloadError("it took too long. Raise `timeout_seconds` under [downloads]")
    with into.open("rb") as file:
        head = file.read(2**16).lower().removeprefix(b"\xef\xbb\xbf").strip()
    if not head:
        raise _TryAgain("the reply was empty")
    if re.match(rb"<(!doctype|html|head|body|\?xml)", head) and b"<pre" not in head:
        raise DownloadError(
            "the server sent a web page, not data. If it refuses programs, save the file by hand"
        )


def _join_pages(
    client: httpx.Client,
    url: httpx.URL,
    headers: Mapping[str, str],
    into: Path,
    settings: Downloads,
) -> bool:
    """If `into` holds the first page of an OGC reply, fetch the rest and rewrite it with all the features.

    Returns whether it was such a reply. The links and the time stamp are dropped, since they differ on
    every request. Raises `DownloadError` if a page is damaged or there are too many.
    """
    with into.open("rb") as file:
        if b'"FeatureCollection"' not in file.read(200):
            return False
    features = []
    for _ in range(MAX_PAGES):
        try:
            page = json.loads(into.read_bytes())
            features += page["features"]
        except (ValueError, KeyError, TypeError):
            raise DownloadError("a page of the reply was cut short") from None
        if not (link := next_page_link(page)) or not page["features"]:
            into.write_text(
                json.dumps({"type": "FeatureCollection", "features": features}), "utf-8"
            )
            return True
        url = _with_retries(client, _on_same_host(url, link), headers, into, settings).url
    raise DownloadError(f"the reply has over {MAX_PAGES:,} pages")
