"""Declares the data checks. Each suite of checks runs on the rows of queries/<suite>.sql."""

from great_expectations import expectations as gx

from expectations.checks import Check, CheckSeverity, Suite


def _expect_between(
    column: str, *, minimum: float | None = None, maximum: float | None = None
) -> gx.Expectation:
    """Return an expectation that the column's values lie within inclusive bounds. NULL passes."""
    return gx.ExpectColumnValuesToBeBetween(column=column, min_value=minimum, max_value=maximum)


def _expect_one_of(column: str, *values: object) -> gx.Expectation:
    return gx.ExpectColumnValuesToBeInSet(column=column, value_set=list(values))


def _expect_null(column: str) -> gx.Expectation:
    return gx.ExpectColumnValuesToBeNull(column=column)


_REPORT_A_BUG = "Report this as a fault in Broodline"


def _build_suite_with_key_check(
    *, table: str, key: tuple[str, ...], checks: tuple[Check, ...]
) -> Suite:
    """Return a suite for the table: a blocking check that its key is unique, then `checks`."""
    key_check = Check(
        name=f"{table}_key",
        severity=CheckSeverity.BLOCKING,
        expectation=gx.ExpectCompoundColumnsToBeUnique(column_list=list(key)),
        problem="Two or more rows have the same key",
        remedy=_REPORT_A_BUG,
    )
    return Suite(name=table, table=table, key=key, checks=(key_check, *checks))


