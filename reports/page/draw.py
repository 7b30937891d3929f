"""Draws blocks with Streamlit. Users' text never reaches a call that reads Markdown."""

import html
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from reports.blocks import Block, Chart, Row, TableBlock, Terms, Text, TextStyle, Tiles
from reports.glossary import find_terms
from reports.markup import render
from reports.spreadsheet import encode_csv
from reports.tables import is_label_column, prepare_table
from warehouse.names import name_key
from warehouse.wording import quoted, suggestion


def show_text(text: str, style: TextStyle = TextStyle.PLAIN) -> None:
    """Draw plain text in the given style. Markdown and HTML in it are not interpreted."""
    st.html(render(Text(text, style)))


def show_label(text: str) -> None:
    """Draw the bold title that goes above a chart, a table or a query."""
    st.html(f'<p class="bl-label">{html.escape(text)}</p>')


def _make_widget_key(name: str) -> str:
    """Return a unique widget key: the name, and how many times this run has used it.

    Keys go by name and not by position, so that an open table stays open when another stock is
    chosen.
    """
    key_counts = st.session_state["key_counts"]
    key_counts[name] += 1
    return f"{name} {key_counts[name]}"


def _configure_column(name: str, heading: str, values: pd.Series) -> Any:
    """Return Streamlit's settings for a column: its heading, the terms in that, and its format."""
    meaning = " ".join(f"{term}: {text}" for term, text in find_terms(heading).items()) or None
    if values.dtype.kind in "iuf":
        is_whole_label = is_label_column(name) and (values.dropna() % 1 == 0).all()
        shape = "%d" if is_whole_label else "%,.15g"
        return st.column_config.NumberColumn(heading, help=meaning, format=shape)
    if values.dtype.kind == "M" and (values.dropna().dt.normalize() == values.dropna()).all():
        return st.column_config.DateColumn(heading, format="YYYY-MM-DD")
    return st.column_config.Column(heading, help=meaning)


def show_grid(
    table: TableBlock,
    *,
    key: str | None = None,
    download: pd.DataFrame | None = None,
    column_overrides: dict[str, Any] | None = None,
    **dataframe_options: Any,
) -> Any:
    """Draw a table's rows with a Download CSV button, and return what `st.dataframe` returns.

    The download has the rows as they are stored, or else `download`, and is named after the table. `key`
    is the button's widget key. `column_overrides` replaces the display settings of some columns.
    """
    shown, headings = prepare_table(table)
    columns = {name: _configure_column(name, headings[name], shown[name]) for name in shown}
    selection = st.dataframe(
        shown,
        hide_index=True,
        column_config=columns | (column_overrides or {}),
        placeholder="",
        **dataframe_options,
    )
    description = f"{st.session_state['download_prefix']} {table.title}"
    st.download_button(
        "Download CSV",
        data=partial(encode_csv, table.rows if download is None else download),
        file_name=re.sub(r"\W+", "_", description.lower()).strip("_")[:120] + ".csv",
        mime="text/csv",
        key=key or _make_widget_key(table.title),
        on_click="ignore",
        type="tertiary",
    )
    return selection


def show_chart(chart: Chart, **chart_options: Any) -> Any:
    """Draw a chart under its title, and return what `st.vega_lite_chart` returns."""
    show_label(chart.title)
    spec = dict(chart.spec)
    if "layer" in spec:
        # Streamlit would convert each named dataset to Arrow, on every visit.
        datasets = spec.pop("datasets")
        spec["layer"] = [
            layer | {"data": {"values": datasets[layer["data"]["name"]]}} for layer in spec["layer"]
        ]
    return st.vega_lite_chart(spec=spec, width="stretch", **chart_options)


def show_in_pairs(panels: Sequence[Callable[[], None]]) -> None:
    """Call each function to draw in one of two columns. A single one has the whole width."""
    for start in range(0, len(panels), 2):
        columns = st.columns(min(len(panels), 2), gap="large")
        for column, panel in zip(columns, panels[start:], strict=False):
            with column:
                panel()


@st.fragment
def _show_folded_table(table: TableBlock, key: str) -> None:
    """Draw a collapsed table, and send its rows to the browser only once it is opened.

    A hidden table would cost the browser as much as a visible one.
    """
    # An expander's label is Markdown, so only letters, digits and spaces go into it.
    expander = st.expander(re.sub(r"[^\w ',()%]|_", " ", table.title), key=key, on_change="rerun")
    if expander.open:
        with expander:
            show_grid(table, key=f"{key} download")


def _show_table(table: TableBlock) -> None:
    if table.is_folded:
        _show_folded_table(table, _make_widget_key(table.title))
    else:
        show_label(table.title)
        show_grid(table)


def show_blocks(blocks: Iterable[Block]) -> None:
    """Draw the blocks on the page, in order."""
    for block in blocks:
        match block:
            case Text() | Tiles() | Terms():
                st.html(render(block))
            case TableBlock():
                _show_table(block)
            case Chart():
                show_chart(block)
            case Row(charts, n_columns):
                for start in range(0, len(charts), n_columns):
                    for column, chart in zip(st.columns(n_columns), charts[start:], strict=False):
                        with column:
                            show_chart(chart)


def choose_option(
    title: str, *, options: Sequence[dict[str, str]], labels: Sequence[str]
) -> dict[str, str] | None:
    """Draw a drop-down list, and return the chosen option.

    Each option is a set of URL query parameters, and has one of the `labels`. The choice is kept in
    the URL, so that it can be bookmarked. If the URL matches no option, this shows a warning and
    returns None, because a default could be mistaken for what was asked for.
    """
    requested = {name: st.query_params[name] for name in options[0] if name in st.query_params}
    matching = [i for i, option in enumerate(options) if requested.items() <= option.items()] or [
        i
        for i, option in enumerate(options)
        if all(name_key(option[name]) == name_key(value) for name, value in requested.items())
    ]
    if not matching:
        requested_text = " ".join(requested.values())
        show_text(
            f"{quoted(requested_text)} is not in this release. {suggestion(requested_text, labels)}",
            TextStyle.CAVEAT,
        )
    by_label = dict(zip(labels, options, strict=True))
    key = f"choice of {title}"
    st.session_state[key] = labels[matching[0]] if matching else None
    chosen_label = st.selectbox(
        title,
        labels,
        key=key,
        on_change=lambda: st.query_params.update(by_label.get(st.session_state[key], {})),
    )
    if not matching:
        return None
    st.query_params.update(by_label[chosen_label])
    st.session_state["download_prefix"] = " ".join(by_label[chosen_label].values())
    return by_label[chosen_label]
