"""Requests with retries and redirects. Their errors never hold an address, which may hold a key."""

import datetime as dt
import email.utils
import re
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import httpx

from warehouse.reading import limits
from warehouse.settings.schema import Downloads

LONGEST_WAIT_SECONDS = 120
MAX_REDIRECTS = 5
TIMEOUTS_PER_TRANSFER = 60
"""A whole transfer may take this many times the timeout, however steadily it trickles."""


class DownloadError(Exception):
    """Why there is no new copy, in words that follow "the download failed:"."""


class ServerTrouble(DownloadError):
    """A failure that may pass, such as a server that is down."""

    wait: float | None = None


class EmptyReply(DownloadError):
    """The server answered, and has nothing."""


@dataclass(frozen=True, kw_only=True)
class Requester:
    """Makes the requests for one address: its own, and those for its redirects and further pages."""

    client: httpx.Client
    home: httpx.URL
    """The address in the settings."""
    headers: Mapping[str, str]
    """They may hold a key, so they go only to the server of `home`."""
    redirect_hosts: Collection[str]
    settings: Downloads
    may_be_empty: bool
    """Whether an empty reply is an answer, and so is not asked for again."""
    no_data_text: str

    def get(self, url: httpx.URL, into: Path, validators: Mapping[str, str]) -> httpx.Response:
        """Download to `into` and return the reply, trying again after a failure that may pass.

        With `validators`, the reply may be "304 Not Modified", and then nothing is saved. Each wait
        is twice the last, unless the server names one. Raises `DownloadError` when the retries run
        out, or if a wait would be over LONGEST_WAIT_SECONDS.
        """
        attempt, settings = 0, self.settings
        while True:
            try:
                return self._get_once(url, into, validators)
            except ServerTrouble as failure:
                wait = (
                    settings.backoff_seconds * 2**attempt if failure.wait is None else failure.wait
                )
                if attempt == settings.retries or wait > LONGEST_WAIT_SECONDS:
                    raise
                time.sleep(wait)
                attempt += 1

    def follow(self, url: httpx.URL, link: str) -> httpx.URL:
        """Return the full address of a link on the page at `url`.

        Raises `DownloadError` unless it is on the source's own server or among its `redirect_hosts`,
        or if it would go from https to http.
        """
        target = url.join(link)
        host = target.netloc.decode()
        if (url.scheme, target.scheme) not in (
            ("http", "http"),
            ("http", "https"),
            ("https", "https"),
        ):
            raise DownloadError(
                f"the server points to {host} over {target.scheme}, which is not safe"
            )
        if not self._is_home(target) and not {host, target.host} & set(self.redirect_hosts):
            raise DownloadError(
                f"the server points to {target.scheme}://{host}, which is not in the settings. If you "
                f'trust it, add `redirect_hosts = ["{host}"]` to the source'
            )
        return target

    def _is_home(self, url: httpx.URL) -> bool:
        """Return whether an address has the host, port and scheme of `home`, or only moves to https."""
        home = self.home
        is_upgrade = (home.scheme, url.scheme) == ("http", "https") and not (home.port or url.port)
        return url.host == home.host and (
            is_upgrade or (url.scheme, url.port) == (home.scheme, home.port)
        )

    def _get_once(
        self, url: httpx.URL, into: Path, validators: Mapping[str, str]
    ) -> httpx.Response:
        """Make one request, following its redirects, and save the body as `into`.

        Raises `ServerTrouble` for a failure that may pass, and `DownloadError` for any other.
        """
        try:
            for _ in range(MAX_REDIRECTS):
                headers = {**(self.headers if self._is_home(url) else {}), **validators}
                with self.client.stream("GET", url, headers=headers) as reply:
                    if reply.has_redirect_location:
                        url = self.follow(url, reply.headers["location"])
                        continue
                    if reply.status_code == 200:
                        self._save(reply, into)
                    elif reply.status_code != 304 or not validators:
                        raise _bad_status(reply)
                    return reply
        except httpx.TimeoutException:
            seconds = self.settings.timeout_seconds
            raise ServerTrouble(f"the server did not answer in {seconds:g} s") from None
        except (httpx.ConnectError, httpx.ProxyError):
            raise ServerTrouble("the server could not be reached") from None
        except (httpx.UnsupportedProtocol, httpx.LocalProtocolError):
            raise DownloadError("its address or headers are not valid") from None
        except httpx.HTTPError:
            raise ServerTrouble("the reply was cut short") from None
        raise DownloadError("the server redirects in a circle")

    def _save(self, reply: httpx.Response, into: Path) -> None:
        """Write the reply's body to `into`.

        Raises `DownloadError` if it is too large, too slow, empty, or a web page without preformatted text.
        """
        deadline = time.monotonic() + TIMEOUTS_PER_TRANSFER * self.settings.timeout_seconds
        with into.open("wb") as file:
            for chunk in reply.iter_bytes():
                file.write(chunk)
                if file.tell() > limits.FILE_BYTES:
                    raise DownloadError(
                        f"it is over the limit of {limits.FILE_BYTES // 2**20:,} MB"
                    )
                if time.monotonic() > deadline:
                    raise DownloadError(
                        "it took too long. Raise `timeout_seconds` under [downloads]"
                    )
        with into.open("rb") as file:
            head = file.read(2**16).lower().removeprefix(b"\xef\xbb\xbf").strip()
        if not head:
            raise (EmptyReply if self.may_be_empty else ServerTrouble)("the reply was empty")
        if self.no_data_text and self.no_data_text.lower().encode() in head:
            raise EmptyReply("the server says that it has no data")
        if re.match(rb"<(!doctype|html|head|body|\?xml)", head) and b"<pre" not in head:
            raise DownloadError(
                "the server sent a web page, not data. If it refuses programs, save the file by hand"
            )


def _bad_status(reply: httpx.Response) -> DownloadError:
    """Return the error for an HTTP status. 408, 429 and 5xx give `ServerTrouble`, with any Retry-After."""
    words = f"the server answered {reply.status_code} {httpx.codes.get_reason_phrase(reply.status_code)}"
    if reply.status_code not in (408, 429) and reply.status_code < 500:
        return DownloadError(words)
    failure, asked = ServerTrouble(words), reply.headers.get("retry-after", "").strip()
    if asked.isascii() and asked.isdigit():
        failure.wait = float(asked)
    elif email.utils.parsedate(asked):
        then = email.utils.parsedate_to_datetime(asked).replace(tzinfo=dt.UTC)
        failure.wait = max((then - dt.datetime.now(dt.UTC)).total_seconds(), 0)
    return failure
