"""Brood tables, which may have one column per age."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import pandas as pd

from warehouse.kinds.brood_tables.age_sums import sum_ages
from warehouse.kinds.brood_tables.returns_by_age import adds_up, keep_returns_by_age
from warehouse.kinds.brood_tables.rows_per_age import pivot_ages
from warehouse.kinds.common.age_columns import (
    find_age_columns,
    find_age_families,
    find_ageless_columns,
    no_age_refusal,
)
from warehouse.reading.parsers.ages import total_age
from warehouse.reading.suggestions import suggest_column
from warehouse.reading.toolkit import (
    AgeHeading,
    Code,
    Column,
    MappedTable,
    Positions,
    Refusal,
    Request,
    Settings,
    Table,
    as_age,
    check_complete,
    column_key,
    find_headed,
    heading_words,
    pick,
    quoted,
    quoted_list,
    rough_numbers,
)

Ages = dict[int, AgeHeading]
"""The age of each column that has one, by position."""


def read_brood_table(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a brood table. Without a recruits column, the recruits are the sum of its columns of ages.

    Returns None if it has neither. Refuses a table that seems to be by return year. Unclear ages refuse
    the file if they must be added up, and are otherwise ignored with a warning.
    """
    table, found = pivot_ages(table, found, request)
    try:
        table, columns = find_age_columns(table, found, request.schema.column("recruits"), request)
    except Refusal as refusal:
        if "recruits" not in found:
            raise
        columns = {}
        request.warn(
            Code.IGNORED_COLUMNS,
            f"ignored the ages ({refusal.notice.text}), so broods that are still at sea cannot be "
            "told from weak ones",
            refusal.notice.remedy,
        )
    found, columns = _match_total(table, found, columns, request)
    ageless = find_ageless_columns(table, {*found.values(), *columns}) if columns else []
    ageless = [i for i in ageless if not as_age(table.headings[i])]
    _check_brood_year(table, found, columns, request)
    mapped = pick(table.using(*columns), found)
    if "recruits" not in found:
        if not columns:
            return None
        if ageless:
            raise no_age_refusal(
                table, ageless[0], 'or name the total with `columns = { recruits = "..." }`'
            )
        if _are_shares(table, columns):
            raise Refusal(
                Code.UNITS,
                "its age columns are shares, not fish",
                "Name a column of recruits in `columns`, or load it as ages",
            ).offering(suggest_column(request.schema.column("recruits"), mapped, request))
        mapped = mapped.assign(recruits="")
        check_complete(mapped, request)
        mapped = replace(mapped, computed={"recruits": sum_ages(table, found, columns, request)})
    ages = {age.age: position for position, age in columns.items()}
    return replace(mapped, rules=(partial(keep_returns_by_age, ages=ages, ageless=ageless),))


def _fish_by_age(table: Table, positions: Collection[int]) -> pd.DataFrame:
    fish = pd.DataFrame({i: rough_numbers(table.cells[i]) for i in positions}, table.cells.index)
    return fish.where(fish >= 0)


def _are_shares(table: Table, columns: Ages) -> bool:
    """Return whether the ages add up to 1, or to 100, in nearly every row that has them all."""
    fish = _fish_by_age(table, columns)
    sums = fish.loc[:, fish.any()].sum(axis=1, skipna=False).where(lambda total: total > 0).dropna()
    return len(sums) > 1 and any(
        ((sums / whole - 1).abs() < 0.02).mean() > 0.8 for whole in (1, 100)
    )


