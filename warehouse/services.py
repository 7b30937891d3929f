"""How an agency's download address is declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Service:
    """An agency's download address, which a source can name with `service`."""

    kind: str | None
    """The input kind of its files; None if the source must say."""
    base_url: str
    path: str
    """May hold {station}, {species}, {file}, {year}, {start}, {end} and the `parameter_fields`."""
    needs: tuple[str, ...] = ()
    """Keys that the source must have. With `years`, there is one request per year."""
    key_variable: str | None = None
    """The environment variable that may hold the user's API key."""
    station_prefix: str = ""
    """What the user may write before a station's id, and the path does not want."""
    species_codes: Mapping[str, int] = field(default_factory=dict)
    run_codes: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """The codes that replace those of `species_codes`, by species and run timing."""
    statistic_codes: Mapping[str, str] = field(default_factory=dict)
    """The code of each `statistic` that a source may choose."""
    parameter_fields: Callable[[str | None], Mapping[str, str]] = lambda _: {}
    """Gives the path's fields that follow from the source's `parameter`, and the default statistic."""
    no_data_text: str = ""
    """Words on the web page that the service sends for a year in which it has no data."""