SUITES = (
    _build_suite_with_key_check(
        table="stocks",
        key=("stock", "species"),
        checks=(
            Check(
                name="stock_ages",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("age_span", minimum=0),
                problem="min_age is above max_age",
                remedy=_REPORT_A_BUG,
                shown_columns=("age_span",),
            ),
            Check(
                name="similar_stock_names",
                severity=CheckSeverity.WARNING,
                expectation=_expect_null("similar_to"),
                problem="Two stocks have nearly the same name",
                remedy="If they are one stock, list the other spelling under [aliases]",
                shown_columns=("similar_to",),
            ),
        ),
    ),
    _build_suite_with_key_check(
        table="annual_runs",
        key=("stock", "species", "year"),
        checks=(
            Check(
                name="run_range",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("least_fish", minimum=0),
                problem="An escapement, harvest or run is negative",
                remedy=_REPORT_A_BUG,
                shown_columns=("escapement", "harvest", "run"),
            ),
            Check(
                name="harvest_rate_range",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("harvest_rate", minimum=0, maximum=1),
                problem="A harvest rate is outside 0 to 1",
                remedy=_REPORT_A_BUG,
                shown_columns=("harvest", "run", "harvest_rate"),
            ),
            Check(
                name="run_is_escapement_plus_harvest",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("imbalance", maximum=1),
                problem="A run does not equal its escapement plus its harvest",
                remedy=_REPORT_A_BUG,
                shown_columns=("escapement", "harvest", "run"),
            ),
            Check(
                name="harvest_rate_agrees",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("rate_gap", maximum=0.011),
                problem="A reported harvest rate differs from harvest divided by run, which was used instead",
                remedy="Correct the rate, the harvest or the run",
                shown_columns=("harvest_rate", "reported_harvest_rate"),
            ),
            Check(
                name="escapement_jump",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("jump", maximum=99.999),
                problem="An escapement is at least 100 times larger or smaller than the previous one",
                remedy="Look for a mistake in units or digits",
                shown_columns=("escapement", "year_before", "escapement_before"),
            ),
            Check(
                name="escapement_gap",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("years_missing", maximum=0),
                problem="A stock's record of escapement skips some years",
                remedy="Add them if they are known; broods that return in those years stay incomplete",
                shown_columns=("year_before",),
            ),
            Check(
                name="escapement_repeated",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("stocks_with_this_count", maximum=1),
                problem="Different stocks have exactly the same large count in one year",
                remedy="Look for a count copied from another stream",
                shown_columns=("escapement",),
            ),
            Check(
                name="harvest_gap",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("lacks_usual_harvest", False),
                problem="A year has no harvest, though the stock's other years do, so its run is too low",
                remedy="Give the harvest, or 0 if there was none",
                shown_columns=("escapement",),
            ),
        ),
    ),
    _build_suite_with_key_check(
        table="brood_years",
        key=("stock", "species", "brood_year"),
        checks=(
            Check(
                name="brood_range",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("least_fish", minimum=0),
                problem="Spawners or recruits are negative",
                remedy=_REPORT_A_BUG,
                shown_columns=("spawners", "recruits"),
            ),
            Check(
                name="incomplete_broods_have_no_recruits",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_one_of("is_consistent", True),
                problem="An incomplete brood has recruits, or a complete brood has none",
                remedy=_REPORT_A_BUG,
                shown_columns=("recruits", "is_complete"),
            ),
            Check(
                name="fish_conserved_in_broods",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("fish_lost", maximum=1e-9),
                problem="A brood's recruits are not the sum of its returns",
                remedy=_REPORT_A_BUG,
                shown_columns=("recruits", "fish_at_age"),
            ),
            Check(
                name="recruits_per_spawner",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("recruits_per_spawner", minimum=0.01, maximum=100),
                problem="Recruits per spawner are below 0.01 or above 100",
                remedy="Look for a mistake in units or digits",
                shown_columns=("spawners", "recruits"),
            ),
            Check(
                name="spawner_jump",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("jump", maximum=99.999),
                problem="A brood's spawners are at least 100 times more or fewer than the previous brood's",
                remedy="Look for a mistake in units or digits",
                shown_columns=("spawners", "jump"),
            ),
            Check(
                name="brood_gap",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("broods_missing", maximum=0),
                problem="Broods are missing or incomplete before a complete one",
                remedy="Add what is known, or set `fill_ages` under [broods]",
                shown_columns=("broods_missing",),
            ),
        ),
    ),
    Suite(
        name="returns_at_age",
        table="returns_at_age",
        key=("stock", "species", "year"),
        checks=(
            Check(
                name="fish_conserved_in_runs",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("fish_lost", maximum=1e-9),
                problem="A run's fish by age do not add up to the run",
                remedy=_REPORT_A_BUG,
                shown_columns=("run", "fish_at_age"),
            ),
            Check(
                name="ages_from_harvest_alone",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("aged_by_harvest_alone", False),
                problem="The harvest's ages are used for the whole run, though fisheries select by size",
                remedy="Add the escapement's ages if they exist",
            ),
        ),
    ),
    Suite(
        name="jacks",
        table="returns_at_age",
        key=("stock", "species"),
        checks=(
            Check(
                name="age_3_may_be_jacks",
                severity=CheckSeverity.WARNING,
                expectation=_expect_null("age_3_taken_as"),
                problem="The run has no jacks, and the ages do not say whether fish of age 3 are jacks",
                remedy="In the stocks file, set `min_age` to 4 if they are jacks, or to 3 if not",
                shown_columns=("age_3_taken_as",),
            ),
        ),
    ),
    Suite(
        name="seasons",
        table="run_timing",
        key=("stock", "species", "life_stage"),
        checks=(
            Check(
                name="run_spans_seasons",
                severity=CheckSeverity.WARNING,
                expectation=_expect_null("season_start"),
                problem="A run spans New Year or its season's start, so each total has parts of two runs",
                remedy="Set `season_start` in the stocks file to a day between runs, as shown",
                shown_columns=("season_start",),
            ),
        ),
    ),
    _build_suite_with_key_check(
        table="run_timing",
        key=("stock", "species", "life_stage", "year"),
        checks=(
            Check(
                name="weir_total_range",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("total", minimum=0),
                problem="A year's counts add up to less than zero",
                remedy=_REPORT_A_BUG,
                shown_columns=("total",),
            ),
            Check(
                name="season_cut_short",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("is_short", False),
                problem="Counting stopped before the run was over, so the season is left out of the broods",
                remedy="Add the rest of the season, or give that year's escapement",
                shown_columns=("last_date", "total"),
            ),
            Check(
                name="days_not_counted",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("days_missed", maximum=0),
                problem="Days within a season were not counted, so its total is too low",
                remedy="Set `fill_gaps` under [weirs] to estimate them",
                shown_columns=("days_missed",),
            ),
            Check(
                name="mostly_filled",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("filled_share", maximum=0.5),
                problem="Over half of a year's total was filled in, not counted",
                remedy="Treat the total as approximate, or give that year's escapement",
                shown_columns=("filled_share",),
            ),
            Check(
                name="adults_in_two_seasons",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("longest_pause_days", maximum=30),
                problem="A year's adults fall in two separate seasons",
                remedy="If some are juveniles, give their life stage under [[seasons]]",
                shown_columns=("longest_pause_days", "resumed_on"),
            ),
        ),
    ),
    Suite(
        name="annual_counts",
        table="annual_counts",
        key=("stock", "species", "year", "life_stage"),
        checks=(
            Check(
                name="counts_with_and_without_origin",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("mixes_totals_and_parts", False),
                problem="Counts with and without an origin were added together",
                remedy=(
                    "If the counts without an origin are totals, remove them; if not, set their "
                    "origin to unknown"
                ),
                shown_columns=("total",),
            ),
            Check(
                name="unknown_origin_in_its_own_file",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("adds_unknown_origin", False),
                problem="One file's fish of unknown origin were added to another's wild or hatchery fish",
                remedy="If it is an earlier export of the same fish, take it away; if not, join the files",
                shown_columns=("total",),
            ),
            Check(
                name="annual_count_of_one_part",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("is_only_a_part", False),
                problem="An annual count of only one origin or mark replaces the larger sum of daily counts",
                remedy="Give the year's other fish too, or delete the annual count",
                shown_columns=("total", "daily_total"),
            ),
        ),
    ),
    Suite(
        name="environment",
        table="environment",
        key=("series",),
        checks=(
            Check(
                name="environment_key",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("n_repeated_dates", maximum=0),
                problem="A series has two values for one period",
                remedy=_REPORT_A_BUG,
            ),
            Check(
                name="one_step_and_unit",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("n_conventions", maximum=1),
                problem="Files give one series at different time steps or in different units",
                remedy=_REPORT_A_BUG,
                shown_columns=("steps", "units"),
            ),
            Check(
                name="series_partly_without_unit",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("lacks_some_units", False),
                problem="Some of a series' values have no unit, and were taken to be in that of the others",
                remedy="State their unit with `units` in [[sources]]",
                shown_columns=("units",),
            ),
        ),
    ),
    Suite(
        name="series_pairs",
        table="environment",
        key=("series", "other_series"),
        checks=(
            Check(
                name="series_repeated",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("share_equal", maximum=0.9),
                problem="Two series have the same values, so one may be a newer copy of the other",
                remedy="If so, give both files one series name, or covariates will miss the new values",
                shown_columns=("n_equal",),
            ),
        ),
    ),
    Suite(
        name="covariates",
        table="covariates",
        key=("covariate", "stock", "species"),
        checks=(
            Check(
                name="covariates_key",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("n_repeated_years", maximum=0),
                problem="A covariate has two values for one brood",
                remedy="Name each region once in its `series`",
            ),
            Check(
                name="covariate_empty",
                severity=CheckSeverity.WARNING,
                expectation=_expect_null("why_empty"),
                problem="A covariate has no value for any brood",
                remedy="See the reason on each row",
                shown_columns=("why_empty",),
            ),
        ),
    ),
    Suite(
        name="windows",
        table="covariates",
        key=("covariate", "series_key", "year"),
        checks=(
            Check(
                name="thin_covariate_window",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("is_thin", False),
                problem="A covariate's window lacks some values; below `min_coverage` the covariate is blank",
                remedy="Fill in the series, or change `min_coverage`",
                shown_columns=("coverage", "left_blank"),
            ),
        ),
    ),
    _build_suite_with_key_check(
        table="cwt_returns",
        key=("stock", "species", "brood_year", "age"),
        checks=(
            Check(
                name="tag_range",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("least_fish", minimum=0),
                problem="Released or recovered fish are negative",
                remedy=_REPORT_A_BUG,
                shown_columns=("least_fish",),
            ),
        ),
    ),
    Suite(
        name="cwt_broods",
        table="cwt_broods",
        key=("stock", "species", "brood_year"),
        checks=(
            Check(
                name="recovered_within_released",
                severity=CheckSeverity.BLOCKING,
                expectation=_expect_between("excess", maximum=0),
                problem="More tagged fish were recovered than released",
                remedy=_REPORT_A_BUG,
                shown_columns=("released", "recovered_so_far"),
            ),
            Check(
                name="tagged_brood_unusable",
                severity=CheckSeverity.WARNING,
                expectation=_expect_null("flag"),
                problem="A tagged brood's recoveries do not show its survival, so it is left out of the fits",
                remedy="To use its other groups, exclude the release of that one with [[corrections]]",
                shown_columns=("flag",),
            ),
            Check(
                name="mixed_ocean_entry",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("ocean_entry_share", minimum=0.999),
                problem=(
                    "A brood was released in more than one year, so the year with the most fish "
                    "is used as its ocean entry"
                ),
                remedy='To separate them, set `group_by = ["release_stage"]` under [cwt]',
                shown_columns=("ocean_entry_year", "ocean_entry_share"),
            ),
        ),
    ),
    Suite(
        name="cwt_tag_matches",
        table="cwt_tag_matches",
        key=("tag_code",),
        checks=(
            Check(
                name="recoveries_without_release",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("tag_match", "exact", "zeros restored"),
                problem="Recoveries match no release, or more than one, and were left out",
                remedy="Load their releases if they are wanted",
                shown_columns=("tag_match", "n_recoveries"),
            ),
            Check(
                name="tag_zeros_restored",
                severity=CheckSeverity.WARNING,
                expectation=_expect_one_of("tag_match", "exact", "no release", "ambiguous"),
                problem="Tag codes were matched by restoring their leading zeros",
                remedy="Prefer files that no spreadsheet has saved",
                shown_columns=("release_code", "n_recoveries"),
            ),
            Check(
                name="blank_estimates",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("n_blank_estimates", maximum=0),
                problem="Recoveries have no estimated number, so they count as zero fish",
                remedy="Expect survival to be a little low for these codes",
                shown_columns=("n_blank_estimates",),
            ),
        ),
    ),
    Suite(
        name="forecasts",
        table="forecasts",
        key=("stock", "species"),
        checks=(
            Check(
                name="forecast_without_runs",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("n_runs", minimum=1),
                problem="A stock in a file of forecasts has no known run, so its forecasts cannot be scored",
                remedy="Load its runs. If they have another spelling, list this one under [aliases]",
            ),
        ),
    ),
    Suite(
        name="cwt_run_years",
        table="cwt_run_years",
        key=("species", "run_year"),
        checks=(
            Check(
                name="run_year_gap",
                severity=CheckSeverity.WARNING,
                expectation=_expect_between("n_recoveries", minimum=1),
                problem=(
                    "A run year between the first and last loaded has no recoveries, so returns "
                    "in it count as zero"
                ),
                remedy="Load that year's recoveries",
            ),
            Check(
                name="run_year_partial",
                severity=CheckSeverity.WARNING,
                expectation=_expect_null("awaited"),
                problem="Agencies have yet to report the latest run year, so its returns are too low",
                remedy="Set `last_whole_year` under [cwt], and later years count as unknown",
                shown_columns=("awaited", "last_whole_year"),
            ),
        ),
    ),
)
