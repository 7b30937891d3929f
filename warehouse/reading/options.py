"""The settings that the reader follows. `warehouse.settings` checks them against the input kinds."""

from typing import Annotated, Literal

from pydantic import Field

from warehouse import fingerprint
from warehouse.fields import Encoding, Section, Text, Texts


class FileOptions(Section):
    """What a file leaves unsaid or ambiguous. docs/sources.md explains each key."""

    kind: str
    columns: dict[str, Text] = {}
    values: dict[str, Text] = {}
    keep: dict[str, Texts] = {}
    scale: dict[str, Annotated[float, Field(gt=0)]] = {}
    shift: dict[Literal["year", "brood_year"], Annotated[int, Field(ge=-20, le=20)]] = {}
    units: dict[str, str] = {}
    missing: Texts = []
    repeats: Literal["sum", "mean", "first", "last"] | None = None
    sheet: Text | None = None
    header_row: Annotated[int, Field(ge=1)] | None = None
    skip_rows: list[int] = []
    encoding: Encoding | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["mdy", "dmy", "ymd"] | None = None
    earliest_year: Annotated[int, Field(ge=1700, le=2100)] | None = None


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
