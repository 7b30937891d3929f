"""The Summary section, which is the home page: the stocks' statuses, their map and table, and the runs."""

import datetime as dt
from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.navigation.page import StreamlitPage

from reports.blocks import Block, Chart, Terms, TextStyle
from reports.charts.maps import SELECTION
from reports.glossary import find_terms
from reports.overview import Filters, this_year
from reports.page import draw, release, source
from reports.page.filters import choose_filters
from reports.page.stock_table import show_stock_table
from reports.views import coast
from reports.views.outlook import STALE_COUNT_DAYS
from warehouse.wording import counted, listed
from warehouse.workspace import days_since

IN_PROGRESS_DAYS = 30
"""A season whose last count is older than this is no longer shown as in progress."""
MAX_SEASONS = 12
_TERMS = Terms(find_terms("Sgen, Smsy, spawner, escapement, generation, benchmark"))
OpenStock = Callable[[Mapping[str, str]], None]


def show_summary(pages: dict[str, StreamlitPage]) -> None:
    """Draw the Summary section. It links to the "health" and "stock" sections in `pages`."""

    def open_stock(row: Mapping[str, str]) -> None:
        st.switch_page(pages["stock"], query_params={key: row[key] for key in ("stock", "species")})

    health, every = source.read_health(), source.read_stocks()
    draw.show_text("Broodline", TextStyle.TITLE)
    release.show_state(health, pages["health"])
    if every.empty:
        text = "There are no stocks yet. Put files in `inbox/<kind>/`, and refresh."
        draw.show_text(text, TextStyle.FINDING)
        release.show_changes(health)
        return
    above_filters, filters = st.container(), choose_filters(every)
    stocks = filters.apply(every)
    with above_filters:
        draw.show_blocks(coast.build_status_blocks(stocks, this_year()))
    if filters != Filters():
        text = f"The filters leave {len(stocks):,} of {counted(len(every), 'stock')}."
        draw.show_text(text, TextStyle.CAVEAT)
    current, others = _split_seasons(stocks)
    map_blocks = source.remember(
        ("map", filters, this_year()), lambda: coast.build_map_blocks(stocks, this_year())
    )
    panels = [partial(_show_map, map_blocks, open_stock)] if map_blocks else []
    panels += _list_season_panels("In progress", current)
    if len(panels) % 2 and stocks["status"].count() > 1:
        bars = source.remember(
            ("bars", filters, this_year()), lambda: coast.plot_status_by_group(stocks)
        )
        panels += [partial(draw.show_blocks, bars)] * len(bars)
    draw.show_in_pairs(panels)
    _show_unprojected(stocks)
    release.show_changes(health)
    if len(stocks):
        draw.show_text("Stocks", TextStyle.HEADING)
        if (clicked := show_stock_table(stocks)) is not None:
            open_stock(clicked)
    draw.show_in_pairs(_list_season_panels("Not in progress", others))
    draw.show_blocks([_TERMS])


def _show_map(blocks: list[Block], open_stock: OpenStock) -> None:
    chart, *caption = blocks
    assert isinstance(chart, Chart)
    event = draw.show_chart(chart, on_select="rerun", key="map")
    draw.show_blocks(caption)
    for clicked in event.selection[SELECTION]:
        open_stock(clicked)


def _split_seasons(stocks: pd.DataFrame) -> tuple[list[coast.Season], list[coast.Season]]:
    """Return these stocks' seasons that are in progress, and their other seasons that have not ended."""
    shown = set(zip(stocks["stock"], stocks["species"], strict=True))
    current, others = list[coast.Season](), list[coast.Season]()
    for season in source.cached_for_release(coast.list_seasons):
        if (season.stock, season.species) in shown:
            is_current = not season.is_replay and days_since(season.last_count) <= IN_PROGRESS_DAYS
            (current if is_current else others).append(season)
    return current, others


def _list_season_panels(heading: str, seasons: list[coast.Season]) -> list[partial[None]]:
    """Return a function that draws each of the first seasons. The last also gives the others' findings."""
    drawn, rest = seasons[:MAX_SEASONS], seasons[MAX_SEASONS:]
    return [
        partial(_show_season, heading, season, rest if season is drawn[-1] else [])
        for season in drawn
    ]


def _show_season(heading: str, season: coast.Season, others: list[coast.Season]) -> None:
    draw.show_chart(Chart(f"{heading}. {season.chart.title}", season.chart.spec))
    for one in (season, *others):
        draw.show_text(one.finding, TextStyle.FINDING)
        caveats, days = one.caveats, int(days_since(one.last_count))
        if days > STALE_COUNT_DAYS and not one.is_replay:
            caveats = f"That count is {days:,} days old.\n{caveats}".strip()
        if caveats:
            draw.show_text(caveats, TextStyle.CAVEAT)


def _show_unprojected(stocks: pd.DataFrame) -> None:
    """Name any of these stocks that are being counted, and have no projection."""
    since = str(dt.date.today() - dt.timedelta(days=IN_PROGRESS_DAYS))
    if len(names := stocks.merge(source.cached_for_release(coast.list_unprojected, since))["name"]):
        draw.show_text(
            f"Being counted, with no projection: {listed(names)}. A projection needs an analysis with "
            '`model = "in_season"`, and five earlier seasons.',
            TextStyle.CAPTION,
        )
