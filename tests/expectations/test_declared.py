"""The checks that the settings declare."""

import json

import duckdb
import great_expectations as gx
import pytest
from great_expectations.core.expectation_validation_result import (
    ExpectationSuiteValidationResultSchema,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from expectations.declared import run_declared_check, validate_checks
from expectations.suites import SUITES
from expectations.validator import Validator
from flows.inputs import gather_inputs
from tests.flows.nights import whole_night
from tests.flows.small import BROODS, broods, published
from tests.support import frame, write
from warehouse.errors import SettingsError
from warehouse.settings.load import parse_settings
from warehouse.wording import as_toml
from warehouse.workspace import Workspace

ODD = "O'Neil {{ 1/0 }}\"; --"
ENTRY = {
    "name": "mine",
    "table": "marts.runs",
    "expectation": "expect_column_values_to_be_between",
    "arguments": {"column": "fish", "max_value": 10},
}


def entry(**keys):
    return "[[checks]]\n" + "".join(f"{k} = {as_toml(v)}\n" for k, v in (ENTRY | keys).items())


def declare(text):
    checks = parse_settings(text.encode()).checks
    validate_checks(checks)
    return checks[0]


@pytest.fixture(scope="module")
def connection():
    connection = duckdb.connect()
    connection.execute("""
        create schema marts;
        create table marts.runs (stock text, species text, year int, date date, fish double);
        create view marts.stocks as select distinct stock, split_part(stock, ' (', 1) as base_stock from marts.runs""")
    connection.executemany(
        "insert into marts.runs values (?, ?, ?, ?, ?)",
        [
            ("Twin (spring)", "chinook", 2000, "2000-05-01", 11),
            ("Twin (fall)", "chinook", 2001, "2001-09-01", 12),
            (ODD, "sockeye", 2000, "2000-07-01", 13),
            ("Low", "sockeye", 2001, "2001-07-01", 10),
            ("Low", "sockeye", 2002, None, None),
        ],
    )
    return connection


def verdict(connection, text, folder=None):
    return run_declared_check(connection, declare(text), Validator(folder))


@pytest.mark.parametrize(
    ("where", "n_failed"),
    [
        ({}, 3),
        ({"stock": " twin"}, 2),
        ({"stock": "Twin (fall)"}, 1),
        ({"stock": ODD}, 1),
        ({"stock": "Low"}, 0),
        ({"species": "red", "year": [2000, 2001]}, 1),
        ({"date": "2001-09-01"}, 1),
    ],
)
def test_where_chooses_the_rows(connection, where, n_failed):
    found = verdict(connection, entry(where=where))
    assert (found.passed, found.n_failed) == (not n_failed, n_failed)
    assert len(json.loads(found.offending_rows)) == len(found.stocks) == n_failed


@settings(max_examples=15)
@given(st.integers(8, 14), st.sets(st.integers(2000, 2001), min_size=1))
def test_the_count_of_failures_is_that_of_sql(connection, most, years):
    text = entry(where={"year": sorted(years)}, arguments={"column": "fish", "max_value": most})
    query = "select count(*) from marts.runs where fish > ? and year in ?"
    assert (verdict(connection, text).n_failed,) == connection.execute(
        query, [most, list(years)]
    ).fetchone()


@pytest.mark.parametrize(
    ("expectation", "failing", "passing", "said"),
    [
        ("column_mean_to_be_between", 'column = "fish", max_value = 11', 'column = "fish", max_value = 12', "found: 11.5"),
        ("table_row_count_to_equal", "value = 4", "value = 5", "found: 5"),
        ("column_to_exist", 'column = "depth"', 'column = "fish"', '"depth"'),
        ("column_values_to_not_be_null", 'column = "fish"', 'column = "year"', "Low, sockeye, 2002"),
        ("compound_columns_to_be_unique", 'column_list = ["stock", "species"]', 'column_list = ["stock", "year"]', "2 rows"),
        ("column_values_to_be_between", 'column = "date", max_value = 2001-08-31', 'column = "date", max_value = "2001-09-01"', "2001-09-01"),
    ],
)  # fmt: skip
def test_each_family_of_expectation_fails_and_passes(
    connection, expectation, failing, passing, said
):
    head = f'[[checks]]\nname = "a"\ntable = "marts.runs"\nexpectation = "expect_{expectation}"\n'
    assert verdict(connection, f"{head}arguments = {{ {passing} }}").passed
    failed = verdict(connection, f"{head}arguments = {{ {failing} }}")
    assert (failed.passed, said in failed.message) == (False, True), failed.message


@pytest.mark.parametrize(
    ("keys", "severity", "said"),
    [
        ({"table": "marts.rums"}, "blocking", 'Did you mean "marts.runs"?'),
        ({"table": "marts.runs; drop table marts.runs"}, "blocking", "there is no table"),
        ({"where": {"stok": "Low"}}, "blocking", 'Did you mean "stock"?'),
        ({"where": {"year": "last"}}, "blocking", "does not suit its column"),
        ({"arguments": {"column": "fsh", "max_value": 1}}, "blocking", 'Did you mean "fish"?'),
        ({"arguments": {"column": "stock", "max_value": 1}}, "blocking", "cannot run"),
        ({"where": {"stock": "Lowe"}}, "warning", "has nothing to check"),
    ],
)
def test_a_check_that_shows_nothing_does_not_pass(connection, keys, severity, said):
    found = verdict(connection, entry(severity="blocking", **keys))
    assert (found.passed, found.severity, said in found.message) == (False, severity, True)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (entry(expectation="expect_column_values_between"), 'Did you mean "expect_column_values_to_be_between"'),
        (entry(arguments={"colum": "fish"}), r'checks\[1\].arguments: "colum" is unknown'),
        (entry(arguments={"column": "fish"}), "min_value and max_value"),
        (entry(table="runs"), "has no schema"),
        (entry(table="mart.runs"), 'Did you mean "marts"'),
        (entry(severity="fatal"), r"checks\[1\].severity"),
        (entry(name="run_range"), "is taken"),
        (entry() + entry(), r"checks\[2\].name"),
    ],
)  # fmt: skip
def test_a_mistake_is_an_error_in_the_settings(text, said):
    with pytest.raises(SettingsError, match=said):
        declare(text)


