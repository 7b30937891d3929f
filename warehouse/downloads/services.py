"""The named services: what each needs, and the addresses that a source stands for."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING
from urllib.parse import quote, urlsplit, urlunsplit

if TYPE_CHECKING:
    from warehouse.settings.sources import Source


@dataclass(frozen=True)
class Service:
    kind: str | None
    base_url: str
    path: str
    needs: tuple[str, ...] = ()
    """Keys of the source that fill the path. With `years`, there is a request a year."""
    key_variable: str | None = None


_PSL = "https://psl.noaa.gov"
_CPC = "https://www.cpc.ncep.noaa.gov"
_NCEI = "https://www.ncei.noaa.gov"
SERVICES = {
    "pdo": Service("environment", _NCEI, "/pub/data/cmb/ersst/v5/index/ersst.v5.pdo.dat"),
    "npgo": Service("environment", "https://www.o3d.org", "/npgo/data/NPGO.txt"),
    "npi": Service("environment", _PSL, "/data/correlation/np.data"),
    "mei": Service("environment", _PSL, "/enso/mei/data/meiv2.data"),
    "oni": Service("environment", _CPC, "/data/indices/oni.ascii.txt"),
    "ao": Service(
        "environment", _CPC,
        "/products/precip/CWlink/daily_ao_index/monthly.ao.index.b50.current.ascii",
    ),
    "usgs": Service(
        "environment", "https://api.waterdata.usgs.gov",
        "/ogcapi/v1/collections/daily/items?f=json&monitoring_location_id=USGS-{station}"
        "&parameter_code={parameter}&statistic_id={statistic}&time={start}/{end}&limit=10000",
        ("station",), "USGS_API_KEY",
    ),
    "water_survey": Service(
        "environment", "https://wateroffice.ec.gc.ca",
        "/services/daily_data/csv/inline?stations[]={station}&parameters[]={parameter}"
        "&start_date={start}&end_date={end}",
        ("station",),
    ),
    "ghcn": Service("environment", _NCEI, "/pub/data/ghcn/daily/all/{station}.dly", ("station",)),
    "dart": Service(
        "weir_counts", "https://www.cbr.washington.edu",
        "/dart/cs/php/rpt/adult_daily.php?sc=1&outputFormat=csv&year={year}&proj={station}"
        "&span=no&startdate=1%2F1&enddate=12%2F31&run=",
        ("station", "years"),
    ),
    "adfg": Service(
        "weir_counts", "https://www.adfg.alaska.gov",
        "/sf/FishCounts/index.cfm?ADFG=export.JSON&countLocationID={station}&year={year}"
        "&speciesID={species}",
        ("station", "species", "years"),
    ),
    "rmis": Service(None, "https://www.rmpc.org", "/pub/data/{file}", ("file",)),
}  # fmt: skip
ADFG_SPECIES = {"chinook": 410, "sockeye": 420, "coho": 430, "pink": 440, "chum": 450}
_SECRET_WORDS = ("key", "token", "secret", "pass", "sig", "auth", "credential")


@dataclass(frozen=True)
class Address:
    label: str
    """Safe to show and to store."""
    url: str
    """May hold ${VARIABLES}."""
    year: int | None = None


def addresses(source: "Source", today: dt.date) -> Iterator[Address]:
    if source.url:
        yield Address(without_secrets(source.url), source.url)
        return
    service = SERVICES[source.service or ""]
    first, last = source.years or (1850, today.year)
    station = (source.station or "").removeprefix("USGS-")
    fields = {
        "station": station,
        "file": source.file,
        "species": ADFG_SPECIES.get(source.species or ""),
        "parameter": source.parameter or ("00060" if source.service == "usgs" else "flow"),
        "statistic": "00006" if source.parameter == "00045" else "00003",
        "start": f"{first}-01-01",
        "end": f"{min(last, today.year)}-12-31",
    }
    for year in range(first, min(last, today.year) + 1) if "years" in service.needs else [None]:
        path = service.path.format(year=year, **{k: quote(str(v), "") for k, v in fields.items()})
        parts = (source.service, station, source.parameter, source.species, source.file, year)
        base = (source.base_url or service.base_url).rstrip("/")
        yield Address(" ".join(str(part) for part in parts if part), base + path, year)


def without_secrets(url: str) -> str:
    """Keys belong in the environment, but one written into an address is not stored either."""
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
