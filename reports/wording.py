"""Numbers as they appear in sentences and tables."""

import html
import math
from typing import Any

import numpy as np
import pandas as pd

from reports.blocks import Text

_LABELS = ("year", "chain", "draw", "source_row", "age")


def figure(value: Any, digits: int = 3) -> str:
    """Rounded to what an estimate can bear: 78,200 or 0.427."""
    if pd.isna(value):
        return "unknown"
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: Any) -> str:
    if pd.isna(share):
        return "unknown"
    return (
        "over 99%" if 0.995 <= share < 1 else "under 1%" if 0 < share < 0.005 else f"{share:z.0%}"
    )


def in_words(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def analysis_title(analysis: str, model: str) -> str:
    return analysis if analysis == model else f"{analysis} ({model.replace('_', ' ')})"


def is_label(column: str) -> bool:
    """Whether a column's numbers are names, such as years, that take no thousands separator."""
    return column.lower().replace(" ", "_").endswith(_LABELS)


def rounded(rows: pd.DataFrame) -> pd.DataFrame:
    """For show, as `cell` has them: each number to four figures, or whole where it has more."""
    shown = rows.copy(deep=False)
    for name in rows.select_dtypes("floating"):
        values = rows[name].to_numpy(float, na_value=np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            places = np.nan_to_num(3 - np.floor(np.log10(np.abs(values))), posinf=0, neginf=0)
        scale = 10 ** np.clip(places, 0, 300)
        shown[name] = np.round(values * scale) / scale
    return shown


def cell(value: Any, column: str) -> str:
    if not isinstance(value, str) and pd.isna(value) is True:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if is_label(column) and float(value).is_integer():
            return str(int(value))
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else figure(value, 4)
    return str(value).removesuffix(" 00:00:00")


def as_html(text: Text) -> str:
    tag = {"title": "h1", "heading": "h2"}.get(text.style, "p")
    return f'<{tag} class="bl-{text.style}">{html.escape(text.text)}</{tag}>'
