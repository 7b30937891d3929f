"""Numbers, with either decimal mark and any way of grouping thousands."""

import math
import re

_GAPS = " \u00a0\u202f\u2009'\u2019"


def _pattern(mark: str, grouper: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark, and `grouper` or a space between thousands."""
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<gap>[{grouper}{_GAPS}])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?\d)(?P<whole>{whole})?(?:[{mark}](?P<part>\d*))?"
        r"(?P<power>[eE][-+]?\d{1,3})?",
        re.ASCII,
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _match(text: str, decimal: str) -> re.Match[str] | None:
    match = _PATTERNS[decimal].fullmatch(text.strip().lstrip("'").replace("\u2212", "-"))
    # Nobody groups the thousands of a number that has an exponent.
    return None if match and match["gap"] and match["power"] else match


def parse_number(text: str, decimal: str = ".") -> float:
    """Return the number in a text that has this decimal mark, or raise ValueError."""
    if not (match := _match(text, decimal)):
        raise ValueError("is not a number")
    whole = re.sub(r"\D", "", match["whole"] or "0")
    number = float(f"{match['sign']}{whole}.{match['part'] or 0}{match['power'] or ''}")
    if not math.isfinite(number) or abs(number) > 1e30:
        raise ValueError("is too large to be real")
    return number + 0.0  # No negative zero.


def try_number(text: str, decimal: str = ".") -> float | None:
    """Return the number that the whole text spells, or None if it is not a number."""
    try:
        return parse_number(text, decimal)
    except ValueError:
        return None


def possible_marks(text: str) -> str:
    """Return the decimal marks under which the text is a number: ".", ",", both or neither."""
    return "".join(mark for mark in ".," if _match(text, mark))


def is_number(text: str) -> bool:
    """Return whether the text is a number under either decimal mark."""
    return bool(possible_marks(text))


def write_number(number: float, decimal: str) -> str:
    """Return a number as a cell's text: without decimals if it is whole, and else with this mark."""
    if number.is_integer() and abs(number) < 1e15:
        return str(int(number))
    # A fourth decimal keeps 1.234 from looking like a thousand and more.
    return re.sub(r"\.\d{3}$", r"\g<0>0", repr(number)).replace(".", decimal)
