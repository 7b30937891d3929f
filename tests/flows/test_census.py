"""The life-stage model's input query: which juveniles go with which adults."""

import re

import duckdb
import pandas as pd
import pytest

from dbt_project import PROJECT
from flows.fitting.plan import run_query

SMOLTS = [
    (2001, "smolt", "wild", False, 600),
    (2001, "smolt", "wild", True, 400),
    (2001, "smolt", "hatchery", True, 2000),
]


def brood(adults, runs=(), ages=(), hatchery_fraction="null", hatchery_parents=False):
    """The brood of 2000. `runs` are year, escapement and harvest, and `ages` are year, age and share."""
    connection = duckdb.connect()
    connection.execute(f"""
        create schema marts;
        create table marts.stocks as select 'A' stock, 'coho' species, null::int min_age, null::int max_age;
        create table counts (year int, life_stage text, origin text, marked bool, count double);
        create table runs (year int, escapement double, harvest double);
        create table ages (year int, age int, share double);
        create view marts.annual_counts as select stock, species, counts.*, false is_partial from counts, marts.stocks;
        create view marts.returns_at_age as select stock, species, ages.* from ages, marts.stocks;
        create view marts.annual_runs as select stock, species, runs.*,
            escapement + coalesce(harvest, 0) run, harvest is null is_harvest_unknown,
            {hatchery_fraction}::double hatchery_fraction,
            run - escapement * coalesce(hatchery_fraction, 0) natural_run
            from runs, marts.stocks""")
    for table, rows in (("counts", [*SMOLTS, *adults]), ("runs", runs), ("ages", ages)):
        for row in rows:
            connection.execute(f"insert into {table} values ({', '.join('?' * len(row))})", row)
    model = (PROJECT / "models/marts/counts_by_origin.sql").read_text()
    model = re.sub(r"{{ ref\('(\w+)'\) }}", r"marts.\1", model)
    connection.execute(f"create table marts.counts_by_origin as {model}")
    variables = {"juvenile_lag": 1, "juvenile_stage": "smolt", "adult_lag": 2}
    variables["hatchery_parents"] = hatchery_parents
    return run_query(connection, "life_stage", variables).df().set_index("brood_year").loc[2000]


def census(*arguments, **options):
    row = brood(*arguments, **options)
    assert row["juveniles"] == 1000
    wanted = ("unmarked_juveniles", "adults", "adults_before_harvest")
    return [None if pd.isna(row[name]) else row[name] for name in wanted]


@pytest.mark.parametrize(
    ("adults", "juveniles", "kept"),
    [
        ([("wild", False, 60), ("wild", True, 40), ("hatchery", True, 200)], 600, 60),
        ([("wild", None, 100), ("hatchery", None, 200)], 1000, 100),
        ([(None, None, 60), (None, True, 240)], 600, 60),
        ([("unknown", None, 300)], 3000, 300),
    ],
)
def test_adults_go_with_the_juveniles_that_they_cannot_be_told_from(adults, juveniles, kept):
    assert census([(2002, "adult", *row) for row in adults]) == [juveniles, kept, None]


def test_an_escapement_goes_with_all_juveniles_and_takes_its_harvest():
    assert census([], [(2002, 300, None)]) == [3000, 300, None]
    assert census([], [(2002, 100, 200)]) == [3000, 100, 300]


def test_a_brood_of_two_ages_is_told_apart_only_if_both_years_were():
    ages = [(2002, 2, 0.1), (2002, 3, 0.9), (2003, 2, 0.5), (2003, 3, 0.5)]
    adults = [(2002, "adult", "wild", False, 60), (2002, "adult", "wild", True, 40)]
    runs = [(2002, 100, 100), (2003, 200, 600)]
    assert census(adults, runs, ages) == [3000, 10 + 100, 20 + 400]
    assert census(adults, runs[:1], ages)[1:] == [None, None]


def test_a_share_of_hatchery_spawners_are_parents_but_not_returns():
    runs = [(2000, 400, None), (2002, 400, None)]
    assert census([], runs, hatchery_fraction=0.75) == [1000, 100, None]
    assert brood([], runs, hatchery_fraction=0.75)["spawners"] == 400


def test_adults_counted_as_hatchery_fish_are_parents_if_the_option_says_so():
    adults = [(2000, "adult", "wild", None, 60), (2000, "adult", "hatchery", None, 40)]
    assert brood(adults)[["spawners", "hatchery_adults_left_out"]].tolist() == [60, 40]
    assert brood(adults, hatchery_parents=True)["spawners"] == 100
