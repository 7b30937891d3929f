"""Turns each analysis into units of fitting, with their data and hashes."""

import importlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import models_py
from flows.fitting.unit import Unit, new_unit
from models_py.interface import BaseOptions, Model
from warehouse.database import Connection
from warehouse.errors import SettingsError, listed, quoted, suggestion
from warehouse.names import name_key
from warehouse.settings.load import validate
from warehouse.settings.schema import Analysis, Settings
from warehouse.workspace import SETTINGS_FILE

QUERIES = Path(__file__).parent.parent / "queries"
STOCK = ["stock", "species"]


@dataclass(frozen=True)
class Checked:
    """An analysis whose model and options are known to be good."""

    name: str
    analysis: Analysis
    model: Model
    options: BaseOptions


def model_named(name: str) -> Model:
    return importlib.import_module(f"models_py.{name}").MODEL


def check_analyses(settings: Settings) -> list[Checked]:
    checked = []
    for name, analysis in settings.analyses.items():
        place = f"{SETTINGS_FILE}, analyses.{name}"
        if analysis.model not in models_py.MODELS:
            hint = suggestion(analysis.model, models_py.MODELS)
            raise SettingsError(f"{place}.model: {quoted(analysis.model)} is not a model. {hint}")
        model = model_named(analysis.model)
        options = validate(
            model.options, analysis.options, at=("analyses", name), also_known=Analysis.model_fields
        )
        for covariate in options.covariate_names():
            if covariate not in settings.covariates and covariate != "year":
                raise SettingsError(
                    f"{place}: {quoted(covariate)} is not defined under [covariates]. "
                    + suggestion(covariate, settings.covariates)
                )
        checked.append(Checked(name, analysis, model, options))
    return sorted(checked, key=lambda one: bool(one.model.needs))


def units_of(connection: Connection, checked: Checked) -> list[Unit]:
    """Units that there is nothing to fit for come already marked as skipped."""
    analysis, model = checked.analysis, checked.model
    stocks = _chosen_stocks(connection, analysis)
    everything = _query(connection, checked).merge(stocks[STOCK], on=STOCK)
    data = _within_years(everything, analysis)
    covariates = _covariates(connection, checked, everything[STOCK].drop_duplicates())
    if analysis.brood_years is None:
        covariates = _spanned_by(data, covariates)
    if model.prepare and len(data):
        covariates = model.prepare(data, covariates, checked.options)
    builder = _UnitBuilder(connection, checked)
    units = list(builder.for_names_without_data(stocks, everything, connection))
    if everything.empty and not units:
        units.append(
            builder.skipped(None, None, "No stock that the analysis covers has data for it.")
        )
    if model.fit_stock:
        own_data, own_covariates = (
            dict(list(frame.groupby(STOCK))) for frame in (data, covariates)
        )
        for stock, species in (
            everything[STOCK].drop_duplicates().itertuples(index=False, name=None)
        ):
            key = stock, species
            if key in own_data:
                units.append(
                    builder.unit(*key, own_data[key], own_covariates.get(key, covariates[:0]))
                )
            else:
                units.append(builder.skipped(*key, "It has no data within `brood_years`."))
    elif analysis.stocks:
        outside = everything[STOCK].drop_duplicates().merge(data[STOCK], "left", indicator=True)
        for stock, species in outside.loc[outside["_merge"] == "left_only", STOCK].to_numpy():
            units.append(builder.skipped(stock, species, "It has no data within `brood_years`."))
    if model.fit_all and len(everything):
        units.append(
            builder.unit(None, None, data, covariates) if len(data) else
            builder.skipped(None, None, "No stock has data within `brood_years`.")
        )  # fmt: skip
    return units


def failed_unit(checked: Checked, error: Exception) -> Unit:
    """Stands for an analysis whose inputs could not be prepared, so that the others are published."""
    whose, nothing = (checked.name, checked.analysis.model, None, None), pd.DataFrame()
    unit = new_unit(*whose, nothing, nothing, checked.options, [])
    unit.fit.status, unit.fit.message = "failed", f"Its inputs could not be prepared: {error}"
    return unit


