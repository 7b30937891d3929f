"""The settings that say where files are and how to read them."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from warehouse.agencies import SERVICES
from warehouse.fields import Hosts, Section, Species, Text, Texts, WebAddress, YearRange, later_key
from warehouse.kinds import KINDS
from warehouse.kinds.cwt_releases import Cwt
from warehouse.kinds.weir_counts.life_stages import Season
from warehouse.names import name_key
from warehouse.reading.options import Correction, FileOptions
from warehouse.reading.parsers.cell import Style, parse_cell
from warehouse.run_timings import timing_in_species, timing_name
from warehouse.wording import quoted, suggestion


def _check_kind(name: str) -> str:
    if name not in KINDS:
        raise ValueError(f"{quoted(name)} is not an input kind. {suggestion(name, KINDS)}")
    return name


def _check_columns(kind: str, setting: str, names: Iterable[str]) -> None:
    """Raise unless every name is a column of the kind."""
    for name in names:
        if name not in KINDS[kind].names:
            raise ValueError(
                f"`{setting}` names {quoted(name)}, which is not a column of {kind}. "
                + suggestion(name, KINDS[kind].names)
            )


KindName = Annotated[str, AfterValidator(_check_kind)]


class ReadOptions(FileOptions):
    """How to read a file, checked against the columns of its input kind."""

    kind: KindName

    @model_validator(mode="after")
    def _names_our_columns(self) -> Self:
        """Raise ValueError if an option names an unknown column, or scales or combines what it cannot."""
        kind = KINDS[self.kind]
        for setting in ("columns", "scale", "shift", "recode", "stock_columns"):
            _check_columns(self.kind, setting, getattr(self, setting))
        _check_columns(self.kind, "values", self.values.keys() - kind.hints)
        _check_columns(self.kind, "missing", self.missing if isinstance(self.missing, dict) else ())
        if self.ages and self.kind not in ("ages", "brood_tables"):
            raise ValueError("`ages` is for the kinds ages and brood_tables.")
        if self.stock_columns.keys() - kind.fish or len(self.stock_columns) > 1:
            raise ValueError("`stock_columns` takes one column of fish, with a heading per stock.")
        for name, headings in self.columns.items():
            column = kind.column(name)
            is_amount = column.type in ("fish", "number") and column.is_additive
            if isinstance(headings, list) and len(headings) > 1 and not is_amount:
                raise ValueError(
                    f'`columns` lists several headings for "{name}", which cannot be added up.'
                )
        for name in self.scale:
            if kind.column(name).type not in ("fish", "number"):
                raise ValueError(f'`scale` names "{name}", which is not an amount.')
        if self.repeats in ("sum", "mean") and (kind.whole_records or kind.is_descriptive):
            raise ValueError(f'rows of {kind.name} cannot be combined. Use "first" or "last".')
        return self


class Source(ReadOptions):
    """A [[sources]] entry: files that are outside the inbox, are downloaded, or need options."""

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
    statistic: Text | None = later_key(None)
    redirect_hosts: Hosts = later_key([])

    @model_validator(mode="before")
    @classmethod
    def _with_what_the_service_implies(cls, data: Any) -> Any:
        """Fill in a service's input kind. If the service needs no other keys, name the series after it.

        A species such as 421 states its run. What the user wrote comes first.
        Raises ValueError for an unknown service.
        """
        if not isinstance(data, dict) or "service" not in data:
            return data
        name = str(data["service"])
        if name not in SERVICES:
            raise ValueError(f"{quoted(name)} is not a service. {suggestion(name, SERVICES)}")
        service = SERVICES[name]
        data = ({"kind": service.kind} if service.kind else {}) | data
        timing = timing_in_species(str(data.get("species", ""))) if service.run_codes else None
        if timing and isinstance(data.get("values", {}), dict):
            data["values"] = {"run_timing": timing} | data.get("values", {})
        if not service.needs and isinstance(data.get("values", {}), dict):
            data["values"] = {"series": name} | data.get("values", {})
        return data

    @model_validator(mode="after")
    def _says_where(self) -> Self:
        """Raise ValueError unless it has exactly one of `path`, `url` and `service`, and keys to suit."""
        if sum(place is not None for place in (self.path, self.url, self.service)) != 1:
            raise ValueError("give one of `path`, `url` and `service`.")
        for key in SERVICES[self.service].needs if self.service else ():
            if getattr(self, key) is None:
                raise ValueError(f"the service {self.service} needs `{key}`.")
        for key in ("base_url", "station", "parameter", "species", "years", "file", "statistic"):
            if not self.service and getattr(self, key) is not None:
                raise ValueError(
                    f"`{key}` belongs with `service`. To state a column, use `values = {{ ... }}`."
                )
        species = SERVICES[self.service].species_codes if self.service else {}
        if species and self.species not in species:
            raise ValueError(f"the service {self.service} has the species {', '.join(species)}.")
        if self.service and self.statistic and not self.statistic_code:
            names = ", ".join(SERVICES[self.service].statistic_codes) or "none to choose from"
            raise ValueError(
                f"{quoted(self.statistic)} is no statistic of {self.service}, which has {names}."
            )
        return self

    @property
    def species_code(self) -> int | None:
        """The service's code for `species`, or for the run of it that `values` states; else None."""
        if not self.service or not self.species:
            return None
        service, timing = (
            SERVICES[self.service],
            timing_name(self.values.get("run_timing", "")) or "",
        )
        return service.run_codes.get((self.species, timing)) or service.species_codes.get(
            self.species
        )

    @property
    def statistic_code(self) -> str | None:
        """The service's code for `statistic`, which may be given by name or by code; else None."""
        codes = SERVICES[self.service].statistic_codes if self.service else {}
        wanted = (self.statistic or "").lower()
        return next(
            (c for name, c in codes.items() if wanted == name or wanted.zfill(len(c)) == c), None
        )

    def read_options(self) -> ReadOptions:
        """Return only the keys that say how to read the files."""
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.model_fields})


class DeclaredCorrection(Correction):
    """A [[corrections]] entry, checked against the columns of its input kind."""

    kind: KindName

    @model_validator(mode="after")
    def _can_apply(self) -> Self:
        """Raise ValueError unless it either sets or excludes, and its columns and values are valid.

        `where` may name only key columns, and `set` only the others.
        """
        kind = KINDS[self.kind]
        if self.exclude == bool(self.set):
            raise ValueError("give either `set = { ... }` or `exclude = true`.")
        for setting, cells in (("where", self.where), ("set", self.set)):
            _check_columns(self.kind, setting, cells)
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
    corrections: list[DeclaredCorrection] = []

    @model_validator(mode="after")
    def _aliases_are_clear(self) -> Self:
        """Raise ValueError if [aliases] gives one name to two stocks."""
        owners: dict[str, str] = {}
        for name, others in self.aliases.items():
            for other in (name, *others):
                if owners.setdefault(name_key(other), name) != name:
                    raise ValueError(f"[aliases] gives {quoted(other)} to two stocks. Keep one.")
        return self

    def for_kind(self, kind: str) -> "RowRules":
        """Return only the rules that can change this kind's rows."""
        setting = KINDS[kind].setting
        return RowRules(
            aliases=self.aliases if "stock" in KINDS[kind].names else {},
            corrections=[correction for correction in self.corrections if correction.kind == kind],
            **({setting: getattr(self, setting)} if setting else {}),
        )
