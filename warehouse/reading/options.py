"""The settings that the reader follows. `warehouse.settings` checks them against the input kinds."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from warehouse import fingerprint
from warehouse.fields import Encoding, Section, Text, Texts, later_key
from warehouse.reading.parsers.ages import parse_age
from warehouse.reading.ranges import parse_range
from warehouse.wording import quoted

Settings = dict[str, Any]
"""Some keys of a [[sources]] entry, as TOML gives them."""
UNKNOWN = "?"
"""Stands in an offered entry for a value that the user has to fill in."""


def merge(settings: Settings, more: Settings) -> Settings:
    """Return both sets of settings. `more` wins, but tables are merged and lists are joined."""
    merged = dict(settings)
    for key, value in more.items():
        old = merged.get(key)
        if key == "missing" and isinstance(old, list) and isinstance(value, dict):
            value = [code for codes in value.values() for code in codes]
        if isinstance(old, dict) and isinstance(value, dict):
            value = merge(old, value)
        elif isinstance(old, list) and isinstance(value, list):
            value = old + [item for item in value if item not in old]
        merged[key] = value
    return merged


def _cell_range(text: str) -> str:
    parse_range(text)
    return text


def _age(text: str) -> str:
    try:
        return parse_age(text)
    except ValueError as error:
        raise ValueError(f"{quoted(text)} {error}.") from None


class FileOptions(Section):
    """What a file leaves unsaid or ambiguous. docs/sources.md explains each key."""

    kind: str
    columns: dict[str, Text | Annotated[list[Text], Field(min_length=1)]] = {}
    values: dict[str, Text] = {}
    keep: dict[str, Texts] = {}
    scale: dict[str, Annotated[float, Field(gt=0)]] = {}
    shift: dict[Literal["year", "brood_year"], Annotated[int, Field(ge=-20, le=20)]] = {}
    units: dict[str, str] = {}
    missing: dict[str, Texts] | Texts = []
    repeats: Literal["sum", "mean", "first", "last"] | None = None
    sheet: Text | None = None
    header_row: Annotated[int, Field(ge=1)] | None = None
    skip_rows: list[int] = []
    encoding: Encoding | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["mdy", "dmy", "ymd"] | None = None
    earliest_year: Annotated[int, Field(ge=1700, le=2100)] | None = None
    recode: dict[str, dict[str, Text]] = later_key({})
    range: Annotated[str, AfterValidator(_cell_range)] | None = later_key(None)
    ages: dict[str, Annotated[Text, AfterValidator(_age)]] = later_key({})
    stock_columns: dict[str, Texts] = later_key({})

    def missing_codes(self, name: str) -> list[str]:
        """Return the texts that the `missing` setting gives for one of our columns."""
        return self.missing.get(name, []) if isinstance(self.missing, dict) else self.missing

    @property
    def named_headings(self) -> list[str]:
        """The file's headings that the settings name."""
        lists = [*self.columns.values(), *self.stock_columns.values(), [*self.keep, *self.ages]]
        return [h for one in lists for h in (one if isinstance(one, list) else [one]) if h]


class Correction(Section):
    """A known error in a source, which is put right without touching the file."""

    kind: str
    where: Annotated[dict[str, Text], Field(min_length=1)]
    set: dict[str, Text] = {}
    exclude: bool = False
    reason: Annotated[str, Field(min_length=1)]

    @property
    def id(self) -> str:
        """A short hash of what the correction matches and does. Its reason does not count."""
        return fingerprint.of_values(self.kind, self.where, self.set, self.exclude)[:12]
