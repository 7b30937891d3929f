"""Finds the columns that stand for an age, and the notation that the ages are in."""

import re
from contextlib import suppress
from dataclasses import replace

from warehouse.reading.parsers.ages import detect_notation, parse_age
from warehouse.reading.sums import add_columns
from warehouse.reading.toolkit import (
    AgeHeading,
    Code,
    Column,
    Positions,
    Refusal,
    Request,
    Table,
    as_age,
    as_setting,
    column_key,
    heading_words,
    holds_numbers,
    is_blank,
    is_number,
    listed,
    quoted,
    quoted_list,
    require_column,
)
from warehouse.reading.words import STATISTICS

_REWRITE_AGES = "Write each as a total age such as 4, or a European age such as 1.2"
_OCEAN = re.compile(
    r"(ocean|marine|salt(water)?|sea)[ _.-]?age|\d[ _-]?(ocean|salt|sw\b)|^(ocean|salt)[ _-]?\d$",
    re.IGNORECASE,
)
_WITH_AGE = re.compile(r"(\D*?)(\d\d?(?:[._]\d)?)(\D*)")
_NOT_FISH_AT_AGE = STATISTICS - {"share", "percent"} | {
    "length",
    "weight",
    "week",
    "month",
    "day",
    "area",
}
UNAGED = re.compile(r"(age)?(others?|unk(nown)?|unaged|notaged|misc)(ages?)?")
_AGE_GROUP = re.compile(
    r"(age)?((mini)?jacks?|jills?|grilse|older|younger)(returns?|recruits)?"
    r"|(total)?ages?\d.*|\d\d?(\.\d)?(?!\d).*|r\d.*"
)


def find_age_columns(
    table: Table, found: Positions, column: Column, request: Request
) -> tuple[Table, dict[int, AgeHeading]]:
    """Return the age of each column that has one, by position, and the table with any sums of columns.

    The `ages` setting comes first, and columns of one age are added up as our `column`. If it gives two
    or more of the ages that other headings have, those other headings are not read.
    """
    stated: dict[int, AgeHeading] = {
        require_column(heading, table, "ages"): AgeHeading(age, None)
        for heading, age in request.options.ages.items()
    }
    headed = _read_headings(table.using(*stated), found, request)
    if not stated:
        return table, headed
    if len({age.age for age in stated.values()} & {age.age for age in headed.values()}) < 2:
        stated |= headed
    columns = {}
    for age in dict.fromkeys(stated.values()):
        signs = {position: 1 for position, other in stated.items() if other == age}
        table, position = add_columns(table, signs, replace(column, needs_all_parts=False), request)
        columns[position] = age
    return table, columns


def find_age_families(table: Table, found: Positions) -> dict[tuple[str, str], dict[int, str]]:
    """Return the sets of columns of numbers whose headings differ only in an age, such as TR3, TR4 and TR5.

    Each is under the text before and after the age, and has the ages by position.
    """
    families: dict[tuple[str, str], dict[int, str]] = {}
    for position in table.free_positions(found):
        match = _WITH_AGE.fullmatch(table.headings[position])
        if match and holds_numbers(table.cells[position]) and not _OCEAN.search(match[0]):
            families.setdefault((match[1], match[3]), {})[position] = match[2]
    usable = {}
    for text, ages in families.items():
        with suppress(ValueError):
            european = detect_notation(set(ages.values()))[1]
            stored = {i: parse_age(european.get(age, age)) for i, age in ages.items()}
            is_plausible = all(age[0] < "5" or "." not in age for age in stored.values())
            if (
                len(stored) > 1
                and is_plausible
                and not heading_words(" ".join(text)) & _NOT_FISH_AT_AGE
            ):
                usable[text] = stored
    return usable


def _read_headings(table: Table, found: Positions, request: Request) -> dict[int, AgeHeading]:
    """Return, by position, the age of each unread column that is headed by one and is not empty.

    Ages in an unusual notation become European ages, and "6+" is taken as 6, each with a warning. Ocean
    ages and ambiguous notations refuse the file. A percentage beside the count of its age is left out.
    """
    others = {i: table.headings[i] for i in table.free_positions(found)}
    written = {position: age for position, heading in others.items() if (age := as_age(heading))}
    counted = {age for position, age in written.items() if "%" not in others[position]}
    written = {i: age for i, age in written.items() if "%" not in others[i] or age not in counted}
    for heading in others.values() if not request.options.ages else ():
        if re.search(r"\d", heading) and _OCEAN.search(heading):
            raise _ocean_age_refusal(table, heading)
    stored = translate_ages({age.age for age in written.values()}, table, request)
    columns = {}
    for position, age in written.items():
        if is_blank(table.cells[position]).all():
            continue
        try:
            columns[position] = replace(age, age=parse_age(stored.get(age.age, age.age)))
        except ValueError:
            continue
        if age.and_older:
            request.warn(
                Code.UNCLEAR_NOTATION,
                f"took all the fish of {quoted(table.headings[position])} as age {age.age}",
                "If many are older, give each age a column",
            )
    return columns


def translate_ages(
    labels: set[str], table: Table, request: Request, heading: str | None = None
) -> dict[str, str]:
    """Return the European age of each label in an unusual notation. Other labels are left out.

    Warns if the notation was a guess, and refuses ocean ages and ambiguous notations. `heading` is that
    of the column of ages, if the labels come from one.
    """
    is_whole = labels and all(re.fullmatch(r"\d(\.0)?", label) for label in labels)
    is_stated = "age" in request.options.recode
    if is_whole and not is_stated and _OCEAN.search(f"{heading or ''}\n{table.title}"):
        raise _ocean_age_refusal(table, heading)
    try:
        notation, ages = detect_notation(labels)
    except ValueError as error:
        raise table.refusal(
            Code.UNCLEAR_NOTATION, f"{quoted_list(sorted(labels))} {error}", _REWRITE_AGES, heading
        ) from None
    if notation:
        pairs = listed(f"{label} as {age}" for label, age in sorted(ages.items()))
        request.warn(
            Code.UNCLEAR_NOTATION,
            f"read {notation}: {pairs}",
            "If that is wrong, write them as total ages",
        )
    return ages


def _ocean_age_refusal(table: Table, heading: str | None) -> Refusal:
    return table.refusal(
        Code.UNCLEAR_NOTATION,
        "gives ocean ages, which leave out the years in fresh water",
        _REWRITE_AGES
        + ", in `ages` or `recode`, or under a title that does not speak of ocean age",
        heading,
    )


def no_age_refusal(table: Table, position: int, other_remedy: str) -> Refusal:
    """Make the refusal of a column that `find_ageless_columns` found."""
    return table.refusal(
        Code.UNCLEAR_COLUMN,
        "holds fish but names no single age, so they would be left out",
        f"Give its age, as with {as_setting(ages={table.headings[position]: 3})}, {other_remedy}",
        table.headings[position],
    )


def find_ageless_columns(table: Table, used: set[int]) -> list[int]:
    """Return the positions of unused columns that name no single age, such as Jacks, Other or Age 5-6.

    A column counts only if it holds a number other than zero, and is not a statistic such as a mean.
    """
    return [
        position
        for position, key in enumerate(map(column_key, table.headings))
        if position not in used | table.used
        and (UNAGED.fullmatch(key) or _AGE_GROUP.fullmatch(key))
        and not re.search(
            r"(?i)\b(se|sd|cv|ci|cl|avg|average|mean)\b|\d ?\(?%", table.headings[position]
        )
        and any(is_number(text) and re.search("[1-9]", text) for text in table.cells[position])
    ]
