"""Dates in the usual spellings. The day is taken as written: no time zone moves it."""

import datetime as dt
import re

EARLIEST, LATEST = 1700, 2200
_ENGLISH = "january february march april may june july august september october november december"
MONTHS = {
    spelling: number
    for number, name in enumerate(_ENGLISH.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_TIME = re.compile(
    r"(?:T|,?\s+)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?)"
    r"\s*(?:Z|[A-Z]{3,4}|[-+]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_THREE_NUMBERS = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{1,4})\.?", re.ASCII)
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?", re.ASCII)
_YEAR = r"(?:1[789]|2[01])\d\d"
_MARKED_YEAR = re.compile(
    rf"(?P<year>{_YEAR}(?: ?[-/\u2013] ?\d\d(?:\d\d)?)?)"
    r"(?P<mark> ?(?:[*†‡§#^¹²³⁴ᵃᵇᶜᵈᵉ]+|[a-z](?:, ?[a-z])*/?|[(\[][a-z1-9*][)\]]))"
)
R_DAY_ZERO = dt.date(1970, 1, 1)
_EXCEL_DAY_ZERO = dt.date(1899, 12, 30)


def split_time(text: str) -> tuple[str, str]:
    """Split a text into its date and its time of day, which may be empty.

    A leading weekday and a time zone are dropped. An Excel serial's time is the digits after its point.
    """
    text = _WEEKDAY.sub("", text.strip().lstrip("'"))
    if serial := _SERIAL.fullmatch(text):
        return serial[1], serial[2] or ""
    time = _TIME.search(text)
    return (text[: time.start()], time[1]) if time else (text, "")


def full_year(two_digits: int, earliest: int) -> int:
    """Return the first year, from `earliest` on, that ends in these two digits."""
    return earliest + (two_digits - earliest) % 100


def ambiguous_fields(text: str) -> tuple[str, str, str] | None:
    """Return the three fields of a date such as 3/4/2020, whose order is unknown; otherwise None."""
    match = _THREE_NUMBERS.fullmatch(split_time(text)[0])
    return (match[1], match[3], match[4]) if match and len(match[1]) < 3 else None


def has_short_year(text: str) -> bool:
    """Return whether a date lacks four digits in a row, and so has no full year."""
    return not re.search(r"\d{4}", split_time(text)[0])


def parse_date(text: str, order: str = "mdy", earliest_year: int = 1930) -> dt.date:
    """Return the day in a text or an Excel serial. `order` is that of the fields in 3/4/2020.

    A two-digit year is the first that fits from `earliest_year` on. Any time of day is ignored. Raises
    ValueError if the text is not a whole date, or its year is outside 1700 to 2200.
    """
    day = split_time(text)[0]
    if _SERIAL.fullmatch(day):
        return _EXCEL_DAY_ZERO + dt.timedelta(days=int(day))
    fields = _fields(day, order)
    if fields is None or len(fields["y"]) not in (2, 4) or len(fields["d"]) > 2:
        raise ValueError("is not a date with a year, a month and a day")
    year = int(fields["y"]) if len(fields["y"]) == 4 else full_year(int(fields["y"]), earliest_year)
    if not EARLIEST <= year <= LATEST:
        raise ValueError(f"is not a date from {EARLIEST} to {LATEST}")
    return _calendar_day(year, int(fields["m"]), int(fields["d"]))


def _calendar_day(year: int, month: int, day: int) -> dt.date:
    try:
        return dt.date(year, month, day)
    except ValueError:
        raise ValueError("is not a day of the calendar") from None


def _fields(day: str, order: str) -> dict[str, str] | None:
    """Return a date's year, month and day as texts under "y", "m" and "d", or None if it has no such form."""
    if re.fullmatch(r"\d{8}", day, re.ASCII):
        return {"y": day[:4], "m": day[4:6], "d": day[6:]}
    if match := _THREE_NUMBERS.fullmatch(day):
        order = "ymd" if len(match[1]) > 2 else order
        return dict(zip(order, (match[1], match[3], match[4]), strict=True))
    month, numbers = _named_month(day)
    if month is None or len(numbers) != 2:
        return None
    year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) < 4)
    return {"m": str(month), "y": numbers[not year_first], "d": numbers[year_first]}


