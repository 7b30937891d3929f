import shutil

import pytest

from tests.flows.pieces import run_dbt_tests
from tests.support import in_dbt_process
from warehouse.database import open_read_only, writing


def dbt_test_statuses(folder, *arguments):
    return in_dbt_process(run_dbt_tests, lambda scratch: (folder, scratch, arguments))


@pytest.fixture
def fetch_rows(marts):
    """Yield a function that runs a query on the test marts and returns its rows."""
    with open_read_only(marts / "warehouse.duckdb") as connection:
        yield lambda query: connection.execute(query).fetchall()


def test_dbts_unit_and_data_tests_pass_and_a_repeated_key_fails_them(marts, tmp_path):
    shutil.copy(marts / "warehouse.duckdb", tmp_path)
    statuses = dbt_test_statuses(tmp_path)
    assert sum(name.startswith("unit_test.") for name in statuses) >= 5
    assert (len(statuses) > 35, set(statuses.values())) == (True, {"pass"})
    with writing(tmp_path / "warehouse.duckdb") as connection:
        connection.execute("""
            insert into marts.observed_ages from marts.observed_ages;
            insert into marts.returns_by_age_class from marts.returns_by_age_class;
            delete from marts.stocks where stock = 'Rates'""")
    broken = ["observed_ages", "returns_by_age_class", "annual_runs"]
    failed = [n for n, s in dbt_test_statuses(tmp_path, "--select", *broken).items() if s == "fail"]
    for name in ("has_unique_key", "names_known_stocks", "age_shares_add", "age_classes_add"):
        assert any(name in one for one in failed)


def test_any_one_of_harvest_run_and_rate_gives_the_others(fetch_rows):
    found = fetch_rows(
        "select escapement, harvest, run, harvest_rate, is_harvest_unknown "
        "from marts.annual_runs where stock = 'Rates' order by year"
    )
    known = pytest.approx((60, 40, 100, 0.4, False))
    assert found == [known, known, known, (60, None, 60, None, True), known]


def test_escapement_comes_from_the_best_source_and_only_adults(fetch_rows):
    assert fetch_rows("select year, escapement from marts.annual_runs where stock = 'Weir'") == [
        (2020, 777),
        (2021, 555),
        (2022, 100),
        (2024, 3),
    ]


def test_a_quantiles_date_is_the_first_day_that_reaches_it(fetch_rows):
    query = "select day(median_date), day(date_95) from marts.run_timing where year = 2022 and total = 100"
    assert fetch_rows(query) == [(1, 3)]


def test_a_season_still_being_counted_makes_no_weak_brood(fetch_rows):
    query = "select brood_year, spawners, recruits from marts.brood_years where stock = 'Weir'"
    assert fetch_rows(query) == [
        # 2022 has no origins, and takes the mean share of hatchery fish in 2020 and 2021.
        (2020, 777, pytest.approx(100 * (1 - 55 / 555 / 2))),
        (2021, 555, None),
        (2022, 100, None),
        (2024, None, None),
    ]


def test_the_brood_of_2000(fetch_rows):
    query = "select stock, recruits, has_filled_ages from marts.brood_years where brood_year = 2000"
    assert fetch_rows(query) == [
        ("Blend", 300 * 0.5 + 100 + 100 * 0.2, False),
        ("Filled", 100 * 0.25 + 200 * 0.75, True),
        ("Old", None, False),
        ("Rates", 60, False),
        ("Unfilled", None, False),
    ]


def test_tag_returns_follow_the_rules_of_rmis(fetch_rows):
    query = """
        select brood_year, age, released, recovered, recovered_escapement, is_complete
        from marts.cwt_returns where stock = 'NEW NAME'"""
    assert fetch_rows(query) == [
        (2000, 2, 1150, 1.5, 1.5, True),
        (2000, 3, 1150, 6, 2, True),
        (2000, 4, 1150, 0, 0, True),
        (2000, 5, 1150, 1, 0, True),
        (2002, 2, 500, 0, 0, False),
        (2002, 3, 500, 0, 0, False),
        (2002, 4, 500, None, None, False),
    ]
    assert fetch_rows("select region from marts.stocks where stock = 'NEW NAME'") == [("COAST",)]


def test_zeros_are_restored_only_where_that_gives_one_release(fetch_rows):
    assert fetch_rows(
        "select tag_code, tag_match from marts.cwt_tag_matches where tag_match != 'exact'"
    ) == [
        ("010101", "zeros restored"),
        ("030303", "ambiguous"),
        ("999999", "no release"),
    ]
    assert fetch_rows(
        "select sum(recovered) from marts.cwt_returns where stock = 'WILD CREEK'"
    ) == [(0,)]


def test_dated_months_are_monthly_and_names_stay_text(fetch_rows):
    query = "select distinct covariate, value, coverage from marts.covariates where series_key = 'stamped' and year = 2001"
    assert fetch_rows(query) == [("{{ 1 / 0 }}'; --", 2, 1)]


def test_ocean_entry_is_each_stocks_own(fetch_rows):
    query = """
        select stock, value from marts.covariates
        where covariate = 'at_sea' and brood_year = 2000 and stock in ('Blend', 'NEW NAME', 'Rates')"""
    assert fetch_rows(query) == [("Blend", 11), ("NEW NAME", 12), ("Rates", 12)]
