"""Turns an analysis into fit jobs, by querying the marts for each stock's data and covariates."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from flows.fitting.analyses import ValidatedAnalysis
from flows.fitting.job import FitJob, new_job
from warehouse.database import Connection
from warehouse.names import name_key
from warehouse.results import FitStatus
from warehouse.settings.schema import Analysis
from warehouse.wording import listed, quoted, suggestion

QUERIES = Path(__file__).parent.parent / "queries"
STOCK = ["stock", "species"]


def plan_jobs(connection: Connection, analysis: ValidatedAnalysis) -> list[FitJob]:
    """Return the analysis's jobs: one per stock, one joint job, or both, as its model supports.

    Those that have no data come already marked as skipped.
    """
    settings, model = analysis.settings, analysis.model
    stocks = _chosen_stocks(connection, settings)
    all_years = run_query(connection, settings.model, analysis.options.model_dump()).df()
    all_years = all_years.astype(dict.fromkeys(STOCK, object)).merge(stocks[STOCK], on=STOCK)
    data, stocks_with_data = _within_years(all_years, settings), all_years[STOCK].drop_duplicates()
    covariates = _covariates(connection, analysis, stocks_with_data)
    if settings.brood_years is None:
        covariates = _within_span(covariates, data)
    if model.prepare and len(data):
        covariates = model.prepare(data, covariates, analysis.options)
    builder = _JobBuilder(connection, analysis)
    jobs = list(builder.skip_named_stocks_without_data(stocks, all_years))
    if all_years.empty and not jobs:
        jobs.append(
            builder.skipped(
                model.no_data_reason or "No stock that the analysis covers has data for it."
            )
        )
    if model.fit_stock or settings.stocks:
        data_by_stock = dict(list(data.groupby(STOCK)))
        covariates_by_stock = dict(list(_within_own_span(covariates, data).groupby(STOCK)))
        no_covariates = covariates[:0]
        for key in stocks_with_data.itertuples(index=False, name=None):
            if key not in data_by_stock:
                jobs.append(builder.skipped("It has no data within `brood_years`.", *key))
            elif model.fit_stock:
                its_covariates = covariates_by_stock.get(key, no_covariates)
                jobs.append(builder.job(data_by_stock[key], its_covariates, *key))
    if model.fit_all and len(data):
        jobs.append(builder.job(data, covariates))
    elif model.fit_all and len(all_years):
        jobs.append(builder.skipped("No stock has data within `brood_years`."))
    return jobs


def failed_job(analysis: ValidatedAnalysis, error: Exception) -> FitJob:
    """Return a failed job to stand for an analysis whose inputs could not be prepared."""
    job = new_job(
        analysis=analysis.name,
        model=analysis.settings.model,
        options=analysis.options,
        data=pd.DataFrame(),
    )
    job.fit.status, job.fit.message = FitStatus.FAILED, f"Its inputs could not be prepared: {error}"
    return job


def run_query(connection: Connection, name: str, variables: Mapping[str, object]) -> Connection:
    """Run a file of flows/queries, after setting each variable that it reads. Return the result to fetch."""
    query = (QUERIES / f"{name}.sql").read_text(encoding="utf-8")
    for variable in set(re.findall(r"getvariable\('(\w+)'\)", query)):
        connection.execute(f"set variable {variable} = ?", [variables[variable]])
    return connection.execute(query)


def _chosen_stocks(connection: Connection, settings: Analysis) -> pd.DataFrame:
    """Return the stocks that pass the analysis's filters. A river's bare name reaches all its runs."""
    stocks = connection.execute("select stock, base_stock, species, region from marts.stocks").df()
    for columns, wanted in (
        (["stock", "base_stock"], settings.stocks),
        (["species"], settings.species),
        (["region"], settings.regions),
    ):
        if wanted is not None:
            keys = stocks[columns].astype(object).map(name_key, na_action="ignore")
            stocks = stocks[keys.isin(set(map(name_key, wanted))).any(axis=1)]
    return stocks.astype(object)


def _years(rows: pd.DataFrame) -> pd.Series:
    """Return the `brood_year` column, or else `year`. Rows that have neither get blanks."""
    for column in ("brood_year", "year"):
        if column in rows:
            return rows[column]
    return pd.Series(index=rows.index, dtype=float)


def _within_years(rows: pd.DataFrame, settings: Analysis) -> pd.DataFrame:
    """Return the rows that are within `brood_years` or have no year; all the rows if it is not set."""
    if settings.brood_years is None:
        return rows
    years = _years(rows)
    return rows[years.isna() | years.between(*settings.brood_years)]


def _within_span(covariates: pd.DataFrame, data: pd.DataFrame) -> pd.DataFrame:
    """Return the covariates from the first year of the data to the last."""
    years = _years(data).astype(float)
    return covariates[covariates["brood_year"].between(years.min(), years.max())]


def _within_own_span(covariates: pd.DataFrame, data: pd.DataFrame) -> pd.DataFrame:
    """Return each stock's covariates within its own years. The others come and go with other stocks."""
    years = data[STOCK].assign(year=_years(data).astype(float))
    spans = years.groupby(STOCK, as_index=False)["year"].agg(["min", "max"])
    own = (
        covariates[STOCK]
        .astype(object)
        .merge(spans.astype(dict.fromkeys(STOCK, object)), how="left")
    )
    return covariates[
        covariates["brood_year"].between(own["min"].to_numpy(), own["max"].to_numpy())
    ]


