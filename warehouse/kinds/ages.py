"""The input kind `ages`."""

import pandas as pd

from warehouse.kinds.common.age_columns import (
    UNAGED,
    find_age_columns,
    find_ageless_columns,
    no_age_refusal,
    translate_ages,
)
from warehouse.kinds.common.columns import (
    SPECIES,
    STOCK,
    STOCK_KEY,
    TOTAL_AGE,
    YEAR,
    amount_column,
    key_column,
)
from warehouse.kinds.common.context_checks import TABLE_CHECKS, check_future_dates
from warehouse.reading.parsers.cell import MOST_FISH
from warehouse.reading.toolkit import (
    Code,
    Column,
    Kind,
    MappedTable,
    Positions,
    Request,
    Table,
    column_key,
    is_blank,
    pick,
    quoted,
    quoted_list,
    stack,
)

_SAMPLE = ("stock_key", "species", "year", "component")


def _read_ages(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a table that has one row per age, or one column per age. Return None if it has neither.

    Ages in an unusual notation become European ages. Beside columns of ages, a column of unaged fish is
    left out with a warning, and one such as "Jacks" or "Age 5-6" refuses the file.
    """
    if "age" in found:
        mapped = pick(table, found)
        labels = mapped.text["age"].str.replace(r"(?i)^(age[ _-]*|')", "", regex=True)
        stored = translate_ages(
            set(labels[~is_blank(labels)]), table, request, mapped.headings["age"]
        )
        return mapped.assign(age=list(map(stored.get, labels, mapped.text["age"])))
    if not (columns := find_age_columns(table, found, request)):
        return None
    found = {name: position for name, position in found.items() if name != "value"}
    for position in find_ageless_columns(table, {*found.values(), *columns}):
        heading = table.headings[position]
        if not UNAGED.fullmatch(column_key(heading)):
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


def _warn_of_mixed_notations(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Warn of a sample that has both total and European ages, since a spreadsheet turns 1.0 into 1."""
    european, filled = rows["age"].str.contains(".", regex=False), rows["value"].notna()
    samples = (european & filled).groupby([rows[name] for name in _SAMPLE])
    if (mixed := samples.transform("any") & ~european & filled).any():
        request.warn(
            Code.UNCLEAR_NOTATION,
            f"read {quoted_list(rows['age'][mixed].unique())} as total ages, beside European ages "
            "in the same year",
            "If 1 stands for 1.0, write it so, as text",
        )


KIND = Kind(
    name="ages",
    row="One age's part of a year's run, escapement or harvest",
    columns=(
        STOCK,
        SPECIES,
        YEAR,
        key_column(
            "age",
            "age",
            "Total age, or European notation: 1.3 is total age 5.",
            "age_class | total_age",
        ),
        amount_column(
            "value",
            "number",
            "A count, share or percentage; scaled to one within its year.",
            "proportion share percent percentage | count number",
            required=True,
            maximum=MOST_FISH,
            percent_divisor=1,
        ),
        Column(
            "component",
            "choice",
            "What was sampled.",
            choices=("run", "escapement", "harvest"),
            default="run",
        ),
    ),
    derived=(STOCK_KEY, TOTAL_AGE),
    key=(*_SAMPLE, "age"),
    # A sample's ages are scaled together, so they must all come from one file.
    outranked_together=_SAMPLE,
    breakdown=("age",),
    total="value",
    is_composition=True,
    example="Example Creek,sockeye,2020,1.3,0.62,run",
    layouts=(_read_ages,),
    rules=(_warn_of_mixed_notations, *TABLE_CHECKS, check_future_dates),
)
