"""The settings that say where files are and how to read them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from warehouse import fingerprint
from warehouse.downloads.services import ADFG_SPECIES, SERVICES
from warehouse.errors import quoted, suggestion
from warehouse.kinds import KINDS, NUMERIC
from warehouse.names import name_key
from warehouse.reading.cells.typed import Style, parse_cell
from warehouse.settings.base import (
    Encoding,
    KindName,
    LifeStage,
    Section,
    Species,
    SpeciesList,
    Text,
    Texts,
    WebAddress,
    Window,
    YearRange,
    check_columns,
)


class ReadOptions(Section):
    """What a file leaves unsaid or ambiguous."""

    kind: KindName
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

    @model_validator(mode="after")
    def _names_our_columns(self) -> Self:
        for setting in ("columns", "values", "scale", "shift"):
            check_columns(self.kind, setting, getattr(self, setting))
        kind = KINDS[self.kind]
        for name in self.scale:
            if kind.column(name).type not in NUMERIC - {"year", "integer"}:
                raise ValueError(f'`scale` names "{name}", which is not an amount.')
        if self.repeats in ("sum", "mean") and (kind.whole_records or kind.name == "stocks"):
            raise ValueError(f'rows of {kind.name} cannot be combined. Use "first" or "last".')
        return self


class Source(ReadOptions):
    """Files that live outside the inbox or need explaining."""

    path: Annotated[str, Field(min_length=1)] | None = None
    url: WebAddress | None = None
    service: str | None = None
    priority: int = 0
    stale_days: Annotated[float, Field(gt=0)] | None = None
    headers: dict[str, str] = {}
    base_url: WebAddress | None = None
    station: Text | None = None
    parameter: Text | None = None
    species: Species | None = None
    years: YearRange | None = None
    file: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_what_the_service_implies(cls, data: Any) -> Any:
        if not isinstance(data, dict) or "service" not in data:
            return data
        name = str(data["service"])
        if name not in SERVICES:
            raise ValueError(f"{quoted(name)} is not a service. {suggestion(name, SERVICES)}")
        service = SERVICES[name]
        data = ({"kind": service.kind} if service.kind else {}) | data
        if not service.needs and isinstance(data.get("values", {}), dict):
            data["values"] = {"series": name} | data.get("values", {})
        return data

    @model_validator(mode="after")
    def _says_where(self) -> Self:
        if sum(place is not None for place in (self.path, self.url, self.service)) != 1:
            raise ValueError("give one of `path`, `url` and `service`.")
        for key in SERVICES[self.service].needs if self.service else ():
            if getattr(self, key) is None:
                raise ValueError(f"the service {self.service} needs `{key}`.")
        for key in ("base_url", "station", "parameter", "species", "years", "file"):
            if not self.service and getattr(self, key) is not None:
                raise ValueError(
                    f"`{key}` belongs with `service`. To state a column, use `values = {{ ... }}`."
                )
        if self.service == "adfg" and self.species not in ADFG_SPECIES:
            raise ValueError(f"the service adfg has the species {', '.join(ADFG_SPECIES)}.")
        return self

    def read_options(self) -> ReadOptions:
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.model_fields})


class Cwt(Section):
    """How tag releases become stocks."""

    group_by: Texts = []
    keep: dict[str, Texts] = {}


class Season(Section):
    """The life stage of the fish counted in part of the year, where their file gives none."""

    life_stage: LifeStage
    window: Window
    stocks: Texts | None = None
    species: SpeciesList | None = None


class Correction(Section):
    """A known error in a source, put right without touching the file."""

    kind: KindName
    where: Annotated[dict[str, Text], Field(min_length=1)]
    set: dict[str, Text] = {}
    exclude: bool = False
    reason: Annotated[str, Field(min_length=1)]

    @property
    def id(self) -> str:
        return fingerprint.of_values(self.kind, self.where, self.set, self.exclude)[:12]

    @model_validator(mode="after")
    def _can_apply(self) -> Self:
        kind = KINDS[self.kind]
        if self.exclude == bool(self.set):
            raise ValueError("give either `set = { ... }` or `exclude = true`.")
        for setting, cells in (("where", self.where), ("set", self.set)):
            check_columns(self.kind, setting, cells)
            for name, text in cells.items():
                if (name in kind.given_key) != (setting == "where"):
                    raise ValueError(
                        f"`where` takes the columns that identify a row "
                        f"({', '.join(kind.given_key)}), and `set` the others."
                    )
                try:
                    if text or setting == "where":
                        parse_cell(text, kind.column(name), Style())
                except ValueError as error:
                    raise ValueError(f"in `{setting}`, {name} {quoted(text)} {error}.") from None
        return self


class RowRules(Section):
    """The settings that apply to the rows of every file."""

    cwt: Cwt = Cwt()
    aliases: dict[str, Texts] = {}
    seasons: list[Season] = []
    corrections: list[Correction] = []

    @model_validator(mode="after")
    def _aliases_are_clear(self) -> Self:
        owners: dict[str, str] = {}
        for name, others in self.aliases.items():
            for other in (name, *others):
                if owners.setdefault(name_key(other), name) != name:
                    raise ValueError(f"[aliases] gives {quoted(other)} to two stocks. Keep one.")
        return self

    def for_kind(self, kind: str) -> "RowRules":
        """Only the rules that can change this kind's rows."""
        return RowRules(
            cwt=self.cwt if kind == "cwt_releases" else Cwt(),
            aliases=self.aliases if "stock" in KINDS[kind].names else {},
            seasons=self.seasons if kind == "weir_counts" else [],
            corrections=[correction for correction in self.corrections if correction.kind == kind],
        )
