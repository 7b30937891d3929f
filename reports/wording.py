"""Formats numbers and text for sentences and tables."""

import html
import math
from typing import Any

import numpy as np
import pandas as pd

from reports.blocks import Text, TextStyle

_LABEL_SUFFIXES = ("year", "chain", "draw", "source_row", "age")


def format_number(value: Any, digits: int = 3) -> str:
    """Format a number to `digits` significant digits, as in 78,200 or 0.427. NaN gives "unknown".

    Trailing zeros are dropped. Numbers below 0.0001, or from 1e12 up, use an exponent.
    """
    if pd.isna(value):
        return "unknown"
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def format_percent(share: Any) -> str:
    """Format a fraction as a whole percentage. NaN gives "unknown".

    A fraction just short of 1 gives "over 99%", and one just above 0 gives "under 1%".
    """
    if pd.isna(share):
        return "unknown"
    return (
        "over 99%" if 0.995 <= share < 1 else "under 1%" if 0 < share <= 0.005 else f"{share:z.0%}"
    )


def join_with_and(items: list[str]) -> str:
    """Join the items as in a sentence: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def format_analysis_title(analysis: str, model: str) -> str:
    """Return the analysis's name, followed by its model in brackets unless the two are the same."""
    return analysis if analysis == model else f"{analysis} ({model.replace('_', ' ')})"


def is_label_column(column: str) -> bool:
    """Return whether the column's name marks its numbers as labels, such as years or ages.

    Labels are shown without a thousands separator.
    """
    return column.lower().replace(" ", "_").endswith(_LABEL_SUFFIXES)


def round_for_display(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a copy with each float rounded to four significant digits, but never past the units.

    This matches `format_cell`.
    """
    shown = rows.copy(deep=False)
    for name in rows.select_dtypes("floating"):
        values = rows[name].to_numpy(float, na_value=np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            places = np.nan_to_num(3 - np.floor(np.log10(np.abs(values))), posinf=0, neginf=0)
        scale = 10 ** np.clip(places, 0, 300)
        shown[name] = np.round(values * scale) / scale
    return shown


def format_cell(value: Any, column: str) -> str:
    """Format a value for a table cell. The name of its column tells a year from a quantity.

    A missing value gives "", and a boolean "yes" or "no". A quantity is rounded to four significant
    digits, but never past the units.
    """
    if not isinstance(value, str) and pd.isna(value) is True:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if is_label_column(column) and float(value).is_integer():
            return str(int(value))
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else format_number(value, 4)
    return str(value).removesuffix(" 00:00:00")


def render_text(text: Text) -> str:
    """Return a text block as an HTML heading or paragraph, with its text escaped."""
    tags: dict[str, str] = {TextStyle.TITLE: "h1", TextStyle.HEADING: "h2"}
    tag = tags.get(text.style, "p")
    return f'<{tag} class="bl-{text.style}">{html.escape(text.text)}</{tag}>'
