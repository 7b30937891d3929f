"""The addresses that a source in the settings stands for."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import quote, urlsplit, urlunsplit

from warehouse.agencies import SERVICES
from warehouse.settings.sources import Source

_SECRET_WORDS = ("key", "token", "secret", "pass", "sig", "auth", "credential")


@dataclass(frozen=True)
class Address:
    """One request of a source."""

    label: str
    """Its name, which is safe to show and to store."""
    url: str
    """The address, which may hold ${VARIABLES}."""
    year: int | None = None


def list_addresses(source: Source, today: dt.date) -> Iterator[Address]:
    """Yield the source's `url`, or else the address of its `service`.

    A service that needs `years` gives one address per year, up to the year of `today` at most.
    """
    if source.url:
        yield Address(without_secrets(source.url), source.url)
        return
    service = SERVICES[source.service or ""]
    first, last = source.years or (1850, today.year)
    station = (source.station or "").removeprefix(service.station_prefix)
    fields = {
        "station": station,
        "file": source.file,
        "species": service.species_codes.get(source.species or ""),
        "start": f"{first}-01-01",
        "end": f"{min(last, today.year)}-12-31",
        **service.parameter_fields(source.parameter),
    }
    for year in range(first, min(last, today.year) + 1) if "years" in service.needs else [None]:
        path = service.path.format(year=year, **{k: quote(str(v), "") for k, v in fields.items()})
        parts = (source.service, station, source.parameter, source.species, source.file, year)
        base = (source.base_url or service.base_url).rstrip("/")
        yield Address(" ".join(str(part) for part in parts if part), base + path, year)


def without_secrets(url: str) -> str:
    """Return the address without its user name, password or fragment.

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
