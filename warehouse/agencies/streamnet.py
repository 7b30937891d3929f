"""StreamNet's Coordinated Assessments: natural-origin spawner abundance (NOSA), and juvenile outmigrants.

NOSA is the spawners of natural origin, TSA all spawners, and pHOS the share from hatcheries. Each
comes including jacks (IJ) and excluding them (EJ).
"""

import re
from dataclasses import replace

import pandas as pd

from warehouse.reading.selection import is_among
from warehouse.reading.sums import add_numbers, read_numbers
from warehouse.reading.toolkit import (
    Agency,
    Code,
    MappedTable,
    Positions,
    Request,
    Table,
    column_key,
    counted,
    is_blank,
    listed,
    pick,
    quoted_list,
    stack,
)

FEW_HATCHERY_FISH = 0.1
"""Natural spawners alone stand for all spawners only where pHOS has never been above this."""
_SPAWNERS = ("TSAIJ", "NOSAIJ", "TSAEJ", "NOSAEJ")
_AGE = re.compile(r"age(\d\d?)(plus)?prop")


def _choose_rows(table: Table, found: Positions, has_figures: pd.Series, request: Request) -> Table:
    """Return the rows that are the best value for a whole population, and say what was left out.

    Where several are, a year is left out unless they agree. A column that `keep` names is not looked at.
    """
    kept_by = set(map(column_key, request.options.keep))

    def says(heading: str, *words: str) -> pd.Series:
        cells = table.column_or_blank(heading)
        return is_among(cells, words) & (column_key(heading) not in kept_by)

    key = [
        table.cells[found[name]]
        for name in ("stock", "species", "run_timing", "year")
        if name in found
    ]
    is_usable = has_figures & ~says("POPFIT", "Portion", "Multiple") & ~says("BESTVALUE", "No")
    rank = (2 * says("BESTVALUE", "Yes") + says("ESTIMATETYPE", "NOSA")).where(is_usable)
    is_best = rank == rank.groupby(key).transform("max")
    figures = [
        i
        for i, h in enumerate(table.headings)
        if h.upper() in (*_SPAWNERS, "TOTALNATURAL") or _AGE.fullmatch(column_key(h))
    ]
    distinct = table.cells[is_best].drop_duplicates([*(cells.name for cells in key), *figures])
    is_chosen = pd.Series(table.cells.index.isin(distinct.index), table.cells.index)
    is_tied = is_chosen & (is_chosen.groupby(key).transform("sum") > 1)
    if is_tied.any():
        request.warn(
            Code.REPEATED_ROWS,
            "left out the years that have several different best values: rows "
            + listed(table.cells.index[is_tied]),
            "Choose one method with `keep`, by its METHODNUMBER",
        )
    is_chosen &= ~is_tied
    if (is_other := has_figures & ~is_chosen).any():
        request.note(
            Code.IGNORED_ROWS,
            f"left out {counted(is_other.sum(), 'row')} other than the best values for whole populations",
        )
    if lost := sorted(set(key[0][has_figures]) - set(key[0][is_chosen])):
        request.warn(
            Code.IGNORED_ROWS,
            f"has no best value for the whole of {quoted_list(lost)}",
            'To load parts of populations, set `keep = { POPFIT = ["Portion"] }` and name WATERBODY as the '
            "`stock` in `columns`",
        )
    return table.where(is_chosen).using(*map(table.find, ("POPFIT", "BESTVALUE", "ESTIMATETYPE")))


def _is_readable(table: Table, found: Positions) -> bool:
    return AGENCY.publishes(table) and found.keys() >= {"stock", "year"}


