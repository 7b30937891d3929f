"""Each check must reject its own bad rows, and sound marts must pass every blocking check."""

import json
from dataclasses import replace

import duckdb
import pytest
from great_expectations import expectations as gx

from expectations.suites import SUITES
from expectations.verdicts import check_marts
from warehouse.database import literal, open_read_only

INSERT_RUN = "insert into marts.annual_runs by name select 'Z' as stock, 'coho' as species, false as is_partial, "
INSERT_BROOD = "insert into marts.brood_years by name select 'Z' as stock, 'coho' as species, 'supplied' as source, "
FOR_STOCK_Z = "by name select 'Z' as stock, 'coho' as species, "
YEARS = "unnest([2000, 2001])"


def insert_duplicate_rows(table):
    return f"insert into marts.{table} by name select 'Z' as stock, 'coho' as species from range(2)"


BAD_ROWS_SQL = {
    "stocks_key": insert_duplicate_rows("stocks"),
    "stock_ages": f"insert into marts.stocks {FOR_STOCK_Z} 5 as min_age, 4 as max_age",
    "similar_stock_names": "insert into marts.stocks by name select unnest(['Auke Cr.', 'Auke Creek']) as stock, "
    "'pink' as species",
    "annual_runs_key": INSERT_RUN + "2000 as year from range(2)",
    "run_range": INSERT_RUN + "2000 as year, 10 as escapement, -5 as harvest, 5 as run",
    "harvest_rate_range": INSERT_RUN + "2000 as year, 1.2 as harvest_rate",
    "run_is_escapement_plus_harvest": INSERT_RUN
    + "2000 as year, 10 as escapement, 5 as harvest, 20 as run",
    "harvest_rate_agrees": INSERT_RUN
    + "2000 as year, 0.5 as harvest_rate, 0.4 as reported_harvest_rate",
    "escapement_jump": INSERT_RUN + f"{YEARS} as year, unnest([10, 1000]) as escapement",
    "escapement_gap": INSERT_RUN + "unnest([2000, 2002]) as year, 10 as escapement",
    "escapement_repeated": "insert into marts.annual_runs by name select unnest(['Y', 'Z']) as stock, "
    "'coho' as species, 2000 as year, 91587 as escapement",
    "harvest_gap": INSERT_RUN
    + f"{YEARS} as year, 5 as escapement, unnest([true, false]) as is_harvest_unknown",
    "brood_years_key": INSERT_BROOD + "2000 as brood_year from range(2)",
    "brood_range": INSERT_BROOD + "2000 as brood_year, -1 as spawners",
    "incomplete_broods_have_no_recruits": INSERT_BROOD
    + "2000 as brood_year, 5 as recruits, false as is_complete",
    "fish_conserved_in_broods": f"insert into marts.brood_years {FOR_STOCK_Z} 2000 as brood_year, 5 as recruits, "
    f"'built' as source; insert into marts.returns_at_age {FOR_STOCK_Z} 2000 as brood_year, 6 as natural_fish",
    "recruits_per_spawner": INSERT_BROOD + "2000 as brood_year, 500 as recruits_per_spawner",
    "spawner_jump": INSERT_BROOD + f"{YEARS} as brood_year, unnest([5000, 50]) as spawners",
    "brood_gap": INSERT_BROOD + "unnest([2000, 2002]) as brood_year, true as is_complete",
    "fish_conserved_in_runs": INSERT_RUN
    + f"2000 as year, 10 as run; insert into marts.returns_at_age {FOR_STOCK_Z} "
    "2000 as year, 9 as fish",
    "ages_from_harvest_alone": f"insert into marts.returns_at_age {FOR_STOCK_Z} 'harvest' as age_source",
    "run_timing_key": insert_duplicate_rows("run_timing"),
    "weir_total_range": f"insert into marts.run_timing {FOR_STOCK_Z} -1 as total",
    "season_cut_short": f"insert into marts.run_timing {FOR_STOCK_Z} true as is_partial, '2018-07-01' as last_date",
    "days_not_counted": f"insert into marts.run_timing {FOR_STOCK_Z} 3 as days_missed",
    "mostly_filled": f"insert into marts.run_timing {FOR_STOCK_Z} 0.6 as filled_share",
    "adults_in_two_seasons": f"insert into marts.run_timing {FOR_STOCK_Z} 'adult' as life_stage, 2008 as year, "
    f"200 as total; insert into marts.daily_counts {FOR_STOCK_Z} 'adult' as life_stage, 2008 as year, "
    "100 as count, unnest(['2008-04-20', '2008-08-20']) as date",
    "counts_with_and_without_origin": f"insert into marts.annual_counts {FOR_STOCK_Z} unnest(['wild', null]) as origin",
    "unknown_origin_in_its_own_file": f"insert into marts.annual_counts {FOR_STOCK_Z} 2000 as year, 'adult' as life_stage, "
    f"'annual_counts' as source; insert into raw.annual_counts {FOR_STOCK_Z} 2000 as year, 'adult' as life_stage, "
    "'used' as status, 9 as count, unnest(['a', 'b']) as file_id, unnest(['unknown', 'wild']) as origin",
    "annual_count_of_one_part": f"insert into marts.annual_counts {FOR_STOCK_Z} 2000 as year, 'adult' as life_stage, "
    f"'annual_counts' as source, 'hatchery' as origin, 300 as count; insert into marts.run_timing {FOR_STOCK_Z} "
    "2000 as year, 'adult' as life_stage, 9995 as total",
    "series_partly_without_unit": "insert into marts.environment by name select 1 as value, unnest(['m', null]) as unit",
    "environment_key": "insert into marts.environment by name select '2000-01-01' as date from range(2)",
    "one_step_and_unit": "insert into marts.environment by name select unnest(['m', 'mm']) as unit",
    "series_repeated": "insert into marts.environment by name select s as series, s as series_key, "
    "make_date(2000, i::int, 1) as date, i as value from range(1, 10) as t(i), unnest(['flow', 'flow_new']) as u(s)",
    "covariates_key": f"insert into marts.covariates {FOR_STOCK_Z} 2000 as brood_year from range(2)",
    "covariate_empty": f"insert into marts.covariates {FOR_STOCK_Z} true as has_brood",
    "thin_covariate_window": f"insert into marts.covariates {FOR_STOCK_Z} true as has_brood, 0.4 as coverage",
    "cwt_returns_key": insert_duplicate_rows("cwt_returns"),
    "tag_range": f"insert into marts.cwt_returns {FOR_STOCK_Z} -1 as recovered",
    "recovered_within_released": f"insert into marts.cwt_broods {FOR_STOCK_Z} 10 as released, 11 as recovered_so_far",
    "mixed_ocean_entry": f"insert into marts.cwt_broods {FOR_STOCK_Z} 0.6 as ocean_entry_share",
    "recoveries_without_release": "insert into marts.cwt_tag_matches by name select 'no release' as tag_match",
    "tag_zeros_restored": "insert into marts.cwt_tag_matches by name select 'zeros restored' as tag_match",
    "blank_estimates": "insert into marts.cwt_tag_matches by name select 2 as n_blank_estimates",
    "forecast_without_runs": f"insert into marts.forecasts {FOR_STOCK_Z} 2000 as year, 5 as forecast",
    "run_year_gap": "insert into marts.cwt_run_years values ('coho', 2000, 0, null, true)",
    "run_year_partial": "insert into marts.cwt_run_years values ('coho', 2000, 9, 'ADFG', true)",
    "tagged_brood_unusable": f"insert into marts.cwt_broods {FOR_STOCK_Z} 'destroyed' as flag",
    "run_spans_seasons": f"insert into marts.daily_counts {FOR_STOCK_Z} 100 as count, "
    "unnest(['2008-12-20', '2009-01-20']) as date",
    "age_3_may_be_jacks": "; ".join(
        f"insert into {table} by name select 'Z' as stock, 'chinook' as species, {columns}"
        for table, columns in {
            "marts.stocks": "null as min_age",
            "marts.annual_runs": "2000 as year, true as excludes_jacks",
            "marts.returns_at_age": "2000 as year, 3 as age",
            "raw.ages": "'3' as age, 3 as total_age, 1 as value, 'used' as status",
        }.items()
    ),
}


