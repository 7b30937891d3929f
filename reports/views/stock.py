"""The view of one stock: its outlook and what has moved, then a tab for each model and one for its data."""

from collections.abc import Iterator

import duckdb
import pandas as pd

from reports.blocks import Block, Text, TextStyle
from reports.glossary import with_terms
from reports.labels import MODEL_TITLES, analysis_title
from reports.overview import read_overview, this_year
from reports.results import Results, query_frame
from reports.views.analysis import build_fit_details, build_fit_headline
from reports.views.moves import build_move_blocks
from reports.views.outlook import build_outlook_blocks, describe_goal, find_leads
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


def build_opening_blocks(connection: Connection, stock: pd.Series, year: int) -> Iterator[Block]:
    """Yield what comes before the tabs, for a row of the overview as it stands in this year."""
    key, leads = (stock["stock"], stock["species"]), find_leads(connection, stock)
    goal = describe_goal(stock)
    facts = [stock["species"].capitalize(), stock["region"], goal and f"escapement {goal}"]
    yield Text(stock["stock"], TextStyle.TITLE)
    yield Text(" · ".join(one for one in facts if one and isinstance(one, str)), TextStyle.CAPTION)
    for analysis, model, status in query_frame(connection, _FITS_SQL, *key).to_numpy():
        if status == "failed" and analysis not in [fit.analysis for fit in leads]:
            yield Text(f"A fit failed: {analysis_title(analysis, model)}.", TextStyle.PROBLEM)
    yield from build_outlook_blocks(connection, stock, leads, year)
    for fit in leads:
        yield from build_fit_headline(fit)
    if messages := _read_failed_checks(connection, *key):
        yield Text("\n".join(["The checks question its data:", *messages]), TextStyle.CAVEAT)
    yield from build_move_blocks(connection, *key)


def list_tabs(connection: Connection, stock: str, species: str) -> dict[str, str]:
    """Return the title of each of the stock's tabs, by the name that the page's address gives it."""
    models = set(query_frame(connection, _FITS_SQL, stock, species)["model"])
    tabs = {model: title for model, title in MODEL_TITLES.items() if model in models}
    if _list_joint_analyses(connection, stock, species):
        tabs[_JOINT_TAB] = "With other stocks"
    return tabs | {_DATA_TAB: "Data"}


def build_tab_blocks(connection: Connection, stock: pd.Series, tab: str) -> Iterator[Block]:
    """Yield one tab of a row of the overview. It does not repeat the headlines that the view opens on."""
    key = stock["stock"], stock["species"]
    if tab == _DATA_TAB:
        yield from build_data_blocks(connection, stock)
    elif tab == _JOINT_TAB:
        details = query_frame(
            connection, f"select detail from results.verdicts {_IN_JOINT_FIT}", *key
        )
        names = join_with_and(_list_joint_analyses(connection, *key))
        yield Text("\n".join([*details["detail"], f"Under Analyses, see {names}."]))
    else:
        fits, leads = query_frame(connection, _FITS_SQL, *key), find_leads(connection, stock)
        for analysis in fits.loc[fits["model"] == tab, "analysis"]:
            results = Results(connection, analysis, *key)
            yield Text(analysis_title(analysis, tab), TextStyle.HEADING)
            if analysis not in [fit.analysis for fit in leads]:
                yield from build_fit_headline(results)
            yield from build_fit_details(results)


def build_stock_blocks(connection: Connection, stock: str, species: str) -> Iterator[Block]:
    """Yield the whole view of one stock, with one tab after another, as for a report."""
    stocks = read_overview(connection, this_year())
    row = stocks.set_index(["stock", "species"], drop=False).loc[(stock, species)]
    blocks = list(build_opening_blocks(connection, row, this_year()))
    for tab, title in list_tabs(connection, stock, species).items():
        blocks += [Text(title, TextStyle.HEADING)] * (tab == _JOINT_TAB)
        blocks += build_tab_blocks(connection, row, tab)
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
