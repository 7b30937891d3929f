"""The settings that dbt needs, as tables. That way no user's text is ever put into SQL or Jinja."""

import datetime as dt
import json
from collections.abc import Collection, Iterator, Mapping, Sequence

from warehouse.database import Connection
from warehouse.names import name_key
from warehouse.reading.parsers.dates import EARLIEST, LATEST
from warehouse.settings.schema import Analysis, Settings
from warehouse.tables import Row, SqlTable, date, number, text, whole

COVARIATES = SqlTable(
    "settings.covariates",
    "A covariate's definition for one region.",
    {
        "covariate": text("The covariate's name."),
        "type": text("`window`, `run_date`, `exposure` or `overlap`."),
        "region_key": text("The region, in lower case; empty for every region."),
        "series_key": text("The series, in lower case."),
        "first_month": whole("The month in which the window opens."),
        "first_day": whole("The day on which it opens."),
        "last_month": whole("The month in which it closes."),
        "last_day": whole("The day on which it closes."),
        "statistic": text("How the window's values are summarised."),
        "lag": whole("Years after the brood year, or after ocean entry."),
        "relative_to": text("`brood_year` or `ocean_entry`."),
        "min_coverage": number("A window with a smaller share of its values is NULL."),
        "life_stage": text("The life stage counted; for an overlap, that of the other species."),
        "quantile": number("The share of the year's count that marks the date."),
        "days": whole("Days after a fish's passage, or after the date."),
        "other_stock_key": text(
            "For an overlap, the other stock; NULL where it has this one's name."
        ),
        "other_species": text("For an overlap, the other species."),
        "juvenile_stage": text("For an overlap, this stock's stage; NULL for all its juveniles."),
    },
)

ANALYSES = SqlTable(
    "settings.analyses",
    "A setting that an analysis rests on, beside its options.",
    {
        "analysis": text("The analysis."),
        "setting": text("The key, as in broodline.toml."),
        "value": text("Its value, as JSON."),
    },
)

FLOW_MODELS = SqlTable(
    "settings.flow_models",
    "A series that a reconstructed one is made from.",
    {
        "series_key": text("The reconstructed series, in lower case."),
        "input_key": text("The flow, rain or temperature series, in lower case."),
    },
)

FILLS = SqlTable(
    "settings.fills",
    "A request to fill in what was not observed.",
    {
        "subject": text("What to fill: `ages` or `days`."),
        "stock_key": text("The stock, in lower case; NULL for every stock."),
    },
)

GENERAL = SqlTable(
    "settings.general",
    "The one row of settings that hold for the whole build.",
    {
        "built_on": date("The day of the build."),
        "absent_days": text(
            "What a day absent within a weir's season is: `no_fish` or `not_counted`."
        ),
        "max_gap_days": whole("The longest run of days that is filled."),
        "first_brood_year": whole("The earliest brood year that an analysis asks for."),
        "last_brood_year": whole("The latest brood year that an analysis asks for."),
        "last_whole_year": whole("The last run year whose tag recoveries have all been reported."),
    },
)


def write_settings(
    connection: Connection,
    settings: Settings,
    *,
    today: dt.date,
    covariates_used: Mapping[str, Collection[str]],
) -> None:
    """Fill the `settings` schema. `covariates_used` has the covariates that each analysis names."""
    COVARIATES.write(connection, _covariate_rows(settings))
    ANALYSES.write(connection, _analysis_rows(settings, covariates_used))
    FLOW_MODELS.write(
        connection,
        (
            {"series_key": name_key(name), "input_key": name_key(series)}
            for name, model in settings.flow_models.items()
            for series in (model.flow, model.rain, model.temperature)
            if series
        ),
    )
    FILLS.write(
        connection,
        _fill_rows("ages", settings.broods.fill_ages)
        + _fill_rows("days", settings.weirs.fill_gaps),
    )
    years = [
        min(max(year, EARLIEST), LATEST)
        for analysis in settings.analyses.values()
        for year in analysis.brood_years or ()
    ]
    GENERAL.write(
        connection,
        [
            {
                "built_on": today,
                **settings.weirs.model_dump(),
                "first_brood_year": min(years, default=None),
                "last_brood_year": max(years, default=None),
                "last_whole_year": settings.cwt.last_whole_year,
            }
        ],
    )


def _analysis_rows(
    settings: Settings, covariates_used: Mapping[str, Collection[str]]
) -> Iterator[Row]:
    """Yield one row per analysis and setting, in JSON: its selection, covariates and shared settings.

    Of the shared settings, only those that differ from their defaults are included.
    """
    shared = settings.model_dump(
        include={"broods", "weirs", "cwt", "aliases", "seasons", "corrections", "flow_models"},
        exclude_defaults=True,
    )
    for name, analysis in settings.analyses.items():
        selection = analysis.model_dump(include=set(Analysis.model_fields), exclude_none=True)
        covariates = {
            f"covariates.{key}": covariate.as_used()
            for key, covariate in settings.covariates.items()
            if key in covariates_used.get(name, ())
        }
        for setting, value in (selection | covariates | shared).items():
            yield {
                "analysis": name,
                "setting": setting,
                "value": json.dumps(value, ensure_ascii=False),
            }


def _fill_rows(subject: str, stocks: bool | list[str]) -> list[Row]:
    """Return one row of `settings.fills` per stock. True gives one row for every stock, and False none."""
    keys: Sequence[str | None] = (
        [None] if stocks is True else [name_key(stock) for stock in stocks or ()]
    )
    return [{"subject": subject, "stock_key": key} for key in keys]


def _covariate_rows(settings: Settings) -> Iterator[Row]:
    """Yield one row of `settings.covariates` per covariate and region."""
    for name, covariate in settings.covariates.items():
        days = [int(number) for day in covariate.window for number in day.split("-")]
        window = dict(
            zip(("first_month", "first_day", "last_month", "last_day"), days, strict=True)
        )
        for region, series in (covariate.series or {"": ""}).items():
            keys = {
                "covariate": name,
                "region_key": name_key(region),
                "series_key": name_key(series) or None,
                "other_stock_key": name_key(covariate.stock or "") or None,
                "other_species": covariate.species,
            }
            yield covariate.model_dump() | window | keys
