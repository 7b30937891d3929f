"""Warns of the stocks, regions, series and years in the settings that match nothing in the marts."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from warehouse.database import Connection
from warehouse.names import name_key
from warehouse.notices import Code, Notice, Place
from warehouse.reading.parsers.dates import EARLIEST, LATEST
from warehouse.settings.schema import Settings
from warehouse.wording import quoted, suggestion
from warehouse.workspace import SETTINGS_FILE

Mention = tuple[str, str, Iterable[str | None]]
"""A place in the settings; whether it names a stock, species, region or series; and the names."""
_NAMES = {
    "stock": "select stock from marts.stocks union select base_stock from marts.stocks",
    "species": "select distinct species from marts.stocks",
    "region": "select distinct region from marts.stocks where region is not null",
    "series": "select distinct series from marts.environment",
}


def warn_of_unmatched_settings(
    connection: Connection,
    settings: Settings,
    *,
    option_mentions: Iterable[Mention],
    written_stocks: Collection[str],
) -> Iterator[Notice]:
    """Yield a warning for each name that matches nothing, and for each year that cannot be meant.

    `option_mentions` are the names in the models' options. `written_stocks` are the stocks as the
    files spell them, before any alias.
    """
    known: Mapping[str, Collection[str]] = {
        **{
            what: [name for (name,) in connection.execute(sql).fetchall()]
            for what, sql in _NAMES.items()
        },
        "spelling of a stock": written_stocks,
    }
    keys = {what: set(map(name_key, names)) for what, names in known.items()}
    for place, what, names in (*_mentions(settings), *option_mentions):
        for name in dict.fromkeys(filter(None, names)):
            if name_key(name) not in keys[what]:
                text = f"{place} names {quoted(name)}, which is no {what} in the data"
                remedy = (
                    suggestion(name, sorted(known[what]))
                    if known[what]
                    else "Load it, or delete it"
                )
                yield Notice(Code.UNMATCHED_SETTING, text, remedy, place=Place(SETTINGS_FILE))
    ranges = {
        f"analyses.{name}.brood_years": a.brood_years for name, a in settings.analyses.items()
    }
    ranges |= {f"sources[{n}].years": source.years for n, source in enumerate(settings.sources, 1)}
    for place, years in ranges.items():
        for year in (year for year in years or () if not EARLIEST <= year <= LATEST):
            text = f"{place} has {year}, which is not a year from {EARLIEST} to {LATEST}"
            yield Notice(Code.UNMATCHED_SETTING, text, "Correct it", place=Place(SETTINGS_FILE))


def _mentions(settings: Settings) -> Iterator[Mention]:
    """Yield each place in the settings that names something in the data, other than models' options."""
    for name, analysis in settings.analyses.items():
        yield f"analyses.{name}.stocks", "stock", analysis.stocks or ()
        yield f"analyses.{name}.species", "species", analysis.species or ()
        yield f"analyses.{name}.regions", "region", analysis.regions or ()
    for name, covariate in settings.covariates.items():
        yield f"covariates.{name}.series", "region", (covariate.series or {}).keys()
        yield f"covariates.{name}.series", "series", (covariate.series or {}).values()
        yield f"covariates.{name}.stock", "stock", [covariate.stock]
        yield f"covariates.{name}.species", "species", [covariate.species]
    for name, model in settings.flow_models.items():
        yield f"flow_models.{name}", "series", (model.flow, model.rain, model.temperature)
    for number, season in enumerate(settings.seasons, 1):
        yield f"seasons[{number}].stocks", "stock", season.stocks or ()
        yield f"seasons[{number}].species", "species", season.species or ()
    for name, others in settings.aliases.items():
        yield f"aliases.{quoted(name)}", "spelling of a stock", others
    fills = {
        "broods.fill_ages": settings.broods.fill_ages,
        "weirs.fill_gaps": settings.weirs.fill_gaps,
    }
    for place, stocks in fills.items():
        yield place, "stock", () if isinstance(stocks, bool) else stocks