@pytest.fixture(scope="module")
def connection(marts):
    """Yield an in-memory database with the settings tables and an empty copy of each mart."""
    with duckdb.connect() as connection:
        connection.execute(f"attach {literal(marts / 'warehouse.duckdb')} as built (read_only)")
        connection.execute("create schema marts; create schema settings; create schema raw")
        for table in ("raw.ages", "raw.annual_counts", "raw.weir_counts"):
            connection.execute(f"create table memory.{table} as from built.{table} limit 0")
        for table in ("covariates", "general", "flow_models"):
            connection.execute(
                f"create table memory.settings.{table} as from built.settings.{table}"
            )
        tables = "select table_name from duckdb_tables() where schema_name = 'marts'"
        for (table,) in connection.execute(tables).fetchall():
            connection.execute(
                f"create table memory.marts.{table} as from built.marts.{table} limit 0"
            )
        yield connection


@pytest.mark.parametrize(
    ("suite", "name"), [pytest.param(s, c.name, id=c.name) for s in SUITES for c in s.checks]
)
def test_each_check_rejects_its_bad_rows(connection, suite, name):
    connection.execute(f"begin; {BAD_ROWS_SQL[name]}")
    try:
        verdict = next(v for v in check_marts(connection, [suite]) if v.check_name == name)
    finally:
        connection.execute("rollback")
    assert not verdict.passed
    assert len(json.loads(verdict.offending_rows)) == verdict.n_failed > 0


