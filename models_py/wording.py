"""Numbers as they appear in the models' messages."""

from collections.abc import Sequence
from typing import Any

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
