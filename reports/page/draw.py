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
from reports.wording import as_html, is_label, rounded
from warehouse.names import name_key
from warehouse.wording import quoted, suggestion


def text(words: str, style: Any = "plain") -> None:
    st.html(as_html(Text(words, style)))


def label(words: str) -> None:
    st.html(f'<p class="bl-label">{html.escape(words)}</p>')


def _key(name: str) -> str:
    """By name, so that a table which is open stays open when another stock is chosen."""
    drawn = st.session_state["drawn"]
    drawn[name] += 1
    return f"{name} {drawn[name]}"


def _column(name: str, values: pd.Series) -> Any:
    heading = name.replace("_", " ")
    if values.dtype.kind in "iuf":
        is_plain = is_label(name) and (values.dropna() % 1 == 0).all()
        return st.column_config.NumberColumn(heading, format="%d" if is_plain else "%,.15g")
    if values.dtype.kind == "M" and (values.dropna().dt.normalize() == values.dropna()).all():
        return st.column_config.DateColumn(heading, format="YYYY-MM-DD")
    return heading


def grid(
    rows: pd.DataFrame, name: str, key: str | None = None,
    special: dict[str, Any] | None = None, **how: Any,
) -> Any:  # fmt: skip
    """A table with its download button. `special` configures some of its columns."""
    columns = {str(column): _column(str(column), values) for column, values in rows.items()}
    columns |= special or {}
    chosen = st.dataframe(
        rounded(rows), hide_index=True, column_config=columns, placeholder="", **how
    )
    subject = f"{st.session_state['subject']} {name}"
    file_name = re.sub(r"\W+", "_", subject.lower()).strip("_")[:120] + ".csv"
    st.download_button(
        "Download CSV", partial(as_csv, rows), file_name, "text/csv",
        key=key or _key(name), on_click="ignore", type="tertiary",
    )  # fmt: skip
    return chosen


def _chart(chart: Chart) -> None:
    label(chart.title)
    st.vega_lite_chart(spec=copy.copy(chart.spec), width="stretch")


@st.fragment
def _folded(table: Table, key: str) -> None:
    """It is sent only once opened: a hidden table costs the browser as much as one in view."""
    # An expander's label is Markdown, so only letters, digits and spaces go into it.
    fold = st.expander(re.sub(r"[^\w ',()%]|_", " ", table.title), key=key, on_change="rerun")
    if fold.open:
        with fold:
            grid(table.rows, table.title, f"{key} download")


def _table(table: Table) -> None:
    if table.is_folded:
        _folded(table, _key(table.title))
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


def choose(
    title: str, options: Sequence[dict[str, str]], shown: Sequence[str]
) -> dict[str, str] | None:
    """A list whose choice lives in the address, so that it can be bookmarked.

    For an address that names none of them, nothing is chosen: another would be taken for it.
    """
    asked = {name: st.query_params[name] for name in options[0] if name in st.query_params}
    matching = [i for i, option in enumerate(options) if asked.items() <= option.items()] or [
        i
        for i, option in enumerate(options)
        if all(name_key(option[name]) == name_key(value) for name, value in asked.items())
    ]
    if not matching:
        wanted = " ".join(asked.values())
        text(f"{quoted(wanted)} is not in this release. {suggestion(wanted, shown)}", "caveat")
    by_label = dict(zip(shown, options, strict=True))
    key = f"choice of {title}"
    st.session_state[key] = shown[matching[0]] if matching else None
    picked = st.selectbox(
        title, shown, key=key,
        on_change=lambda: st.query_params.update(by_label.get(st.session_state[key], {})),
    )  # fmt: skip
    if not matching:
        return None
    st.query_params.update(by_label[picked])
    st.session_state["subject"] = " ".join(by_label[picked].values())
    return by_label[picked]