@pytest.mark.parametrize(
    ("species", "fish", "n_failed"),
    [
        ("sockeye", [90_000, 200, 100, 300] * 3, 0),
        ("coho", [90_000, 200, 100, 300] * 3, 5),
        ("sockeye", [300] * 5 + [300_000] + [300] * 6, 2),
        ("sockeye", [300] * 6 + [300_000] * 6, 1),
    ],
)
def test_a_four_year_cycle_is_no_jump_but_a_slip_or_a_new_unit_is(
    connection, species, fish, n_failed
):
    rows = f"unnest(range(2000, 2012)) as {{}}, unnest({fish}) as {{}}"
    runs, broods = (one.replace("coho", species) for one in (INSERT_RUN, INSERT_BROOD))
    connection.execute(f"begin; {runs}{rows.format('year', 'escapement')}")
    try:
        connection.execute(broods + rows.format("brood_year", "spawners"))
        suites = [suite for suite in SUITES if suite.name in ("annual_runs", "brood_years")]
        verdicts = check_marts(connection, suites)
    finally:
        connection.execute("rollback")
    assert [v.n_failed for v in verdicts if v.check_name.endswith("_jump")] == [n_failed] * 2


def test_every_flagged_stock_is_named_however_many_rows_fail(connection):
    connection.execute("""
        begin; insert into marts.brood_years by name
        select 'S' || (i // 2) as stock, 'coho' as species, 2000 + i % 2 as brood_year,
            500 as recruits_per_spawner, 1 as spawners, 500 + i % 2 as recruits
        from range(300) as t(i)""")
    try:
        verdicts = check_marts(connection, [s for s in SUITES if s.name == "brood_years"])
    finally:
        connection.execute("rollback")
    stocks = next(v for v in verdicts if v.check_name == "recruits_per_spawner").stocks
    assert len({flagged.stock for flagged in stocks}) == len(stocks) == 150
    assert stocks[-1].message.endswith("(2 rows; the latest: 2001, spawners 1, recruits 501).")


def test_sound_marts_pass_every_blocking_check(marts):
    with duckdb.connect() as connection:
        connection.execute(
            f"attach {literal(marts / 'warehouse.duckdb')} as built (read_only); use built"
        )
        verdicts = check_marts(connection)
    assert len(verdicts) == len(BAD_ROWS_SQL)
    assert [v.message for v in verdicts if v.severity == "blocking" and not v.passed] == []


def test_a_check_on_a_column_that_its_query_lacks_says_so_briefly(marts):
    lacking = gx.ExpectColumnValuesToBeNull(column="depth")
    suite = replace(SUITES[0], checks=(replace(SUITES[0].checks[0], expectation=lacking),))
    with (
        open_read_only(marts / "warehouse.duckdb") as connection,
        pytest.raises(RuntimeError) as raised,
    ):
        check_marts(connection, [suite])
    assert '"depth"' in str(raised.value)
    assert len(str(raised.value)) < 200
