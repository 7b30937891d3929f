"""The input kind `annual_counts`."""

from dataclasses import replace

from warehouse.kinds.common.columns import (
    BASE_STOCK,
    COUNT,
    CV,
    LIFE_STAGE,
    MARKED,
    ORIGIN,
    RUN_TIMING,
    SPECIES,
    STOCK,
    STOCK_KEY,
    YEAR,
)
from warehouse.kinds.common.context_checks import FISH_TABLE_CHECKS
from warehouse.kinds.common.rivals import check_rivals
from warehouse.kinds.common.wide_counts import read_wide_counts
from warehouse.reading.options import UNKNOWN
from warehouse.reading.parsers.words import JUVENILES
from warehouse.reading.suggestions import suggest_column
from warehouse.reading.toolkit import (
    Code,
    Column,
    Kind,
    MappedTable,
    Positions,
    Request,
    Settings,
    Table,
    as_setting,
    find_headed,
    heading_words,
    pick,
    quoted,
)

_PARENTS = {"spawners", "escapement", "adult", "female", "redd", "egg"}


def _read_counts(table: Table, found: Positions, request: Request) -> MappedTable:
    """Read yearly counts. Without a life stage, one in the heading of the count or of the year is taken."""
    mapped = read_wide_counts(table, found, request) or pick(table, found)
    if mapped.stacked and "life_stage" in mapped.text and "life_stage" not in found:
        _check_year_of_count(mapped, request)
    if "life_stage" in {*mapped.text, *request.options.values}:
        return mapped
    for heading in filter(None, map(mapped.headings.get, ("count", "year"))):
        if len(stages := heading_words(heading) & set(LIFE_STAGE.choices)) == 1:
            request.note(Code.GUESSED_COLUMN, f"took the life stage from {quoted(heading)}")
            return mapped.assign(life_stage=min(stages))
    return mapped


def _check_year_of_count(mapped: MappedTable, request: Request) -> None:
    """Refuse a column of juveniles beside one of their parents, if its plain "Year" may be the brood year.

    Headings that also name species are those of a weir's yearly totals, and pass.
    """
    options, year = request.options, mapped.headings.get("year", "")
    if heading_words(year) != {"year"} or options.shift or "year" in options.columns:
        return
    has_species = "species" in mapped.text and "species" not in mapped.positions
    has_parents = any(heading_words(heading) & _PARENTS for heading in mapped.table.headings)
    if has_parents and not has_species and mapped.text["life_stage"].isin(JUVENILES).any():
        raise mapped.table.refusal(
            Code.UNCLEAR_COLUMN,
            f"{quoted(year)} may be the year in which the juveniles were counted, or their brood year",
            f"If all were counted in it, set {as_setting(columns={'year': year})}. If not, give each life "
            "stage a [[sources]] entry that names its `count` in `columns`, with the years to add in `shift`",
        )


def _suggest_year(column: Column, mapped: MappedTable, request: Request) -> Settings:
    """Suggest the year of a count. For fry or parr by brood year, it is the year after."""
    broods = find_headed(mapped.table, mapped.positions, "brood", "year")
    stages = set(mapped.text.get("life_stage", [request.options.values.get("life_stage")]))
    settings = suggest_column(column, mapped, request)
    if "columns" not in settings and broods:
        age = 1 if stages <= {"fry", "parr"} else UNKNOWN
        return {"columns": {"year": mapped.table.headings[broods[0]]}, "shift": {"year": age}}
    return settings


def _advise_on_brood_years(headings: list[str]) -> str | None:
    if any("brood" in heading_words(heading) for heading in headings):
        return "Name the brood year as the `year` in `columns`, and add the fish's age to it with `shift`"
    return None


KIND = Kind(
    name="annual_counts",
    row="Fish of one life stage counted in a year",
    columns=(
        STOCK,
        SPECIES,
        replace(
            YEAR,
            qualifiers=f"{YEAR.qualifiers} migration trap entry marine juvenile fry parr smolt",
            advise=_advise_on_brood_years,
            suggest=_suggest_year,
        ),
        replace(LIFE_STAGE, required=True, filled=True),
        COUNT,
        ORIGIN,
        MARKED,
        CV,
        RUN_TIMING,
    ),
    derived=(STOCK_KEY, BASE_STOCK),
    key=("stock_key", "species", "year", "life_stage", "origin", "marked"),
    breakdown=("origin", "marked"),
    total="count",
    example="Example Creek,sockeye,2020,smolt,184000,wild,no",
    parts={"sex": ("count",)},
    layouts=(_read_counts,),
    rules=(*FISH_TABLE_CHECKS, check_rivals),
)
