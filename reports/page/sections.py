"""The page's sections and their addresses."""

from typing import Any

import streamlit as st

from reports.page import browser, draw, health, source, summary
from reports.results import Results
from reports.views import analysis, stock
from reports.wording import analysis_title
from warehouse.database import Connection


def pages() -> dict[str, Any]:
    listed = {
        "stock": st.Page(show_stock, title="Stocks", url_path="stock"),
        "analysis": st.Page(show_analysis, title="Analyses", url_path="analysis"),
        "health": st.Page(health.show, title="Data health", url_path="health"),
        "tables": st.Page(browser.show, title="Tables", url_path="tables"),
    }
    home = st.Page(lambda: summary.show(listed), title="Summary", url_path="summary", default=True)
    return {"summary": home, **listed}


def show_stock() -> None:
    stocks = source.query(summary.OVERVIEW)[["stock", "species"]].to_dict("records")
    if not stocks:
        draw.text("There are no stocks yet. Put files in the inbox, and refresh.", "finding")
        return
    _alarms()
    if chosen := draw.choose("Stock", stocks, [f"{s['stock']} ({s['species']})" for s in stocks]):
        draw.draw(source.made(stock.blocks, chosen["stock"], chosen["species"]))


def _analysis_blocks(connection: Connection, name: str) -> Any:
    return analysis.analysis_blocks(Results(connection, name))


def show_analysis() -> None:
    listed = source.made(analysis.analyses)
    if listed.empty:
        draw.text("There are no analyses yet. Add one to broodline.toml, and refresh.", "finding")
        return
    _alarms()
    shown = [analysis_title(name, model) for name, model in listed.to_numpy()]
    if chosen := draw.choose("Analysis", listed[["analysis"]].to_dict("records"), shown):
        draw.text(chosen["analysis"], "title")
        draw.draw(source.made(_analysis_blocks, chosen["analysis"]))


def _alarms() -> None:
    """Someone who opens a bookmark never passes the summary."""
    if alarms := source.health().alarms:
        draw.text("\n".join(alarms), "problem")
