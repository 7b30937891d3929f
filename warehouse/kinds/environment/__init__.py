"""The input kind `environment`."""

from dataclasses import replace

from warehouse.kinds.common.columns import YEAR
from warehouse.kinds.common.context_checks import TABLE_CHECKS
from warehouse.kinds.environment.bare_numbers import read_bare_numbers
from warehouse.kinds.environment.blocks import check_one_measure
from warehouse.kinds.environment.layouts import (
    read_month_columns,
    read_series_columns,
    read_year_columns,
)
from warehouse.kinds.environment.rules import SERIES_RULES
from warehouse.reading.parsers.dates import parse_month
from warehouse.reading.toolkit import Column, Kind, name_key

KIND = Kind(
    name="environment",
    row="One value of a climate, ocean or river series",
    columns=(
        Column(
            "series",
            "name",
            "The series' name; by default its column's or its file's.",
            "series_name variable",
            filled=True,
        ),
        Column("value", "number", "The value.", "values val", required=True, percent_divisor=1),
        Column(
            "date",
            "date",
            "The day. Give either this or `year`.",
            "datetime timestamp sample_date | time day",
            words="date",
            qualifiers="sample time",
        ),
        replace(
            YEAR,
            required=False,
            filled=False,
            synonyms="yr",
            words="year",
            qualifiers="calendar sample",
            never="",
        ),
        Column(
            "month",
            "integer",
            "The month, for a monthly series.",
            "mon mo",
            minimum=1,
            maximum=12,
            normalise=lambda text: str(parse_month(text) or text),
        ),
        Column("unit", "name", "The value's unit.", "units"),
        Column(
            "qualifiers",
            "name",
            "The agency's quality flags for the value, such as `provisional, ice`.",
            is_compared=False,
        ),
    ),
    derived=(
        Column(
            "series_key",
            "name",
            "The series' name without case or stray spaces.",
            derived_from=("series",),
            derive=name_key,
        ),
        Column(
            "period_start",
            "date",
            "The day, or the first day of the month or year.",
            derived_from=("date", "year", "month"),
        ),
    ),
    key=("series_key", "period_start"),
    example="example_sst,11.4,,2020,6,degC",
    within_day="mean",
    formats=(read_bare_numbers,),
    layouts=(read_month_columns, read_year_columns, read_series_columns),
    rules=(*SERIES_RULES, check_one_measure, *TABLE_CHECKS),
)
