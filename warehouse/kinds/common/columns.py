"""Columns that several input kinds have."""

import re
from functools import partial

from warehouse.reading.parsers.ages import total_age
from warehouse.reading.toolkit import Column, column_key, name_key


def _advise_on_return_years(headings: list[str]) -> str | None:
    """Return advice on loading a table by return year, or None if no heading names a return or run year."""
    if re.search(r"\b(return|run)y", " ".join(map(column_key, headings))):
        return "A table by return year is no brood table: load it as escapement and as ages"
    return None


key_column = partial(Column, required=True, filled=True)
"""Declares a column that every row must have a value in."""
amount_column = partial(Column, minimum=0)
"""Declares a column that cannot be negative."""
count_column = partial(amount_column, required=True)
"""Declares a kind's main column of fish."""

STOCK = key_column(
    "stock",
    "name",
    "The stock's name.",
    "stock_name population population_name pop | river stream system weir hatchery location",
    words="stock | population | river | stream | creek | system | watershed | cu | waterbody | weir | dam"
    " | location | site | lake | project | conservation unit",
    qualifiers="name common full",
)
SPECIES = key_column(
    "species",
    "species",
    "A common name or agency code; stored as a lower-case name.",
    "species_name spp sp | species_code species_id",
    words="species | common name",
    qualifiers="name common code id type",
)
YEAR = key_column(
    "year",
    "year",
    "The calendar year.",
    "yr return_year run_year calendar_year",
    words="year | season",
    qualifiers="return run spawners escapement harvest calendar analysis sample survey",
    never="brood start end",
)
BROOD_YEAR = key_column(
    "brood_year",
    "year",
    "The year the parents spawned.",
    "by brood_yr brood byear | year yr",
    words="brood | year",
    qualifiers="spawners escapement parent",
    never="return run entry start end",
    advise=_advise_on_return_years,
)
DATE = Column(
    "date",
    "date",
    "The day.",
    "count_date sample_date survey_date datetime | day time",
    words="date | day",
    qualifiers="sample survey passage trap time calendar start",
)
COUNT = count_column(
    "count",
    "fish",
    "Fish counted.",
    "fish_count daily_count counts | number fish n abundance",
    words="count | number | estimate | passage | migration | total",
    qualifiers="weir sonar tower video trap juvenile",
    likely="escapement harvest run adult fry parr smolt recruits population left right bank",
    never="mark tag recovered kelt carcass hour length weight brood",
)
LIFE_STAGE = Column(
    "life_stage",
    "choice",
    "The life stage counted.",
    "stage maturity",
    words="stage | maturity",
    qualifiers="life name type class",
    choices=("adult", "jack", "fry", "parr", "smolt"),
)
ORIGIN = Column(
    "origin",
    "choice",
    "Where the fish were reared.",
    words="origin | wild hatchery",
    qualifiers="type name",
    choices=("wild", "hatchery", "unknown"),
)
MARKED = Column("marked", "flag", "Whether the fish bore a mark: yes or no.", "clipped")
RUN_TIMING = Column(
    "run_timing",
    "run_timing",
    "Which of the stock's runs, such as spring or late.",
    words="run | timing | race",
    qualifiers="type name",
    is_compared=False,
)
CV = amount_column(
    "cv",
    "number",
    "The count's coefficient of variation.",
    words="cv",
    qualifiers="percent",
    is_additive=False,
    percent_divisor=100,
)
BASE_STOCK = Column(
    "base_stock", "name", "The stock's name without the run timing that was added to it."
)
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
