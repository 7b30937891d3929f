"""Dates that are split over columns for the year, the month and the day."""

from warehouse.reading.parsers.dates import DAY_NUMBERS_REMEDY, parse_month, with_year
from warehouse.reading.toolkit import Code, Refusal, Table


def join_date_columns(table: Table, *, day: int, month: int | None, year: int) -> Table:
    """Return the table with whole dates in its `day` column. The arguments are column positions.

    With a `month` column, the days may be days of the month. Otherwise a day such as "27-May" gets its
    year, and a whole date is unchanged. A column of bare day numbers refuses the file.
    """
    days, years = table.cells[day], table.cells[year]
    if month is not None and all(text.isdigit() and len(text) < 3 for text in days if text):
        months = [parse_month(text) or text for text in table.cells[month]]
        dates = [f"{y}-{m}-{d}" if d else "" for y, m, d in zip(years, months, days, strict=True)]
    else:
        dates = list(map(with_year, days, years))
    if dates and all(text.isdigit() and len(text) < 4 for text in dates):
        raise Refusal(
            Code.UNCLEAR_NOTATION,
            "holds day numbers, not dates",
            f"{DAY_NUMBERS_REMEDY}. For days of the month, add a month column",
            column=table.headings[day],
        )
    return table.with_column(day, dates)
