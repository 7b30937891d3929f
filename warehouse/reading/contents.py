"""What a column's cells look like, before any of them is parsed."""

import datetime as dt
from collections.abc import Callable

import pandas as pd

from warehouse.reading.parsers.dates import is_date, is_year
from warehouse.reading.parsers.numbers import is_number, try_number
from warehouse.reading.parsers.words import BLANKS

_LOOKED_AT = 300


def filled_texts(cells: pd.Series) -> list[str]:
    """Return a column's first few hundred distinct texts, without those that mean blank."""
    return [text for text in cells.unique()[:_LOOKED_AT] if text.lower() not in BLANKS]


def mostly(cells: pd.Series, test: Callable[[str], object], share: float = 0.6) -> bool:
    """Return whether a column is not blank, and at least this share of its distinct texts pass the test.

    The rest may be labels of totals, or slips.
    """
    texts = filled_texts(cells)
    return bool(texts) and sum(bool(test(text)) for text in texts) >= share * len(texts)


def holds_numbers(cells: pd.Series) -> bool:
    return mostly(cells, is_number, 0.5)


def holds_words(cells: pd.Series) -> bool:
    return mostly(
        cells, lambda text: any(map(str.isalpha, text)) and not (is_date(text) or is_number(text))
    )


def holds_years(cells: pd.Series) -> bool:
    """Return whether a column holds years, of which none is far ahead and no other cell is a number."""
    numbers = [text for text in filled_texts(cells) if is_number(text) or is_year(text)]
    latest = str(dt.date.today().year + 10)
    n_years = sum(is_year(text) and text[:4] <= latest for text in numbers)
    return mostly(cells, is_year) and n_years >= 0.95 * len(numbers)


def holds_dates(cells: pd.Series) -> bool:
    """Return whether a column holds days, with or without their years. Bare numbers do not count."""
    return mostly(cells, lambda text: not is_number(text) and is_date(text))


def rough_numbers(cells: pd.Series) -> pd.Series:
    """Return each cell's number under either decimal mark, and NaN for any other text.

    That is enough to judge a column by. Figures that are loaded go through `convert`.
    """
    numbers = {}
    for text in cells.unique():
        number = try_number(text.removesuffix("%"))
        numbers[text] = try_number(text.removesuffix("%"), ",") if number is None else number
    return cells.map(numbers).astype(float)


def is_sum(total: pd.Series, parts: list[pd.Series], rounding: int = 2) -> bool:
    """Return whether a column is, in nearly every row, the sum of others, within 1% plus `rounding`."""
    whole, added = rough_numbers(total), sum(rough_numbers(part).fillna(0) for part in parts)
    return bool(((whole - added).abs() <= 0.01 * whole + rounding)[whole.notna()].mean() > 0.9)
