"""The shape of broodline.toml. docs/settings.md explains each key."""

import datetime as dt
import shlex
import zoneinfo
from typing import Annotated, Any, Literal, Self

from cronsim import CronSim
from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from warehouse.fields import Section, SpeciesList, Texts, WebAddress, YearRange, later_key
from warehouse.settings.checks import DeclaredCheck
from warehouse.settings.covariates import Covariate, FlowModel
from warehouse.settings.cron import check_cron
from warehouse.settings.sources import RowRules, Source
from warehouse.wording import quoted, suggestion
from warehouse.workspace import FORMAT_VERSION


class Schedule(Section):
    cron: Annotated[str, AfterValidator(check_cron)] = "0 2 * * *"
    timezone: str = "UTC"
    watch: bool = False

    @field_validator("timezone")
    @classmethod
    def _is_zone(cls, name: str) -> str:
        try:
            zoneinfo.ZoneInfo(name)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            hint = suggestion(name, sorted(zoneinfo.available_timezones()))
            raise ValueError(f"{quoted(name)} is not a time zone. {hint}") from None
        return name

    def next_after(self, moment: dt.datetime) -> dt.datetime:
        """Return the time of the first scheduled run after this moment."""
        return next(CronSim(self.cron, moment.astimezone(zoneinfo.ZoneInfo(self.timezone))))


class Broods(Section):
    fill_ages: bool | list[str] = False


class Weirs(Section):
    absent_days: Literal["no_fish", "not_counted"] = "no_fish"
    fill_gaps: bool | list[str] = False
    max_gap_days: Annotated[int, Field(ge=1, le=366)] = 10


class Fitting(Section):
    workers: Annotated[int, Field(ge=1, le=256)] | None = None
    timeout_seconds: Annotated[float, Field(gt=0)] = 3600
    dask: str | None = None


class Downloads(Section):
    timeout_seconds: Annotated[float, Field(gt=0)] = 30
    retries: Annotated[int, Field(ge=0, le=10)] = 3
    backoff_seconds: Annotated[float, Field(ge=0)] = 1
    stale_days: Annotated[float, Field(gt=0)] = 400


def _words(command: Any) -> Any:
    """Split a command given as text into words, as a shell would. Anything else is unchanged."""
    return shlex.split(command) if isinstance(command, str) else command


class Prefect(Section):
    api_url: WebAddress | None = None


class Alerts(Section):
    webhook: WebAddress | None = None
    format: Literal["slack", "teams", "json"] | None = None
    command: Annotated[list[str], BeforeValidator(_words)] = []
    on: Literal["failure", "problems", "warnings"] = "problems"
    stale_days: Annotated[float, Field(gt=0)] = 3


class History(Section):
    releases: Annotated[int, Field(ge=1)] = 7
    days: Annotated[int, Field(ge=1, le=36500)] = 365


class Analysis(Section):
    """Which model to fit, and to what. Any other key is an option of that model."""

    model_config = ConfigDict(extra="allow")

    model: str
    stocks: Texts | None = None
    species: SpeciesList | None = None
    regions: Texts | None = None
    brood_years: YearRange | None = None

    @property
    def options(self) -> dict[str, Any]:
        """The keys that are left for the model to check, with their values."""
        return dict(self.model_extra or {})


class Settings(RowRules):
    format_version: int = FORMAT_VERSION
    schedule: Schedule | None = None
    sources: list[Source] = []
    fitting: Fitting = Fitting()
    history: History = History()
    downloads: Downloads = Downloads()
    prefect: Prefect = Prefect()
    weirs: Weirs = Weirs()
    alerts: Alerts = Alerts()
    broods: Broods = Broods()
    covariates: dict[str, Covariate] = {}
    flow_models: dict[str, FlowModel] = {}
    analyses: dict[str, Analysis] = {}
    checks: list[DeclaredCheck] = later_key([])

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        """Raise ValueError if a flow model and an analysis have the same name."""
        for name in self.flow_models.keys() & self.analyses.keys():
            raise ValueError(f"{quoted(name)} names a flow model and an analysis. Rename one.")
        return self

    @field_validator("format_version")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if not 1 <= version <= FORMAT_VERSION:
            raise ValueError(
                f"this Broodline reads format {FORMAT_VERSION}, not {version}. Upgrade Broodline."
            )
        return version
