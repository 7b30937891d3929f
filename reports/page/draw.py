"""Draws blocks with Streamlit. Users' text never reaches a call that reads Markdown."""

import copy
import html
import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from reports.blocks import Block, Chart, Row, Table, Text
from reports.spreadsheet import as_csv
from reports.wording import as_html, is_label


def text(words: str, style: Any = "plain") -> None:
    st.html(as_html(Text(words, style)))


def label(words: str) -> None:
    st.html(f'<p class="bl-label">{html.escape(words)}</p>')


def _key(name: str) -> str:
    st.session_state["drawn"] = st.session_state.get("drawn", 0) + 1
    return f"{name}-{st.session_state['drawn']}"


def _number_format(name: str, values: pd.Series) -> str:
    sizes = values.abs().replace(0, None).dropna()
    if is_label(name):
        return "%d"
    if sizes.empty or sizes.median() >= 1000 or (sizes % 1 == 0).all():
        return "%,.0f" if sizes.empty or sizes.min() >= 1 else "%,.6g"
    return "%,.4g" if sizes.max() < 1e4 else "%,.6g"


def grid(rows: pd.DataFrame, name: str, **how: Any) -> Any:
    """A table with its download button."""
    columns: dict[str, Any] = {
        column: st.column_config.NumberColumn(format=_number_format(column, rows[column]))
        for column in rows.select_dtypes("number")
    }
    for column in rows.select_dtypes("datetime"):
        if (rows[column].dropna().dt.normalize() == rows[column].dropna()).all():
            columns[column] = st.column_config.DateColumn(format="YYYY-MM-DD")
    for column in rows:
        columns[column] = dict(columns.get(column, {}), label=str(column).replace("_", " "))
    chosen = st.dataframe(rows, hide_index=True, column_config=columns, placeholder="", **how)
    file_name = re.sub(r"\W+", "_", name.lower()).strip("_") + ".csv"
    st.download_button(
        "Download CSV", partial(as_csv, rows), file_name, "text/csv",
        key=_key("download"), on_click="ignore", type="tertiary",
    )  # fmt: skip
    return chosen


def _chart(chart: Chart) -> None:
    label(chart.title)
    st.vega_lite_chart(spec=copy.copy(chart.spec), width="stretch")


def _table(table: Table) -> None:
    if table.is_folded:
        # An expander's label is Markdown, so only letters, digits and spaces go into it.
        with st.expander(re.sub(r"[^\w ',()%]|_", " ", table.title)):
            grid(table.rows, table.title)
    else:
        label(table.title)
        grid(table.rows, table.title)


def draw(blocks: Iterable[Block]) -> None:
    for block in blocks:
        match block:
            case Text():
                st.html(as_html(block))
            case Table():
                _table(block)
            case Chart():
                _chart(block)
            case Row(charts, across):
                for start in range(0, len(charts), across):
                    for column, chart in zip(st.columns(across), charts[start:], strict=False):
                        with column:
                            _chart(chart)


def choose(title: str, options: Sequence[dict[str, str]], shown: Sequence[str]) -> dict[str, str]:
    """A list whose choice lives in the address, so that it can be bookmarked."""
    asked = {name: st.query_params[name] for name in options[0] if name in st.query_params}
    matching = [i for i, option in enumerate(options) if asked.items() <= option.items()]
    if not matching:
        text(f"{', '.join(asked.values())} is not in this release.", "caveat")
    by_label = dict(zip(shown, options, strict=True))
    key = f"choice of {title}"
    st.session_state[key] = shown[matching[0] if matching else 0]
    picked = st.selectbox(
        title, shown, key=key,
        on_change=lambda: st.query_params.update(by_label.get(st.session_state[key], {})),
    )  # fmt: skip
    if matching:
        st.query_params.update(by_label[picked])
    return by_label[picked]
