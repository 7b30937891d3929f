"""Age compositions with a row per age, or a column per age."""

from warehouse.kinds.common.age_columns import (
    UNAGED,
    find_age_columns,
    find_age_families,
    find_ageless_columns,
    no_age_refusal,
    translate_ages,
)
from warehouse.kinds.common.wide_counts import find_year_columns
from warehouse.reading.suggestions import suggest_column
from warehouse.reading.toolkit import (
    AgeHeading,
    Code,
    Column,
    MappedTable,
    Positions,
    Request,
    Settings,
    Table,
    column_key,
    heading_words,
    is_blank,
    pick,
    quoted,
    quoted_list,
    rough_numbers,
    stack,
)
from warehouse.reading.words import FILLERS

_PLAIN_WORDS = FILLERS | {"age", "a", "p", "share", "percent", "year", "aged", "old", "frequency"}


def read_ages(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a table that has one row per age, or one column per age. Return None if it has neither.

    Beside columns of ages, a column of unaged fish is left out with a warning, and one such as "Jacks" or
    "Age 5-6" refuses the file.
    """
    if (
        "age" in found
        and not found.keys() & {"year", "value"}
        and (years := find_year_columns(table))
    ):
        return translate_age_cells(stack(table, found, "value", years), request)
    if "age" in found:
        return translate_age_cells(pick(table, found), request)
    table, columns = find_age_columns(table, found, request.schema.column("value"), request)
    if not (columns := columns or _find_plain_family(table, found, request)):
        return None
    found = {name: position for name, position in found.items() if name != "value"}
    for position in find_ageless_columns(table, {*found.values(), *columns}):
        heading = table.headings[position]
        if not UNAGED.fullmatch(column_key(heading)) and not request.options.ages:
            raise no_age_refusal(table, position, "or delete the column")
        request.warn(
            Code.IGNORED_COLUMNS,
            f"left out {quoted(heading)}, so the shares are among the fish of known age",
        )
    meanings = {
        position: {"age": age.age} | ({"component": age.component} if age.component else {})
        for position, age in columns.items()
    }
    return stack(table, found, "value", meanings)


def translate_age_cells(mapped: MappedTable, request: Request) -> MappedTable:
    """Return the table with European ages in place of any in an unusual notation."""
    labels = mapped.text["age"].str.replace(r"(?i)^(age[ _-]*|')", "", regex=True)
    stored = translate_ages(
        set(labels[~is_blank(labels)]), mapped.table, request, mapped.headings["age"]
    )
    return mapped.assign(age=list(map(stored.get, labels, mapped.text["age"])))


def _find_plain_family(table: Table, found: Positions, request: Request) -> dict[int, AgeHeading]:
    """Return the only set of columns such as "prop_age3" and "prop_age4", with a note; else {}."""
    families = find_age_families(table, found)
    if len(families) != 1:
        return {}
    ((text, ages),) = families.items()
    if not heading_words(" ".join(text)) <= _PLAIN_WORDS:
        return {}
    pairs = (f"{table.headings[i]} as {age}" for i, age in ages.items())
    request.note(Code.GUESSED_COLUMN, f"took the ages from the headings: {quoted_list(pairs)}")
    return {position: AgeHeading(age, None) for position, age in ages.items()}


def suggest_ages(column: Column, mapped: MappedTable, request: Request) -> Settings:
    """Suggest the `ages` of headings that differ only in a number, or else a column of ages.

    Sets of whole numbers whose headings start alike, such as first and repeat spawners, are all taken.
    """
    table = mapped.table
    families = find_age_families(table, mapped.positions)
    counts = {
        text: ages
        for text, ages in families.items()
        if all((rough_numbers(table.cells[i]).dropna() % 1 == 0).all() for i in ages)
        and not heading_words(" ".join(text)) & {"share", "percent", "total"}
    }
    if not families:
        return suggest_column(column, mapped, request)
    first = next(iter(counts or families))
    chosen = [ages for text, ages in counts.items() if text[0] == first[0]] or [families[first]]
    return {"ages": {table.headings[i]: age for ages in chosen for i, age in ages.items()}}
