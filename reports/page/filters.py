"""The controls that narrow the stocks. They follow the page's address, so that a view can be bookmarked."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from reports.blocks import TextStyle
from reports.overview import OLD, RECENT, Filters
from reports.page import draw
from reports.status import MARKS, OLD_AFTER_YEARS
from warehouse.names import name_key
from warehouse.wording import quoted, suggestion

_PLACEHOLDERS = {"species": "All species", "region": "All regions", "status": "Any status"}
_STATUSES = {zone: mark.label for zone, mark in MARKS.items()} | {
    RECENT: f"Counted in the last {OLD_AFTER_YEARS} years",
    OLD: "Old",
}


def _write_address(name: str, values: list[str]) -> None:
    if "stock" in st.query_params:
        st.query_params.clear()
    st.query_params[name] = values


def choose_several(
    title: str, name: str, labels: Mapping[str, str], *, placeholder: str, limit: int | None = None
) -> tuple[str, ...]:
    """Draw a list from which several of the keys of `labels` can be chosen, and return those.

    The choice is the address's parameter `name`, and also lasts while another section is open. A value
    there that is not on the list brings a warning.
    """
    key, known = f"filter {name}", {name_key(value): value for value in labels}
    # Opening a stock leaves its name and species in the address that the Back button returns to.
    asked = [] if "stock" in st.query_params else st.query_params.get_all(name)
    wanted = [name_key(value) for value in asked or st.session_state.get(key, ())]
    st.session_state[key] = [known[one] for one in dict.fromkeys(wanted) if one in known][:limit]
    chosen = st.multiselect(
        title,
        list(labels),
        format_func=labels.__getitem__,
        key=key,
        placeholder=placeholder,
        max_selections=limit,
        select_all=False,
        label_visibility="collapsed",
        persist_state="session",
        on_change=lambda: _write_address(name, st.session_state[key]),
    )
    for value in asked:
        if name_key(value) not in known:
            text = f"{quoted(value)} is not in this release. {suggestion(value, labels)}"
            draw.show_text(text, TextStyle.CAVEAT)
    return tuple(chosen)


def _ask_for_search() -> str:
    if "search" in st.query_params:
        st.session_state["search"] = st.query_params["search"]
    return st.text_input(
        "Search",
        key="search",
        placeholder="Search by name",
        label_visibility="collapsed",
        persist_state="session",
        on_change=lambda: st.query_params.update(search=st.session_state["search"]),
    )


def choose_filters(stocks: pd.DataFrame) -> Filters:
    """Draw the filters for these rows of the overview, and return what they are set to."""
    choices = {
        "species": {one: one.capitalize() for one in sorted(set(stocks["species"]))},
        "region": {one: one for one in sorted(set(stocks["region"].dropna()))},
        "status": _STATUSES,
    }
    choices = {name: labels for name, labels in choices.items() if labels}
    *columns, last = st.columns(len(choices) + 1)
    chosen = {}
    for column, (name, labels) in zip(columns, choices.items(), strict=True):
        with column:
            chosen[name] = choose_several(
                name.capitalize(), name, labels, placeholder=_PLACEHOLDERS[name]
            )
    with last:
        return Filters(**chosen, search=_ask_for_search())
