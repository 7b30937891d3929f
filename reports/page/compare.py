"""The Compare section: productivity across stocks, and chosen stocks side by side."""

import pandas as pd
import streamlit as st

from reports.blocks import TextStyle
from reports.glossary import with_terms
from reports.overview import this_year
from reports.page import draw, release, source
from reports.page.filters import choose_filters, choose_several
from reports.views import compare

MAX_SIDE_BY_SIDE = 6
N_SUGGESTED = 3


def show_comparison() -> None:
    """Draw the filters, the heat map of the stocks that pass them, and the chosen stocks."""
    draw.show_text("Compare stocks", TextStyle.TITLE)
    release.show_alarms()
    if (every := source.read_stocks()).empty:
        draw.show_text("There are no stocks yet.", TextStyle.FINDING)
        return
    filters, measure = choose_filters(every), _choose_measure()
    stocks = filters.apply(every)
    draw.show_blocks(
        source.remember(
            ("heat map", filters, measure, this_year()),
            lambda: compare.build_heat_map_blocks(source.get_connection(), stocks, measure),
        )
    )
    draw.show_text("Side by side", TextStyle.HEADING)
    _show_side_by_side(every, suggested=stocks.dropna(subset="latest_year").head(N_SUGGESTED))


def _choose_measure() -> compare.Measure:
    asked = st.query_params.get("measure", "")
    st.session_state["measure"] = asked if asked in compare.MEASURE_LABELS else "relative"
    chosen = st.radio(
        "Colour by",
        [str(measure) for measure in compare.Measure],
        format_func=lambda value: compare.MEASURE_LABELS[compare.Measure(value)],
        key="measure",
        horizontal=True,
        on_change=lambda: st.query_params.update(measure=st.session_state["measure"]),
    )
    return compare.Measure(chosen)


def _show_side_by_side(every: pd.DataFrame, *, suggested: pd.DataFrame) -> None:
    labels = {name: name for name in sorted(every["name"])}
    names = choose_several(
        "Stocks",
        "stocks",
        labels,
        placeholder=f"Choose up to {MAX_SIDE_BY_SIDE} stocks",
        limit=MAX_SIDE_BY_SIDE,
    )
    chosen = every.set_index("name", drop=False).loc[list(names)] if names else suggested
    if len(chosen) and not names:
        text = "Until you choose, these are the first stocks of the summary's table."
        draw.show_text(text, TextStyle.CAPTION)
    if len(chosen):
        rows = chosen.reset_index(drop=True)
        draw.show_blocks(
            source.remember(
                ("side by side", tuple(rows["name"]), this_year()),
                lambda: with_terms(
                    compare.build_side_by_side_blocks(source.get_connection(), rows)
                ),
            )
        )
