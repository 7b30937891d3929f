"""Columns that several input kinds have."""

import re
from functools import partial

from warehouse.reading.parsers.ages import total_age
from warehouse.reading.toolkit import Column, as_fish, column_key, name_key, quoted


def advise_on_life_stages(headings: list[str], kind: str = "annual_counts") -> str | None:
    """Return advice on loading each life stage as `kind`, or None if no heading names a life stage."""
    for heading in headings:
        if stage := (as_fish(heading) or {}).get("life_stage"):
            return (
                f"Give each life stage a [[sources]] entry of kind {kind}, such as "
                f"`columns = {{ count = {quoted(heading)} }}` with `values = {{ life_stage = "
                f'"{stage}" }}`. State there any stock or species that the file lacks, and use `shift` '
                "if a column's fish were counted in a later year than their row's"
            )
    return None


def _advise_on_return_years(headings: list[str]) -> str | None:
    """Return advice on loading a table by return year, or None if no heading names a return or run year."""
    if re.search(r"\b(return|run)y", " ".join(map(column_key, headings))):
        return "A table by return year is no brood table: load it as escapement and as ages"
    return None


key_column = partial(Column, required=True, filled=True)
"""Declares a column that every row must have a value in."""
amount_column = partial(Column, minimum=0)
"""Declares a column that cannot be negative."""
count_column = partial(amount_column, required=True, advise=advise_on_life_stages)
"""Declares a kind's main column of fish."""

STOCK = key_column(
    "stock",
    "name",
    "The stock's name.",
    "stock_name population population_name pop | river stream system weir hatchery location",
)
SPECIES = key_column(
    "species",
    "species",
    "A common name or agency code; stored as a lower-case name.",
    "species_name spp sp | species_code species_id",
)
YEAR = key_column("year", "year", "The calendar year.", "yr return_year run_year calendar_year")
BROOD_YEAR = key_column(
    "brood_year",
    "year",
    "The year the parents spawned.",
    "by brood_yr brood byear | year yr",
    advise=_advise_on_return_years,
)
DATE = Column("date", "date", "The day.", "count_date sample_date survey_date datetime | day time")
COUNT = count_column(
    "count", "fish", "Fish counted.", "fish_count daily_count counts | number fish n abundance"
)
LIFE_STAGE = Column(
    "life_stage",
    "choice",
    "The life stage counted.",
    "stage maturity",
    choices=("adult", "jack", "fry", "parr", "smolt"),
)
ORIGIN = Column(
    "origin", "choice", "Where the fish were reared.", choices=("wild", "hatchery", "unknown")
)
MARKED = Column("marked", "flag", "Whether the fish bore a mark: yes or no.", "clipped")
STOCK_KEY = Column(
    "stock_key",
    "name",
    "The stock's name without case or stray spaces.",
    derived_from=("stock",),
    derive=name_key,
)
TOTAL_AGE = Column(
    "total_age",
    "integer",
    "Years from spawning to return.",
    derived_from=("age",),
    derive=total_age,
)