def _read_spawners(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read all spawners as the escapement, with their share from hatcheries; None for another table.

    A population is read with or without jacks, whichever gives it more years.
    """
    present = list(filter(table.has, _SPAWNERS))
    if not _is_readable(table, found) or not present:
        return None
    has_figures = ~table.cells[list(map(table.find, present))].apply(is_blank).all(axis=1)
    table = _choose_rows(table, found, has_figures, request)
    if "escapement" in request.options.columns or table.cells.empty:
        return pick(table, found)
    column = replace(request.schema.column("escapement"), is_fractional=True)
    positions = {h: i for h in (*_SPAWNERS, "PHOSIJ", "PHOSEJ") if (i := table.find(h)) is not None}
    numbers, decimal = read_numbers(table, list(positions.values()), column, request)
    numbers = numbers.set_axis(list(positions), axis=1)
    stocks = table.cells[found["stock"]]
    with_jacks, without = (_all_spawners(numbers, suffix, stocks) for suffix in ("IJ", "EJ"))
    n_years = [
        fish["escapement"].groupby(stocks).transform("count") for fish in (with_jacks, without)
    ]
    has_jacks = n_years[0] >= n_years[1]
    chosen = with_jacks.where(has_jacks, without, axis=0)
    for is_so, text in (
        (
            chosen["is_natural_only"] > 0,
            "took the natural spawners as all spawners, since no hatchery fish are given",
        ),
        (
            chosen["escapement"].isna(),
            "left the escapement unknown, since its jacks or hatchery fish are not given as in other years",
        ),
    ):
        if is_so.any():
            request.warn(Code.TAKEN_AS_MISSING, f"{text}: rows {listed(chosen.index[is_so])}")
    request.note(Code.GUESSED_COLUMN, "took the escapement from TSA, or else from NOSA and pHOS")
    table, found = table.using(*positions.values()), dict(found)
    for name in ("escapement", "hatchery_fraction"):
        table, found[name] = add_numbers(table, name, chosen[name], decimal)
    return pick(table, found).assign(includes_jacks=has_jacks.map({True: "yes", False: "no"}))


def _all_spawners(numbers: pd.DataFrame, suffix: str, stocks: pd.Series) -> pd.DataFrame:
    """Return each row's `escapement` and `hatchery_fraction` from the columns that end in IJ, or in EJ."""
    total, natural, share = (
        numbers.reindex(columns=[name + suffix]).iloc[:, 0] for name in ("TSA", "NOSA", "PHOS")
    )
    share = (1 - natural / total).where(natural <= total).fillna(share.where(share <= 1))
    total = total.fillna((natural / (1 - share)).where(share < 1))
    has_hatchery_fish = share.groupby(stocks).transform("max") > FEW_HATCHERY_FISH
    is_natural_only = total.isna() & natural.notna() & ~has_hatchery_fish
    return pd.DataFrame(
        {
            "escapement": total.mask(is_natural_only, natural),
            "hatchery_fraction": share,
            "is_natural_only": is_natural_only.astype(float),
        }
    )


def _read_ages(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read the shares of each age among the natural spawners. Return None for any other table."""
    ages = {
        position: {"age": match[1], "component": "escapement"}
        for position, heading in enumerate(table.headings)
        if (match := _AGE.fullmatch(column_key(heading)))
        and not is_blank(table.cells[position]).all()
    }
    if not _is_readable(table, found) or not ages:
        return None
    has_figures = ~table.cells[list(ages)].apply(is_blank).all(axis=1)
    found = {name: i for name, i in found.items() if name not in ("age", "value")}
    return stack(_choose_rows(table, found, has_figures, request), found, "value", ages)


def _read_outmigrants(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read juvenile outmigrants, which are wild fish in smolt equivalents. Return None for other tables."""
    if not _is_readable(table, found) or not table.has("TOTALNATURAL") or "count" not in found:
        return None
    table = _choose_rows(table, found, ~is_blank(table.cells[found["count"]]), request)
    # StreamNet writes CSV with decimal points, and its estimates may have three decimals.
    table = replace(table, decimal=".") if table.separator == "," else table
    return pick(table, found).assign(life_stage="smolt", origin="wild")


AGENCY: Agency = Agency(
    signature=("POPFIT",),
    other_signatures=tuple((heading,) for heading in _SPAWNERS),
    headings={
        "stock": "COMMONPOPNAME|POPULATIONNAME|LOCATIONNAME|ESAPOPNAME",
        "species": "COMMONNAME",
        "year": "SPAWNINGYEAR|SPAWNYEAR|OUTMIGRATIONYEAR",
        "run_timing": "RUN",
        "count": "TOTALNATURAL",
    },
    header_words=("SPAWNINGYEAR", "POPFIT"),
    layouts={
        "escapement": (_read_spawners,),
        "ages": (_read_ages,),
        "annual_counts": (_read_outmigrants,),
    },
)
