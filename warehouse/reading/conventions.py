"""What no single cell can say: the decimal mark, the order of a date, the missing-value codes.

Each is settled by the settings or by evidence in the file. Without either, the file is refused.
"""

import datetime as dt
import re

from warehouse.notices import Code
from warehouse.reading.mapping import MappedTable
from warehouse.reading.parsers.cell import Style
from warehouse.reading.parsers.dates import (
    R_DAY_ZERO,
    ambiguous_fields,
    has_short_year,
    parse_date,
    try_date,
)
from warehouse.reading.parsers.numbers import possible_marks
from warehouse.reading.parsers.words import BLANKS
from warehouse.reading.request import Request
from warehouse.reading.schema import NUMERIC, Column
from warehouse.wording import quoted

COUNT_CODES = (-99, -999, -9999, -99999)
"""Numbers that mean "missing" in any column that cannot be negative."""


def missing_numbers(column: Column, request: Request) -> frozenset[float]:
    """Return the numbers that mean "missing" in this column.

    They are those of the `missing` setting, and COUNT_CODES if the column is fish or cannot be
    negative.
    """
    stated = [
        float(t)
        for t in request.options.missing_codes(column.name)
        if re.fullmatch(r"-?\d+(\.\d+)?", t)
    ]
    # A longitude may be -99. A series' codes depend on its other values, and are found later.
    is_amount = column.type == "fish" or (column.minimum is not None and column.minimum >= 0)
    return frozenset([*stated, *(COUNT_CODES if is_amount else ())])


def find_decimal_mark(mapped: MappedTable, request: Request) -> str:
    """Return "." or ",", or refuse the file if its numbers mix the two or could have either.

    A mark that the format or the `decimal` setting fixes is returned without a check. The default is
    ".".
    """
    if stated := mapped.table.decimal or request.options.decimal:
        return stated
    evidence: dict[str, tuple[Column, str]] = {}
    unclear = []
    for column in request.schema.columns:
        if column.type in NUMERIC and column.name in mapped.text:
            for text in mapped.text[column.name].unique():
                marks = possible_marks(text) if "." in text or "," in text else ""
                if len(marks) == 1:
                    evidence.setdefault(marks, (column, text))
                elif marks:
                    unclear.append((column, text))
    if len(evidence) == 1:
        return next(iter(evidence))
    if evidence:
        column, text = evidence[","]
        problem = f"has a decimal comma, but {quoted(evidence['.'][1])} rules that out"
        remedy = "Write all the numbers one way"
    else:
        for column, text in unclear:
            if not _is_plainly_english(text, column, mapped, request):
                break
        else:
            return "."
        problem = "is ambiguous: its mark may set off thousands or decimals"
        remedy = 'Say which is the decimal mark with `decimal = "."` or `decimal = ","`'
    where = mapped.text[column.name] == text
    raise mapped.refusal(
        Code.UNCLEAR_NOTATION, where, column.name, f"{quoted(text)} {problem}", remedy
    )


def _is_plainly_english(text: str, column: Column, mapped: MappedTable, request: Request) -> bool:
    """Return whether 1,234 is surely thousands, or 1.234 surely a decimal."""
    separator = mapped.table.separator
    if separator == ";":
        return False
    is_whole = column.type != "number" and column.name not in request.options.scale
    if "." in text:
        return not is_whole or column.is_fractional
    has_small = any(re.fullmatch(r"\d{1,3}", other) for other in mapped.text[column.name].unique())
    return separator in (",", "") and (is_whole or has_small)


def find_style(mapped: MappedTable, column: Column, request: Request) -> Style:
    """Work out from a whole column how it writes its numbers, ages, years or dates.

    Warns of two-digit years unless `earliest_year` is set. Refuses dates whose order is ambiguous.
    """
    if column.type not in ("year", "date", "partial_date", "age"):
        return Style(mapped.decimal)
    texts = [text for text in mapped.text[column.name].unique() if text.lower() not in BLANKS]
    if column.type == "age":
        # Programs write a column of whole numbers as 3.0, 4.0; European ages never all end so.
        return Style(whole_ages=all(re.fullmatch(r"\d+([.,]0+)?", text) for text in texts))
    order = "mdy"
    if column.type == "year":
        short = [int(text.lstrip("'")) for text in texts if re.fullmatch(r"'?[0-9]{1,2}", text)]
        # 1, 2, 3 is a count of years, unless it follows on from 99.
        is_padded = all(len(text) > 1 for text in texts) or max(short, default=0) > 50
        short_years = 0 < len(short) == len(texts) and is_padded
    elif column.type == "date" and _counts_from_1970(texts, mapped, column, request):
        return Style(counts_from_1970=True)
    else:
        order = request.options.date_order or _find_date_order(mapped, column.name)
        short_years = any(map(has_short_year, texts))
    earliest = request.options.earliest_year or dt.date.today().year - 98
    if short_years and not request.options.earliest_year:
        request.warn(
            Code.UNCLEAR_NOTATION,
            f"read two-digit years as {earliest} to {earliest + 99}",
            "Set `earliest_year` to confirm or change that",
        )
    return Style(mapped.decimal, date_order=order, earliest_year=earliest, short_years=short_years)


def _counts_from_1970(
    texts: list[str], mapped: MappedTable, column: Column, request: Request
) -> bool:
    """Return whether dates are day numbers as R writes them. A spreadsheet's count from 1900.

    Numbers that fit both refuse the file, until `earliest_year` says which they are.
    """
    today = (dt.date.today() - R_DAY_ZERO).days
    if not texts or not all(
        re.fullmatch(r"[0-9]{5}", text) and int(text) <= today for text in texts
    ):
        return False
    if earliest := request.options.earliest_year:
        return earliest >= R_DAY_ZERO.year
    from_r = R_DAY_ZERO + dt.timedelta(days=int(texts[0]))
    raise mapped.refusal(
        Code.UNCLEAR_NOTATION,
        mapped.text[column.name] == texts[0],
        column.name,
        f"{quoted(texts[0])} may be {from_r}, as R counts days, "
        f"or {parse_date(texts[0])}, as spreadsheets do",
        "Say which with `earliest_year = 1970` or `earliest_year = 1900`",
    ).offering({"earliest_year": R_DAY_ZERO.year})


def _find_date_order(mapped: MappedTable, name: str) -> str:
    """Return the order of day, month and year that fits all the dates in column `name`; by default "mdy".

    If none fits all, returns the one that fits most. Refuses the file if two fit and give different
    days.
    """
    fields = {text: f for text in mapped.text[name].unique() if (f := ambiguous_fields(text))}
    if not fields:
        return "mdy"
    days = {order: [try_date(text, order) for text in fields] for order in ("mdy", "dmy", "ymd")}
    fitting = [order for order in days if all(days[order])]
    firsts, _, lasts = map(set, zip(*fields.values(), strict=True))
    if fitting[:-1] and fitting[-1] == "ymd" and len(firsts) >= len(lasts):
        # Year first is rare, and believable only where the last field varies as days do.
        fitting.pop()
    if not fitting:
        return max(days, key=lambda order: sum(map(bool, days[order])))
    for other in fitting[1:]:
        for text, one, two in zip(fields, days[fitting[0]], days[other], strict=True):
            if one != two:
                raise mapped.refusal(
                    Code.UNCLEAR_NOTATION,
                    mapped.text[name] == text,
                    name,
                    f"the dates are ambiguous: {quoted(text)} may be {one} or {two}",
                    f'Say which with `date_order = "{fitting[0]}"` or `date_order = "{other}"`',
                )
    return fitting[0]
