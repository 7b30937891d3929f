"""The view of one stock: its outlook and what has moved, then a tab for each model and one for its data."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import duckdb
import pandas as pd

from reports.blocks import Block, Text, TextStyle
from reports.glossary import with_terms
from reports.labels import MODEL_TITLES, analysis_title
from reports.overview import read_overview, this_year
from reports.results import Results, query_frame
from reports.views.analysis import build_fit_details, build_fit_headline
from reports.views.moves import build_move_blocks
from reports.views.outlook import Leads, build_outlook_blocks, describe_goal, find_leads
from reports.views.stock_data import build_data_blocks
from reports.wording import join_with_and
from warehouse.database import Connection
from warehouse.names import name_key

_JOINT_TAB, _DATA_TAB = "other_stocks", "data"
# A pooled state-space fit has a whole view of each of its stocks, as a fit of one stock has.
_FITS_SQL = """
    select analysis, model, status from results.fits
    where (stock, species) = ($1, $2) or fit_id in (
        select fit_id from results.verdicts where subject = 'stock' and (stock, species) = ($1, $2))
    order by rowid"""
_IN_JOINT_FIT = """
    where stock = ? and species = ? and fit_id in (
        select fit_id from results.fits where stock is null and model != 'state_space')"""


def list_runs(connection: Connection, name: str, species: str = "") -> list[dict[str, str]]:
    """Return the stock and species of each run of a river, unless a stock has that very name."""
    stocks = query_frame(connection, "from marts.stocks where ? in (species, '')", species.lower())
    if "base_stock" not in stocks or name_key(name) in map(name_key, stocks["stock"]):
        return []
    return [
        {"stock": stock, "species": of_species}
        for stock, of_species, base in stocks[["stock", "species", "base_stock"]].to_numpy()
        if name_key(base) == name_key(name)
    ]


@dataclass(frozen=True)
class StockView:
    """The parts of the view of a row of the overview, as it stands in a year. They share what they read."""

    connection: Connection
    stock: pd.Series
    year: int

    @property
    def _key(self) -> tuple[str, str]:
        return self.stock["stock"], self.stock["species"]

    @cached_property
    def _leads(self) -> Leads:
        return find_leads(self.connection, self.stock)

    @cached_property
    def _fits(self) -> pd.DataFrame:
        return query_frame(self.connection, _FITS_SQL, *self._key)

    def _find_lead(self, analysis: str) -> Results | None:
        return next((fit for fit in self._leads if fit.analysis == analysis), None)

    def build_opening(self) -> Iterator[Block]:
        """Yield what comes before the tabs."""
        stock, goal = self.stock, describe_goal(self.stock)
        facts = [stock["species"].capitalize(), stock["region"], goal and f"escapement {goal}"]
        yield Text(stock["stock"], TextStyle.TITLE)
        caption = " · ".join(one for one in facts if one and isinstance(one, str))
        yield Text(caption, TextStyle.CAPTION)
        for analysis, model, status in self._fits.to_numpy():
            if status == "failed" and not self._find_lead(analysis):
                yield Text(f"A fit failed: {analysis_title(analysis, model)}.", TextStyle.PROBLEM)
        yield from build_outlook_blocks(self.connection, stock, self._leads, self.year)
        for fit in self._leads:
            yield from build_fit_headline(fit)
        if messages := _read_failed_checks(self.connection, *self._key):
            yield Text("\n".join(["The checks question its data:", *messages]), TextStyle.CAVEAT)
        yield from build_move_blocks(self.connection, *self._key)

    def list_tabs(self) -> dict[str, str]:
        """Return the title of each tab, by the name that the page's address gives it."""
        models = set(self._fits["model"])
        tabs = {model: title for model, title in MODEL_TITLES.items() if model in models}
        if _list_joint_analyses(self.connection, *self._key):
            tabs[_JOINT_TAB] = "With other stocks"
        return tabs | {_DATA_TAB: "Data"}

    def build_tab(self, tab: str) -> Iterator[Block]:
        """Yield one tab. It does not repeat the headlines that the view opens on."""
        if tab == _DATA_TAB:
            yield from build_data_blocks(self.connection, self.stock)
        elif tab == _JOINT_TAB:
            query = f"select detail from results.verdicts {_IN_JOINT_FIT}"
            details = query_frame(self.connection, query, *self._key)["detail"]
            names = join_with_and(_list_joint_analyses(self.connection, *self._key))
            yield Text("\n".join([*details, f"Under Analyses, see {names}."]))
        else:
            for analysis in self._fits.loc[self._fits["model"] == tab, "analysis"]:
                yield Text(analysis_title(analysis, tab), TextStyle.HEADING)
                if not (results := self._find_lead(analysis)):
                    results = Results(self.connection, analysis, *self._key)
                    yield from build_fit_headline(results)
                yield from build_fit_details(results)


def build_stock_blocks(connection: Connection, stock: str, species: str) -> Iterator[Block]:
    """Yield the whole view of one stock, with one tab after another, as for a report."""
    stocks = read_overview(connection, this_year())
    row = stocks.set_index(["stock", "species"], drop=False).loc[(stock, species)]
    view = StockView(connection, row, this_year())
    blocks = list(view.build_opening())
    for tab, title in view.list_tabs().items():
        blocks += [Text(title, TextStyle.HEADING)] * (tab == _JOINT_TAB)
        blocks += view.build_tab(tab)
    return with_terms(blocks)


def _read_failed_checks(connection: Connection, stock: str, species: str) -> list[str]:
    """Return the message of each data check that flagged this stock; [] if the release is too old to say."""
    query = "select message from ops.flagged_stocks where stock = ? and species = ?"
    try:
        return query_frame(connection, query, stock, species)["message"].tolist()
    except duckdb.CatalogException:  # An earlier Broodline built this release.
        return []


def _list_joint_analyses(connection: Connection, stock: str, species: str) -> list[str]:
    """Return the analyses whose fit across several stocks has an estimate for this one."""
    query = f"select distinct analysis from results.estimates {_IN_JOINT_FIT} order by 1"
    return query_frame(connection, query, stock, species)["analysis"].tolist()
