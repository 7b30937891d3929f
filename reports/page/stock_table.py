"""The summary's table of stocks."""

from typing import Any

import pandas as pd
import streamlit as st

from reports.blocks import TableBlock, TableKind, TextStyle
from reports.glossary import find_terms
from reports.page import draw
from reports.status import MARKS, NO_STATUS
from reports.tables import round_figures

VISIBLE_ROWS = 15
_TAG_COLOURS = {"red": "red", "amber": "orange", "green": "green"}
_NUMBERS = {
    "status_year": ("As of", "The year that the status is for."),
    "chance_percent": ("Chance (%)", "The chance of that status, shown as at most 99."),
    "trend_percent": ("Trend (% a year)", "The yearly change in spawners over the last 12 years."),
    "latest_spawners": ("Last count (fish)", "The spawners in the last year that was counted."),
    "latest_year": ("Counted in", "The last year that was counted."),
    "s_msy": ("Smsy (fish)", find_terms("Smsy")["Smsy"]),
    "forecast": ("Forecast run (fish)", "The forecast of the whole run, with any known harvest."),
    "forecast_year": ("Forecast for", "The year after the last known run."),
    "percent_of_long_term": ("Of long-term mean (%)", "The last generation, against all years."),
    "three_generation_percent": ("Over 3 generations (%)", "The change in spawners."),
    "caveats": ("Caveats", "How many warnings its fits gave. Open the stock to read them."),
}
_ORDER = [
    *("stock", "species", "status", "status_year", "chance_percent", "goal", "recent_spawners"),
    *("trend_percent", "latest_spawners", "latest_year", "s_msy", "forecast", "forecast_year"),
    *("percent_of_long_term", "three_generation_percent", "region", "caveats"),
]


def _tag(zone: str, is_old: bool) -> str | None:
    return (
        None
        if zone == NO_STATUS
        else f"{MARKS[zone].symbol} {MARKS[zone].label}" + " (old)" * is_old
    )


def _configure_columns() -> dict[str, Any]:
    tags = {
        str(_tag(zone, is_old)): "gray" if is_old else colour
        for zone, colour in _TAG_COLOURS.items()
        for is_old in (False, True)
    }
    numbers = {
        name: st.column_config.NumberColumn(
            heading, help=meaning, format="%d" if name.endswith("year") else "%,.15g"
        )
        for name, (heading, meaning) in _NUMBERS.items()
    }
    return numbers | {
        "status": st.column_config.MultiselectColumn(
            "Status", options=list(tags), color=list(tags.values()), width=115
        ),
        "goal": st.column_config.TextColumn(
            "Goal",
            help="Whether the last generation was below, within or above the escapement goal.",
        ),
        "recent_spawners": st.column_config.LineChartColumn(
            "Spawners, 12 years",
            help="Each count in the stock's last 12 years.",
            y_min=0,
            width=135,
        ),
    }


def show_stock_table(stocks: pd.DataFrame) -> pd.Series | None:
    """Draw these rows of the overview as a table, and return the row that was clicked, if any."""
    rows = stocks[_ORDER].dropna(axis="columns", how="all")
    cells = {
        "status": [_tag(zone, is_old) for zone, is_old in stocks[["zone", "is_old"]].to_numpy()],
        **{name: round_figures(stocks[name]) for name in ("s_msy", "forecast")},
    }
    shown = rows.assign(**{name: values for name, values in cells.items() if name in rows})
    event = draw.show_grid(
        TableBlock("stocks", shown, kind=TableKind.COUNTS),
        download=rows.drop(columns="recent_spawners", errors="ignore"),
        column_overrides=_configure_columns(),
        on_select="rerun",
        selection_mode="single-cell",
        height=38 + 35 * min(len(stocks), VISIBLE_ROWS),
    )
    draw.show_text(
        "Click a stock to open it, and a heading to sort by it. The table scrolls sideways. A stock's "
        "status is the likeliest of the three, and its chance is beside it.",
        TextStyle.CAPTION,
    )
    return next((stocks.iloc[row] for row, _ in event.selection.cells), None)