def test_a_name_cannot_choose_where_its_suite_is_saved(connection, tmp_path):
    verdict(connection, entry(name="../../out"), tmp_path / "in")
    assert {path.parent.name for path in tmp_path.rglob("*.json")} == {"suites", "validations"}


def test_a_validation_is_not_reused_once_its_rows_change(connection):
    assert verdict(connection, entry(where={"stock": "Low"})).passed
    connection.execute("begin; update marts.runs set fish = 10.5 where fish = 10")
    try:
        assert not verdict(connection, entry(where={"stock": "Low"})).passed
    finally:
        connection.execute("rollback")


def test_great_expectations_reads_back_what_a_release_keeps(small):
    (saved,) = small.glob(".broodline/releases/*/expectations")
    suites = [gx.ExpectationSuite(**json.loads(p.read_text())) for p in saved.glob("suites/*")]
    assert {s.name: len(s.expectations) for s in suites} == {s.name: len(s.checks) for s in SUITES}
    result = ExpectationSuiteValidationResultSchema().loads(
        (saved / "validations/brood_years.json").read_text()
    )
    verdicts = frame(small, "from ops.checks").set_index("check_name")["passed"]
    assert len(result.results) > 3
    assert all(one.success == verdicts[one.expectation_config.notes] for one in result.results)


def test_a_warning_publishes_and_a_blocking_check_of_marts_or_results_does_not(moved):
    def refresh(recruits, *checks):
        return whole_night(
            write(moved, {BROODS: broods(recruits), "broodline.toml": plain + "".join(checks)})
        )

    plain = (moved / "broodline.toml").read_text()
    few = {"table": "marts.brood_years", "arguments": {"column": "recruits", "max_value": 1000}}
    fitted = {
        "name": "fitted",
        "table": "results.series",
        "arguments": {"column": "observed", "max_value": 2000},
    }
    run = refresh(1500, entry(**few), entry(**fitted, severity="blocking"))
    assert (run.exit_code, sum('"mine"' in text for text in run.warnings)) == (0, 1)
    mine = frame(
        moved, "from ops.checks where check_name in ('mine', 'fitted') order by check_name"
    )
    assert mine["n_failed"].tolist() == [0, 1]
    assert frame(moved, "from ops.flagged_stocks where check_name = 'mine'")["stock"].tolist() == [
        "Plain"
    ]
    before = published(moved)
    for blocking in (few, fitted):
        run = refresh(2500, entry(**blocking, severity="blocking"))
        assert (run.exit_code, published(moved)) == (1, before)
        assert "2500" in run.failed_checks[0].message


def test_settings_without_checks_hash_as_they_did_before_there_were_any(tmp_path):
    inputs = gather_inputs(Workspace.at(write(tmp_path, {"broodline.toml": ""})))
    assert "checks" not in inputs.settings.model_dump()