def _covariates(
    connection: Connection, analysis: ValidatedAnalysis, stocks: pd.DataFrame
) -> pd.DataFrame:
    """Return the known values of the analysis's covariates for these stocks, within any `brood_years`."""
    rows = connection.execute(
        "select covariate, stock, species, brood_year, year, value from marts.covariates "
        "where covariate in (select unnest(?::varchar[])) and value is not null order by all",
        [analysis.options.covariate_names()],
    ).df()
    rows = rows.astype(dict.fromkeys(STOCK, object)).merge(stocks, on=STOCK)
    return _within_years(rows, analysis.settings)


class _JobBuilder:
    """Makes one analysis's jobs, each with the ids of the files that its stocks rest on."""

    def __init__(self, connection: Connection, analysis: ValidatedAnalysis) -> None:
        self.connection, self.analysis = connection, analysis
        variables = {
            "kinds": list(analysis.model.input_kinds),
            "covariates": analysis.options.covariate_names(),
            "series": [name_key(name) for name in analysis.options.series_names()],
        }
        rows = run_query(connection, "fit_files", variables).fetchall()
        self.file_ids = {(stock, species): ids for stock, species, ids in rows}

    def job(
        self,
        data: pd.DataFrame,
        covariates: pd.DataFrame | None,
        stock: str | None = None,
        species: str | None = None,
    ) -> FitJob:
        """Return a pending job for one stock or, without `stock`, a joint job for all those in `data`."""
        members: Iterable[tuple[str | None, str | None]] = ()
        if len(data) and stock is None:
            members = data[STOCK].drop_duplicates().itertuples(index=False, name=None)
        elif len(data):
            members = [(stock, species)]
        return new_job(
            analysis=self.analysis.name,
            model=self.analysis.settings.model,
            options=self.analysis.options,
            data=data,
            covariates=covariates,
            stock=stock,
            species=species,
            file_ids=sorted({file for member in members for file in self.file_ids.get(member, ())}),
        )

    def skipped(self, reason: str, stock: str | None = None, species: str | None = None) -> FitJob:
        """Return a job that is already marked as skipped, with `reason` as its message."""
        # The reason stands in for the data, so that another reason gives another `fit_id`.
        job = self.job(pd.DataFrame(columns=[reason]), None, stock, species)
        job.fit.status, job.fit.message = FitStatus.SKIPPED, reason
        return job

    def skip_named_stocks_without_data(
        self, stocks: pd.DataFrame, rows: pd.DataFrame
    ) -> Iterator[FitJob]:
        """Yield a skipped job for each stock that the analysis names, but has no rows for."""
        known, with_data = {}, set()
        fitted = set(rows[STOCK].drop_duplicates().itertuples(index=False, name=None))
        for stock, base, species in stocks[["stock", "base_stock", "species"]].to_numpy():
            for key in map(name_key, (stock, base)):
                known[key] = (stock, species)
                if (stock, species) in fitted:
                    with_data.add(key)
        for name in self.analysis.settings.stocks or ():
            if name_key(name) in with_data:
                continue
            if name_key(name) in known:
                kinds = listed(kind for kind in self.analysis.model.input_kinds if kind != "stocks")
                reason = (
                    self.analysis.model.no_data_reason or f"It has no usable data from {kinds}."
                )
                yield self.skipped(reason, *known[name_key(name)])
            else:
                names = self.connection.sql("select stock from marts.stocks").fetchall()
                hint = suggestion(name, (row[0] for row in names))
                reason = f"No stock of the chosen species and regions is named {quoted(name)}."
                yield self.skipped(f"{reason} {hint}", name)
