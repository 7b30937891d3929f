"""The addresses that a source in the settings stands for."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from urllib.parse import quote, urlsplit, urlunsplit

from warehouse import fingerprint
from warehouse.agencies import SERVICES
from warehouse.settings.sources import Source

EARLIEST_YEAR = 1850
"""No service is asked for an earlier year."""
_SECRET_WORDS = ("key", "token", "secret", "pass", "sig", "auth", "credential")
_REQUEST_KEYS = {"url", "service", "base_url", "headers", "station", "parameter", "species", "file"}


@dataclass(frozen=True, kw_only=True)
class Address:
    """One request of a source."""

    name: str
    """What is asked for, in words that are safe to show and to store."""
    url: str
    """The address, which may hold ${VARIABLES}."""
    identity: str
    """A hash of all that the settings say of the request. Only equal requests share a download."""
    year: int | None = None
    suffix: str = ""
    """Tells it from another request that has the same name."""

    @property
    def label(self) -> str:
        """Its name in messages and tables."""
        return " ".join(str(part) for part in (self.name, self.suffix, self.year) if part)


def list_addresses(sources: Sequence[Source], today: dt.date) -> list[list[Address]]:
    """Return the requests of each source; none for one on disk. Different requests get different labels."""
    by_source = [list(_addresses_of(source, today)) for source in sources]
    identities: dict[str, set[str]] = {}
    for address in (address for addresses in by_source for address in addresses):
        identities.setdefault(address.label, set()).add(address.identity)
    return [
        [
            replace(a, suffix=_suffix(source)) if len(identities[a.label]) > 1 else a
            for a in addresses
        ]
        for source, addresses in zip(sources, by_source, strict=True)
    ]


def _identify(source: Source, years: object) -> str:
    """Return a hash of the source's request for these years."""
    return fingerprint.of_values(
        source.model_dump(include=_REQUEST_KEYS), source.statistic_code, years
    )


def _suffix(source: Source) -> str:
    """Return a short tag for a source, which does not depend on its place in the settings."""
    is_by_year = source.service and "years" in SERVICES[source.service].needs
    years = None if is_by_year else source.years
    return f"[{'{}-{} '.format(*years) if years else ''}{_identify(source, years)[:6]}]"


def _addresses_of(source: Source, today: dt.date) -> Iterator[Address]:
    """Yield the source's `url`, or else the address of its `service`, if it has either.

    A service that needs `years` gives one address per year, from EARLIEST_YEAR to that of `today` at most.
    """
    if source.url:
        yield Address(
            name=without_secrets(source.url), url=source.url, identity=_identify(source, None)
        )
    if not source.service:
        return
    service = SERVICES[source.service]
    first, last = source.years or (EARLIEST_YEAR, today.year)
    first, last = max(first, EARLIEST_YEAR), min(last, today.year)
    station = (source.station or "").removeprefix(service.station_prefix)
    fields = {
        "station": station,
        "file": source.file,
        "species": source.species_code,
        "start": f"{first}-01-01",
        "end": f"{last}-12-31",
        **service.parameter_fields(source.parameter),
        **({"statistic": source.statistic_code} if source.statistic else {}),
    }
    parts = (
        source.service,
        station,
        source.parameter,
        source.statistic,
        source.species,
        source.file,
    )
    for year in range(first, last + 1) if "years" in service.needs else [None]:
        path = service.path.format(year=year, **{k: quote(str(v), "") for k, v in fields.items()})
        yield Address(
            name=" ".join(filter(None, parts)),
            url=(source.base_url or service.base_url).rstrip("/") + path,
            identity=_identify(source, year or source.years),
            year=year,
        )


def without_secrets(url: str) -> str:
    """Return the address for display, without its user name, password or fragment.

    The value of a query parameter whose name suggests a secret, such as "api_key", becomes "...".
    """
    parts = urlsplit(url)
    query = [
        f"{name}=..."
        if any(word in name.lower() for word in _SECRET_WORDS)
        else name + mark + value
        for name, mark, value in (pair.partition("=") for pair in parts.query.split("&"))
    ]
    return urlunsplit(
        (parts.scheme, parts.netloc.rpartition("@")[2], parts.path, "&".join(query), "")
    )
