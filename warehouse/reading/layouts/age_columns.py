"""Which columns stand for an age, and for which."""

import re
from dataclasses import replace

from warehouse.errors import Refusal, listed, quoted
from warehouse.reading.cells.ages import other_notation, parse_age
from warehouse.reading.cells.numbers import is_number
from warehouse.reading.cells.words import BLANKS
from warehouse.reading.headings import AgeHeading, as_age, column_key
from warehouse.reading.request import Request
from warehouse.reading.table import Table

RENAME = "Write each as a total age such as 4, or a European age such as 1.2"
_OCEAN = re.compile(
    r"(ocean|marine|salt(water)?|sea)[ _.-]?age|\d[ _-]?(ocean|salt|sw\b)|^(ocean|salt)[ _-]?\d$",
    re.IGNORECASE,
)
UNAGED = re.compile(r"(age)?(others?|unk(nown)?|unaged|notaged|misc)(ages?)?")
_AGE_GROUP = re.compile(
    r"(age)?((mini)?jacks?|jills?|grilse|older|younger)(returns?|recruits)?"
    r"|(total)?ages?\d.*|\d\d?(\.\d)?(?!\d).*|r\d.*"
)


def age_columns(table: Table, found: dict[str, int], request: Request) -> dict[int, AgeHeading]:
    """The columns headed by an age, but for those with nothing in them."""
    written = {
        position: age
        for position, heading in enumerate(table.headings)
        if (age := as_age(heading)) and position not in found.values()
    }
    for heading in (h for i, h in enumerate(table.headings) if i not in found.values()):
        if re.search(r"\d", heading) and _OCEAN.search(heading):
            raise _ocean_ages(table, heading)
    stored = stored_ages({age.age for age in written.values()}, table, request)
    columns = {}
    for position, age in written.items():
        if table.cells[position].str.lower().isin(BLANKS).all():
            continue
        try:
            columns[position] = replace(age, age=parse_age(stored.get(age.age, age.age)))
        except ValueError:
            continue
        if age.and_older:
            request.warn(
                f"took all the fish of {quoted(table.headings[position])} as age {age.age}. "
                "If many are older, give each age a column"
            )
    return columns


def stored_ages(
    labels: set[str], table: Table, request: Request, heading: str | None = None
) -> dict[str, str]:
    """The European age for each label in another notation. `heading` is an age column's own."""
    is_whole = labels and all(re.fullmatch(r"\d(\.0)?", label) for label in labels)
    if is_whole and _OCEAN.search(f"{heading or ''}\n{table.title}"):
        raise _ocean_ages(table, heading)
    try:
        notation, ages = other_notation(labels)
    except ValueError as error:
        problem = f"{listed(map(quoted, sorted(labels)))} {error}"
        raise Refusal(problem, RENAME, row=table.header_row, column=heading) from None
    if notation:
        pairs = listed(f"{label} as {age}" for label, age in sorted(ages.items()))
        request.warn(f"read {notation}: {pairs}. If that is wrong, write them as total ages")
    return ages


def _ocean_ages(table: Table, heading: str | None) -> Refusal:
    return Refusal(
        "gives ocean ages, which leave out the years in fresh water",
        RENAME + ", under a title that does not speak of ocean age",
        row=table.header_row,
        column=heading,
    )


def stray_columns(table: Table, used: set[int]) -> list[int]:
    """Columns of fish that belong among the ages, but name no one age: Jacks, Other, Age 5-6."""
    return [
        position
        for position, key in enumerate(map(column_key, table.headings))
        if position not in used
        and (UNAGED.fullmatch(key) or _AGE_GROUP.fullmatch(key))
        and not re.search(r"(?i)\b(se|sd|cv|ci|cl|avg|average|mean)\b", table.headings[position])
        and any(is_number(text) and re.search("[1-9]", text) for text in table.cells[position])
    ]
