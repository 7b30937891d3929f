"""The checks. Each suite runs on one query of the marts, in queries/<suite>.sql."""

from dataclasses import dataclass
from typing import Any, Literal

from great_expectations import expectations as gx


@dataclass(frozen=True)
class Check:
    name: str
    severity: Literal["blocking", "warning"]
    expectation: Any
    problem: str
    remedy: str
    shows: str = ""
    """The columns of an offending row to show, after the suite's key."""


@dataclass(frozen=True)
class Suite:
    name: str
    table: str
    key: str
    checks: tuple[Check, ...]


def _between(column: str, least: float | None = None, most: float | None = None) -> Any:
    return gx.ExpectColumnValuesToBeBetween(column=column, min_value=least, max_value=most)


def _among(column: str, *values: object) -> Any:
    return gx.ExpectColumnValuesToBeInSet(column=column, value_set=list(values))


def _null(column: str) -> Any:
    return gx.ExpectColumnValuesToBeNull(column=column)


_OUR_FAULT = "Report this as a fault in Broodline"


def _keyed(table: str, key: str, *checks: Check) -> Suite:
    unique = gx.ExpectCompoundColumnsToBeUnique(column_list=key.split())
    first = Check(f"{table}_key", "blocking", unique, "Rows share a key", _OUR_FAULT)
    return Suite(table, table, key, (first, *checks))