def _named_month(day: str) -> tuple[int | None, list[str]]:
    """Return the month that a date's word names (None if it is no month), and its groups of digits.

    Returns (None, []) unless the date has exactly one word, and otherwise only digits and separators.
    """
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", day.lower())
    words = re.findall(r"[^\W\d_]+", plain)
    if len(words) != 1 or not re.fullmatch(r"[a-z0-9 ,./-]+", plain):
        return None, []
    return MONTHS.get(words[0]), re.findall(r"[0-9]{1,4}", plain)


def with_year(day: str, year: str) -> str:
    """Add the year to a day that lacks one, such as "27-May" or "5/27". Other text is unchanged."""
    month, numbers = _named_month(day)
    if month and len(numbers) == 1 and len(numbers[0]) < 3:
        return f"{numbers[0]} {_ENGLISH.split()[month - 1]} {year}"
    match = re.fullmatch(r"(\d\d?)[-/.](\d\d?)\.?", day.strip(), re.ASCII)
    return f"{match[1]}/{match[2]}/{year}" if match else day


def try_date(text: str, order: str) -> dt.date | None:
    """Return the day in a text, or None if it is no date in this order of fields."""
    try:
        return parse_date(text, order)
    except ValueError:
        return None


def is_date(text: str) -> bool:
    """Return whether a text is a day, with or without its year."""
    return any(try_date(with_year(text, "2000"), order) for order in ("mdy", "dmy"))


def parse_month_day(text: str) -> str:
    """Return a day of every year as MM-DD, from "11-01", "1 Nov" or a whole date; or raise ValueError.

    Numbers are month first. A spreadsheet turns "11-01" into a whole date, whose year is ignored.
    """
    day = None if "." in text else try_date(with_year(text.removeprefix("--"), "2001"), "mdy")
    if day is None or (day.month, day.day) == (2, 29):
        raise ValueError('is not a month and a day of every year, such as "11-01"')
    return f"{day:%m-%d}"


def parse_month(text: str) -> int | None:
    """Return the number of a month's English name, or None if the text is no such name."""
    return MONTHS.get(text.strip().rstrip(".").lower())


def parse_partial_date(text: str, order: str = "mdy", earliest_year: int = 1930) -> str:
    """Return a date that may lack its day or month as YYYYMMDD, YYYYMM or YYYY, or raise ValueError."""
    match = re.fullmatch(r"(\d{4})-?(\d\d)?(\d\d)?(?:\.0+)?", text.strip(), re.ASCII)
    if not match:
        return f"{parse_date(text, order, earliest_year):%Y%m%d}"
    year, month, day = (int(field or 1) for field in match.groups())
    if not (EARLIEST <= year <= LATEST and 1 <= month <= 12):
        raise ValueError("is not a date written YYYYMMDD, YYYYMM or YYYY")
    _calendar_day(year, month, day)
    return "".join(filter(None, match.groups()))


def split_year_mark(text: str) -> tuple[str, str]:
    """Split a year, or a span of two, from the mark of a footnote: "2022a" gives ("2022", "a").

    Any other text is returned whole, with no mark.
    """
    match = _MARKED_YEAR.fullmatch(text)
    return (match["year"], match["mark"].strip()) if match else (text, "")


def closing_year(text: str) -> str | None:
    """Return the second year of a span such as "2022-23" or "2022/2023"; None for any other text."""
    match = re.fullmatch(rf"({_YEAR}) ?[-/\u2013] ?(\d\d|\d{{4}})", text, re.ASCII)
    following = str(int(match[1]) + 1) if match else ""
    return following if match and following.endswith(match[2]) else None


def is_year(text: str) -> bool:
    """Return whether a text is a year or a span of two, with or without the mark of a footnote."""
    year = split_year_mark(text)[0]
    return bool(re.fullmatch(rf"{_YEAR}(\.0+)?", year, re.ASCII) or closing_year(year))
