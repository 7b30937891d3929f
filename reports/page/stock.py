"""The Stocks section: a list to choose a stock from, and the view of that stock with its tabs."""

from functools import cache

import pandas as pd
import streamlit as st

from reports.blocks import TextStyle
from reports.glossary import with_terms
from reports.overview import this_year
from reports.page import draw, release, source
from reports.views import stock
from reports.wording import join_with_and


def show_stock() -> None:
    """Draw the Stocks section."""
    if (stocks := source.read_stocks()).empty:
        text = "There are no stocks yet. Put files in the inbox, and refresh."
        draw.show_text(text, TextStyle.FINDING)
        return
    release.show_alarms()
    runs = source.cached_for_release(
        stock.list_runs, st.query_params.get("stock", ""), st.query_params.get("species", "")
    )
    if runs:
        # The address names a river with several runs. The first is opened, and all are named.
        st.query_params.update(runs[0])
        names = join_with_and([run["stock"] for run in runs])
        draw.show_text(f"This river's runs are separate stocks: {names}.", TextStyle.CAVEAT)
    options = stocks[["stock", "species"]].to_dict("records")
    labels = [f"{one['stock']} ({one['species']})" for one in options]
    if chosen := draw.choose_option("Stock", options=options, labels=labels):
        _show_view(stocks.iloc[options.index(chosen)])


def _show_view(row: pd.Series) -> None:
    """Draw a stock's opening and its tabs. Only the open tab is built, and the address names it."""
    key = row["stock"], row["species"], this_year()

    @cache
    def view() -> stock.StockView:
        return stock.StockView(source.get_connection(), row, this_year())

    opening = source.remember(("opening", key), lambda: view().build_opening())
    draw.show_blocks(opening)
    titles = source.remember(("tabs", key), lambda: view().list_tabs())
    names, widget = {title: name for name, title in titles.items()}, f"tabs {list(titles)}"
    st.session_state[widget] = titles.get(st.query_params.get("tab", "")) or next(iter(names))
    tabs = st.tabs(
        list(names),
        key=widget,
        on_change=lambda: st.query_params.update(tab=names[st.session_state[widget]]),
    )
    name, tab = next(pair for pair in zip(titles, tabs, strict=True) if pair[1].open)
    with tab:
        draw.show_blocks(
            source.remember(
                ("tab", key, name), lambda: with_terms(view().build_tab(name), after=opening)
            )
        )
