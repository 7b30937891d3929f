"""Numbers as they appear in the models' messages."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from models_py.interface import Array


def counted(number: Any, noun: str) -> str:
    """A number with its noun: "1 brood", "12 broods"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def year_spans(years: Sequence[int] | Array) -> str:
    """Years for a message: "1970-1973, 1980"."""
    spans: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if spans and year == spans[-1][-1] + 1:
            spans[-1].append(year)
        else:
            spans.append([year])
    return ", ".join(f"{s[0]}-{s[-1]}" if len(s) > 1 else str(s[0]) for s in spans)


def odds(chance: float) -> str:
    """A probability for a message. Draws cannot show that anything is certain."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def figure(value: float, digits: int = 3) -> str:
    """A finite number, rounded to what an estimate can bear: 78,200 or 0.427."""
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float) -> str:
    """A share as a whole percentage, never rounded to all or nothing."""
    if 0.995 <= share < 1:
        return "over 99%"
    return "under 1%" if 0 < share < 0.005 else f"{share:z,.0%}"


def in_words(items: Sequence[str]) -> str:
    """A list for a sentence: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def sentences(parts: Iterable[str]) -> str:
    """The parts that are not empty, as one paragraph."""
    return " ".join(filter(None, parts))


def stock_name(data: pd.DataFrame, default: str = "The stock") -> str:
    """The name in a single stock's rows. A notebook's frame may have none."""
    names = data["stock"].dropna() if "stock" in data else []
    return str(next(iter(names), "") or default)
