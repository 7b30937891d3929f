"""Brood tables with a row per age, on each of which the brood's spawners are repeated."""

from dataclasses import replace

import pandas as pd

from warehouse.kinds.common.age_columns import translate_ages
from warehouse.reading.parsers.ages import parse_age, total_age
from warehouse.reading.toolkit import (
    Code,
    Positions,
    Refusal,
    Request,
    Table,
    find_headed,
    is_blank,
    name_key,
    quoted,
    rough_numbers,
)


def pivot_ages(table: Table, found: Positions, request: Request) -> tuple[Table, Positions]:
    """Turn rows per age, or per return year, into columns per age. Any other table is unchanged.

    An age without a row had no returns, unless they would have come before the stock's first.
    Refuses the file if a brood's rows differ in their spawners.
    """
    positions = find_headed(table, found, "age | european", "class return recruits code")
    returns = find_headed(table, found, "return year | run year")
    if len(positions or returns) != 1 or not found.keys() >= {"brood_year", "recruits"}:
        return table, found
    unchanged, position = table, (positions or returns)[0]
    if not positions:
        ages = rough_numbers(table.cells[position]) - rough_numbers(
            table.cells[found["brood_year"]]
        )
        table = table.with_column(position, [f"{age:.0f}" for age in ages])
    key = [
        found[name] for name in ("stock", "species", "run_timing", "brood_year") if name in found
    ]
    table_of_ages = table.where(~table.cells[position].str.fullmatch(r"(?i)totals?|all|sum"))
    cells = table_of_ages.cells
    keys = cells[[*key, position]].map(name_key)
    if not keys.duplicated(key).any() or keys.duplicated().any():
        return unchanged, found
    ages = _read_ages(cells[position], table, table.headings[position], request)
    broods = keys.groupby(key, sort=False).ngroup()
    rows = cells[~broods.duplicated()].copy()
    if "spawners" in found:
        spawners = cells[found["spawners"]].mask(is_blank)
        first = spawners.groupby(broods).transform("first")
        if (differs := spawners.notna() & (spawners != first)).any():
            raise Refusal(
                Code.MIXED_ROWS,
                "differs from the spawners on this brood's other rows",
                "Give the brood's spawners on one of its rows, or the same on all. If the rows are by year "
                "of return, load the file as escapement and as ages",
                row=int(differs.idxmax()),
                column=table.headings[found["spawners"]],
            )
        rows[found["spawners"]] = first.fillna("")
    request.note(
        Code.GUESSED_COLUMN, f"took {table.describe(position)} as the age of a brood's returns"
    )
    years = rough_numbers(cells[found["brood_year"]])
    return_years = (years + ages.map(total_age)).groupby(
        [keys[i] for i in key[:-1]] or (lambda _: 0)
    )
    first_return = return_years.transform("min")[rows.index]
    wide = replace(table, cells=rows).using(position, found["recruits"])
    for age in ages.unique():
        fish = cells[found["recruits"]][ages == age].set_axis(broods[ages == age])
        absent = pd.Series("0", rows.index).where(
            years[rows.index] + total_age(age) >= first_return, ""
        )
        wide = wide.adding(f"Age {age}", broods[rows.index].map(fish).fillna(absent))[0]
    return wide, {name: i for name, i in found.items() if name != "recruits"}


def _read_ages(cells: pd.Series, table: Table, heading: str, request: Request) -> pd.Series:
    """Return a column's ages as they are stored, or refuse the file at the first that is none."""
    labels = cells.str.replace(r"(?i)^(age[ _-]*|')", "", regex=True)
    if labels.str.fullmatch(r"\d+(\.0)?").all():
        labels = labels.str.removesuffix(".0")
    european, stored = translate_ages(set(labels), table, request, heading), {}
    for label in labels.unique():
        try:
            stored[label] = parse_age(european.get(label, label))
        except ValueError as error:
            row = int((labels == label).idxmax())
            problem = f"{quoted(label)} {error}"
            raise Refusal(Code.BAD_VALUE, problem, "Correct it", row=row, column=heading) from None
    return labels.map(stored)
