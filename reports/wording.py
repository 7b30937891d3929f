"""Formats numbers and text for sentences."""

import math
from typing import Any

import pandas as pd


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


def format_chance(chance: Any) -> str:
    """Format a probability as a percentage. It rests on draws, so it is never given as 0% or 100%."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else format_percent(chance)


def join_with_and(items: list[str]) -> str:
    """Join the items as in a sentence: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