SUITES = (
    _keyed(
        "stocks", "stock species",
        Check("stock_ages", "blocking", _between("age_span", 0),
              "min_age is above max_age", "Correct them in the stocks files", "age_span"),
        Check("similar_stock_names", "warning", _null("similar_to"),
              "Two stocks have nearly the same name",
              "If they are one stock, list the other spelling under [aliases]", "similar_to"),
    ),
    _keyed(
        "annual_runs", "stock species year",
        Check("run_range", "blocking", _between("least_fish", 0),
              "An escapement, harvest or run comes out negative",
              "Correct the run, which cannot be less than its escapement or harvest",
              "escapement harvest run"),
        Check("harvest_rate_range", "blocking", _between("harvest_rate", 0, 1),
              "A harvest rate is outside 0 to 1", "Correct the harvest or the run",
              "harvest run harvest_rate"),
        Check("run_is_escapement_plus_harvest", "blocking", _between("imbalance", most=1),
              "A run is not its escapement plus its harvest",
              "Correct one of the three, or leave the run blank", "escapement harvest run"),
        Check("harvest_rate_agrees", "warning", _between("rate_gap", most=0.011),
              "A reported harvest rate differs from harvest over run, which was used",
              "Correct one of them", "harvest_rate reported_harvest_rate"),
        Check("escapement_jump", "warning", _between("jump", most=99.999),
              "An escapement is a hundred times the one before, or a hundredth",
              "Look for a slip in units or digits", "escapement year_before escapement_before"),
        Check("escapement_gap", "warning", _between("years_missing", most=0),
              "Years are missing before an escapement",
              "Add them if they are known; broods that return in them stay incomplete",
              "year_before"),
        Check("escapement_repeated", "warning", _between("stocks_with_this_count", most=1),
              "Different stocks have the very same large count",
              "Look for a count copied from another stream", "escapement"),
        Check("harvest_gap", "warning", _among("lacks_usual_harvest", False),
              "A year has no harvest, though the stock's other years do, so its run is too low",
              "Give the harvest, or 0 if there was none", "escapement"),
    ),
    _keyed(
        "brood_years", "stock species brood_year",
        Check("brood_range", "blocking", _between("least_fish", 0),
              "Spawners or recruits are negative", "Correct the run", "spawners recruits"),
        Check("incomplete_broods_have_no_recruits", "blocking", _among("is_consistent", True),
              "A brood's recruits do not match its completeness", _OUR_FAULT,
              "recruits is_complete"),
        Check("fish_conserved_in_broods", "blocking", _between("fish_lost", most=1e-9),
              "A brood's recruits are not the sum of its returns", _OUR_FAULT,
              "recruits fish_at_age"),
        Check("recruits_per_spawner", "warning", _between("recruits_per_spawner", 0.01, 100),
              "Recruits per spawner are below 0.01 or above 100",
              "Look for a slip in units or digits", "spawners recruits"),
        Check("spawner_jump", "warning", _between("jump", most=99.999),
              "Spawners are a hundred times those of the brood before, or a hundredth",
              "Look for a slip in units or digits", "spawners jump"),
        Check("brood_gap", "warning", _between("broods_missing", most=0),
              "Broods are missing or incomplete before a complete one",
              "Add what is known, or set `fill_ages` under [broods]", "broods_missing"),
    ),
    Suite("returns_at_age", "returns_at_age", "stock species year", (
        Check("fish_conserved_in_runs", "blocking", _between("fish_lost", most=1e-9),
              "A run's ages do not add up to the run", _OUR_FAULT, "run fish_at_age"),
        Check("ages_from_harvest_alone", "warning", _among("aged_by_harvest_alone", False),
              "The harvest's ages stand for the whole run, though fisheries select by size",
              "Add the escapement's ages if they exist"),
    )),
    _keyed(
        "run_timing", "stock species life_stage year",
        Check("weir_total_range", "blocking", _between("total", 0),
              "A year's counts add up to less than zero", "Correct the negative days", "total"),
        Check("season_cut_short", "warning", _among("is_short", False),
              "Counting stopped early: a partial season enters no brood, and an earlier one may be too low",
              "Add the rest of the season, or give that year's escapement", "last_date is_partial"),
        Check("days_not_counted", "warning", _between("days_missed", most=0),
              "Days within a season were not counted, so its total is too low",
              "Set `fill_gaps` under [weirs] to estimate them", "days_missed"),
        Check("mostly_filled", "warning", _between("filled_share", most=0.5),
              "Over half of a year's total was filled in, not counted",
              "Treat it as rough, or give that year's escapement", "filled_share"),
        Check("adults_in_two_seasons", "warning", _between("longest_pause_days", most=30),
              "A year's adults fall in two separate seasons",
              "If some are juveniles, give their life stage under [[seasons]]",
              "longest_pause_days resumed_on"),
    ),
    Suite("annual_counts", "annual_counts", "stock species year life_stage", (
        Check("counts_with_and_without_origin", "warning", _among("mixes_totals_and_parts", False),
              "Counts with and without an origin were added together",
              "If those without are totals, take them out; if not, call them unknown", "total"),
    )),
    Suite("environment", "environment", "series", (
        Check("environment_key", "blocking", _between("n_repeated_dates", most=0),
              "A series has two values for one period", "Keep one file's, or rename a series"),
        Check("one_step_and_unit", "blocking", _between("n_conventions", most=1),
              "Files give one series at different steps or in different units",
              "Give them different series names", "steps units"),
    )),
    Suite("covariates", "covariates", "covariate stock species", (
        Check("covariates_key", "blocking", _between("n_repeated_years", most=0),
              "A covariate has two values for one brood", "Name each region once in its `series`"),
        Check("covariate_empty", "warning", _null("why_empty"),
              "A covariate has no value for any brood",
              "See the reason on each row", "why_empty"),
    )),
    Suite("windows", "covariates", "covariate series_key year", (
        Check("thin_covariate_window", "warning", _among("is_thin", False),
              "A covariate's window is thin; below `min_coverage` the covariate is NULL",
              "Fill in the series, or change `min_coverage`", "coverage is_null"),
    )),
    _keyed(
        "cwt_returns", "stock species brood_year age",
        Check("tag_range", "blocking", _between("least_fish", 0),
              "Released or recovered fish are negative", _OUR_FAULT, "least_fish"),
    ),
    Suite("cwt_broods", "cwt_broods", "stock species brood_year", (
        Check("recovered_within_released", "blocking", _between("excess", most=0),
              "More tagged fish were recovered than released",
              "Correct the numbers, or add the brood's missing releases",
              "released recovered_so_far"),
        Check("mixed_ocean_entry", "warning", _between("ocean_entry_share", 0.999),
              "A brood was released in more than one year, and takes that of most of its fish",
              'To part them, set `group_by = ["release_stage"]` under [cwt]',
              "ocean_entry_year ocean_entry_share"),
    )),
    Suite("cwt_tag_matches", "cwt_tag_matches", "tag_code", (
        Check("recoveries_without_release", "warning",
              _among("tag_match", "exact", "zeros restored"),
              "Recoveries match no one release, and were left out",
              "Load their releases if they are wanted", "tag_match n_recoveries"),
        Check("tag_zeros_restored", "warning",
              _among("tag_match", "exact", "no release", "ambiguous"),
              "Tag codes were matched by restoring their leading zeros",
              "Prefer files that no spreadsheet has saved", "release_code n_recoveries"),
        Check("blank_estimates", "warning", _between("n_blank_estimates", most=0),
              "Recoveries have no estimated number, and add nothing",
              "Expect survival to be a little low for these codes", "n_blank_estimates"),
    )),
    Suite("cwt_run_years", "cwt_run_years", "species run_year", (
        Check("run_year_gap", "warning", _between("n_recoveries", 1),
              "A run year within the loaded span has no recoveries, so its ages count as zero",
              "Load that year's recoveries"),
    )),
)  # fmt: skip
