"""Formats numbers and lists for the models' messages."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from models_py.interface import Array


def format_count(number: Any, noun: str) -> str:
    """Format a number with its noun, in the singular or plural: "1 brood", "12 broods"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def format_years(years: Sequence[int] | Array) -> str:
    """Format years in order, with consecutive ones as ranges: "1970-1973, 1980"."""
    spans: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if spans and year == spans[-1][-1] + 1:
            spans[-1].append(year)
        else:
            spans.append([year])
    return ", ".join(f"{s[0]}-{s[-1]}" if len(s) > 1 else str(s[0]) for s in spans)


def format_chance(chance: float) -> str:
    """Format a probability as a whole percentage, or as "under 1%" or "over 99%" beyond those.

    Random draws cannot show that anything is certain.
    """
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def format_number(value: float, digits: int = 3) -> str:
    """Format a finite number to `digits` significant digits: "78,200" or "0.427".

    Trailing decimal zeros are dropped. Sizes below 1e-4, or from 1e12, get an exponent.
    """
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def format_percent(share: float) -> str:
    """Format a share as a whole percentage: 0.62 gives "62%".

    A share between 0 and 1 that would round to 0% or 100% gives "under 1%" or "over 99%" instead.
    """
    if 0.995 <= share < 1:
        return "over 99%"
    return "under 1%" if 0 < share <= 0.005 else f"{share:z,.0%}"


def join_with_and(items: Sequence[str]) -> str:
    """Join items as a list in a sentence: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def join_sentences(parts: Iterable[str]) -> str:
    """Join the parts that are not empty into one paragraph."""
    return " ".join(filter(None, parts))


def get_stock_name(data: pd.DataFrame, default: str = "The stock") -> str:
    """Return the stock's name from its rows, or `default` if they have none."""
    names = data["stock"].dropna() if "stock" in data else []
    return str(next(iter(names), "") or default)