def _match_total(
    table: Table, found: Positions, columns: Ages, request: Request
) -> tuple[Positions, Ages]:
    """Return the positions and the columns of ages, with any that are known by adding up to the recruits.

    If the headed ages do not add up to them, or to a "Total", one other set such as TR3, TR4, TR5 may.
    """
    totals = [found["recruits"]] if "recruits" in found else find_headed(table, found, "total")
    if len(totals) != 1 or request.options.ages:
        return found, columns
    total = rough_numbers(table.cells[totals[0]])

    def is_sum(positions: Collection[int]) -> bool:
        fish = _fish_by_age(table, positions).sum(axis=1)
        return bool((total > 0).any() and adds_up(fish, total)[total > 0].mean() > 0.8)

    families = [ages for ages in find_age_families(table, found).values() if is_sum(ages)]
    if is_sum(columns) or len(families) != 1:
        return found, columns
    request.note(
        Code.GUESSED_COLUMN,
        f"took {quoted_list(table.headings[i] for i in families[0])} as the returns by age, since they "
        f"add up to {table.describe(totals[0])}",
    )
    return {**found, "recruits": totals[0]}, {
        i: AgeHeading(age, None) for i, age in families[0].items()
    }


def suggest_recruits(column: Column, mapped: MappedTable, request: Request) -> Settings:
    """Suggest the column of recruits, or else the `ages` of headings that differ only in a number."""
    table = mapped.table
    families = find_age_families(table, mapped.positions)
    aged = [position for ages in families.values() for position in ages]
    settings = suggest_column(column, pick(table.using(*aged), mapped.positions), request)
    named = [
        ages
        for text, ages in families.items()
        if heading_words(" ".join(text)) & {"recruits", "return"}
    ]
    if settings or len(chosen := named or list(families.values())) != 1:
        return settings
    return {"ages": {table.headings[i]: age for i, age in chosen[0].items()}}


def _has_unfinished_corner(table: Table, year: int, columns: Ages) -> bool:
    """Return whether the last rows lack ever more of the older ages, as only a table by brood does."""
    years = rough_numbers(table.cells[year])
    fish = _fish_by_age(table, columns).T.groupby(lambda i: total_age(columns[i].age)).sum().T
    oldest = (fish > 0).mul(fish.columns).max(axis=1).groupby(years).max()
    steps = oldest[oldest > 0].tail(3).diff().dropna()
    return len(steps) == 2 and bool((steps == -1).all())


def _check_brood_year(table: Table, found: Positions, columns: Ages, request: Request) -> None:
    """Refuse a table by return year, which looks the same but pairs fish with the wrong parents.

    A plain "Year" is refused if the table has `columns` of ages or its title speaks of return years, and
    otherwise gets a warning. It passes if the settings, the title, the heading of the recruits or an
    unfinished corner show that it is the brood year. Nothing is checked if `shift` is set.
    """
    if "brood_year" not in found or request.options.shift:
        return
    year = table.headings[found["brood_year"]]
    if re.search(r"(?i)(return|run)[ _.]?y", year):
        raise table.refusal(
            Code.UNCLEAR_COLUMN,
            "is the year of return, not the brood year",
            "Load the file as escapement and as ages, and the broods are rebuilt. "
            "If all the fish return at one age, set `shift`",
            year,
        )
    if (
        heading_words(year) & {"brood", "parent", "spawners"}
        or "brood_year" in request.options.columns
    ):
        return
    total = column_key(table.headings[found["recruits"]]) if "recruits" in found else ""
    by_return = re.search(r"(?i)(return|run|calendar) year", table.title)
    if not by_return and (re.search(r"rec|^r$", total) or "brood" in table.title.lower()):
        return
    if not by_return and columns and _has_unfinished_corner(table, found["brood_year"], columns):
        return
    problem = f"{quoted(year)} may be the brood year or the return year"
    remedy = (
        f"If it is the brood year, set `columns = {{ brood_year = {quoted(year)} }}`; "
        "if not, load the file as escapement and as ages"
    )
    if columns or by_return:
        # A year's run is never less than its escapement, but a brood's returns may be.
        returns = _fish_by_age(table, columns).sum(axis=1, min_count=1)
        is_less = (
            "spawners" in found
            and (returns < 0.9 * rough_numbers(table.cells[found["spawners"]])).any()
        )
        settings = {"columns": {"brood_year": year}} if is_less and not by_return else {}
        raise table.refusal(Code.UNCLEAR_COLUMN, problem, remedy).offering(settings)
    if total:
        request.warn(Code.UNCLEAR_COLUMN, f"{problem}, and was taken as the brood year", remedy)
