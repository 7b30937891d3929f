"""Prepares a table's cells for reading. A download has them as they are stored."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from reports.blocks import TableBlock, TableKind
from reports.labels import SHARE_COLUMNS, candidate_label, column_heading, term_label
from reports.markup import quote_code

_LABEL_SUFFIXES = ("year", "chain", "draw", "source_row", "age")
_CRITERIA = {"aic", "aicc", "qaicc", "dic", "dic_variance", "looic", "log_likelihood", "delta"}
"""These are compared by their differences, so they keep one decimal place however large they are."""
_WORDINGS: dict[str, Callable[[str], str]] = {
    **dict.fromkeys(("term", "statistic", "quantity"), term_label),
    **dict.fromkeys(("candidate", "previous_candidate", "first_by_aicc"), candidate_label),
    **dict.fromkeys(("message", "note", "description"), quote_code),
    "path": lambda path: re.sub(r"(//[^/]+/).{30,}(/[^/]+)$", r"\1…\2", path),
    **dict.fromkeys(
        ("kind", "check_name", "escapement_source"), lambda name: name.replace("_", " ")
    ),
}


def is_label_column(column: str) -> bool:
    """Return whether the column's name marks its whole numbers as labels, such as years or ages.

    Labels are shown without a thousands separator.
    """
    return column.lower().replace(" ", "_").endswith(_LABEL_SUFFIXES)


def round_figures(values: pd.Series, digits: int = 3, *, keep_units: Any = False) -> np.ndarray:
    """Round to significant digits. Whole numbers are counts or years, and stay as they are.

    Where `keep_units` is true, no digit before the decimal point is rounded away.
    """
    numbers = values.to_numpy(float, na_value=np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        places = np.nan_to_num(digits - 1 - np.floor(np.log10(np.abs(numbers))), posinf=0, neginf=0)
        places = np.clip(places, np.where(keep_units | (numbers % 1 == 0), 0, -300), 300)
    up, down = 10 ** np.maximum(places, 0), 10 ** np.maximum(-places, 0)
    return np.round(numbers * up / down) * down / up + 0


def _prepare_column(name: str, values: pd.Series, table: TableBlock) -> Any:
    kind = pd.api.types.infer_dtype(values)
    if table.kind == TableKind.STORED:
        return round_figures(values, 4, keep_units=True) if kind == "floating" else values
    if kind == "boolean":
        return values.map({True: "yes", False: "no"})
    if kind == "string" and name in _WORDINGS:
        return values.map(_WORDINGS[name], na_action="ignore")
    if kind == "datetime64":
        return values.dt.floor("s")
    if kind not in ("floating", "integer"):
        return values
    if name in ("chance_of_status", "p_goal"):
        return (100 * values.clip(upper=0.99)).round()
    if name in SHARE_COLUMNS:
        return round_figures(100 * values).round(3)
    if name in _CRITERIA:
        return values.round(1)
    if name.endswith("r_hat") or "statistic" in table.rows:
        # R-hat is judged at 1.01, which three figures cannot show.
        return round_figures(values, 4)
    is_counted = table.kind == TableKind.COUNTS or name == "observed"
    return round_figures(values, keep_units=is_counted) if kind == "floating" else values


def prepare_table(table: TableBlock) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the table's rows as they are shown, and the heading of each column."""
    rows = table.rows.reset_index(drop=True).rename(columns=str)
    shown = pd.DataFrame({name: _prepare_column(name, rows[name], table) for name in rows})
    is_stored = table.kind == TableKind.STORED
    return shown, {name: name if is_stored else column_heading(name) for name in rows}


def format_cell(value: Any, column: str) -> str:
    """Return a prepared cell as text. The name of its column tells a year from a quantity."""
    if not isinstance(value, str) and pd.isna(value) is True:
        return ""
    if isinstance(value, int | float):
        return f"{value:.15g}" if is_label_column(column) else f"{value:,.15g}"
    return str(value).removesuffix(" 00:00:00")