def _chosen_stocks(connection: Connection, analysis: Analysis) -> pd.DataFrame:
    stocks = connection.execute("select stock, species, region from marts.stocks").df()
    for column, wanted in (
        ("stock", analysis.stocks), ("species", analysis.species), ("region", analysis.regions),
    ):  # fmt: skip
        if wanted is not None:
            keys = set(map(name_key, wanted))
            among = [isinstance(name, str) and name_key(name) in keys for name in stocks[column]]
            stocks = stocks.loc[among]
    return stocks.astype(object)


def run_query(connection: Connection, name: str, variables: dict[str, Any]) -> Connection:
    """Run a file of flows/queries, setting each variable that it asks for."""
    query = (QUERIES / f"{name}.sql").read_text(encoding="utf-8")
    for variable in set(re.findall(r"getvariable\('(\w+)'\)", query)):
        connection.execute(f"set variable {variable} = ?", [variables[variable]])
    return connection.execute(query)


def _query(connection: Connection, checked: Checked) -> pd.DataFrame:
    rows = run_query(connection, checked.analysis.model, checked.options.model_dump()).df()
    return rows.astype(dict.fromkeys(STOCK, object))


def _years(rows: pd.DataFrame) -> pd.Series:
    return rows["brood_year" if "brood_year" in rows else "year"]


def _within_years(rows: pd.DataFrame, analysis: Analysis) -> pd.DataFrame:
    if analysis.brood_years is None:
        return rows
    years = _years(rows)
    return rows[years.isna() | years.between(*analysis.brood_years)]


def _spanned_by(data: pd.DataFrame, covariates: pd.DataFrame) -> pd.DataFrame:
    years = _years(data).astype(float)
    return covariates[covariates["brood_year"].between(years.min(), years.max())]


def _covariates(connection: Connection, checked: Checked, stocks: pd.DataFrame) -> pd.DataFrame:
    rows = connection.execute(
        "select covariate, stock, species, brood_year, year, value from marts.covariates "
        "where covariate in (select unnest(?::varchar[])) and value is not null order by all",
        [checked.options.covariate_names()],
    ).df()
    rows = rows.astype(dict.fromkeys(STOCK, object)).merge(stocks, on=STOCK)
    return _within_years(rows, checked.analysis)


class _UnitBuilder:
    def __init__(self, connection: Connection, checked: Checked) -> None:
        self.checked = checked
        self.files: dict[tuple[Any, Any], list[str]] = {}
        bound = {
            "kinds": list(checked.model.reads),
            "covariates": checked.options.covariate_names(),
            "series": [name_key(name) for name in checked.options.series_names()],
        }
        for stock, species, ids in run_query(connection, "fit_files", bound).fetchall():
            self.files[stock, species] = ids

    def unit(
        self, stock: str | None, species: str | None, data: pd.DataFrame, covariates: pd.DataFrame
    ) -> Unit:
        if stock is not None and len(data):
            # Years beyond the stock's own come and go with other stocks' data.
            covariates = _spanned_by(data, covariates)
        members = (
            data[STOCK].drop_duplicates().itertuples(index=False, name=None) if len(data) else ()
        )
        files = sorted({file for member in members for file in self.files.get(member, ())})
        checked = self.checked
        whose = checked.name, checked.analysis.model, stock, species
        return new_unit(*whose, data, covariates, checked.options, files)

    def skipped(self, stock: str | None, species: str | None, why: str) -> Unit:
        unit = self.unit(stock, species, pd.DataFrame(columns=[why]), pd.DataFrame())
        unit.fit.status, unit.fit.message = "skipped", why
        return unit

    def for_names_without_data(
        self, stocks: pd.DataFrame, rows: pd.DataFrame, connection: Connection
    ) -> Iterator[Unit]:
        """A stock that the analysis names must not drop out of it unremarked."""
        with_data = set(map(name_key, rows["stock"].unique()))
        known = {name_key(stock): (stock, species) for stock, species in stocks[STOCK].to_numpy()}
        for name in self.checked.analysis.stocks or ():
            if name_key(name) in with_data:
                continue
            if name_key(name) in known:
                kinds = listed(kind for kind in self.checked.model.reads if kind != "stocks")
                yield self.skipped(*known[name_key(name)], f"It has no usable data from {kinds}.")
            else:
                names = [
                    row[0] for row in connection.sql("select stock from marts.stocks").fetchall()
                ]
                why = f"No stock of the chosen species and regions is named {quoted(name)}."
                yield self.skipped(name, None, f"{why} {suggestion(name, names)}")
