"""In-season projections, which may not see the future."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from broodline.demo.weir import simulate_daily_counts
from models_py import in_season
from models_py.in_season.projection import StudentT, project_total
from tests.support import estimate, headline, verdicts


def seasons(seed, n_years=25, timing_sd=3):
    random = np.random.default_rng(seed)
    return pd.concat(
        [
            simulate_daily_counts(
                random, random.lognormal(10, 0.5), year, random.normal(190, timing_sd), 10
            )
            for year in range(2000, 2000 + n_years)
        ],
        ignore_index=True,
    )


def test_no_later_count_changes_a_replayed_projection():
    data = seasons(1).assign(goal_lower=20_000)
    options = in_season.Options(as_of=dt.date(2015, 7, 8))
    changed = data.assign(count=data["count"].mask(data["date"] > "2015-07-08", 99_999))
    assert (
        in_season.fit(data, options=options).tables
        == in_season.fit(changed, options=options).tables
    )
    assert (
        in_season.fit(data, options=options).tables
        == in_season.fit(data[data["date"] <= "2015-07-08"], options=options).tables
    )
    # A day filled from later ones was not known then.
    gap = data["date"] == "2015-07-07"
    late = data.assign(known_on=data["date"].mask(gap, pd.Timestamp("2015-07-10")))
    counts = [
        estimate(in_season.fit(rows, options=options), "count_to_date")["estimate"]
        for rows in (data, late)
    ]
    assert counts[0] - counts[1] == data.loc[gap, "count"].item()


def test_projections_beat_the_mean_and_their_intervals_hold():
    results = [
        in_season.fit(seasons(seed), options=in_season.Options(as_of=dt.date(2024, 7, 8)))
        for seed in range(12)
    ]
    assert (
        0.73 <= np.mean([estimate(result, "coverage_80")["estimate"] for result in results]) <= 0.87
    )
    assert np.mean([estimate(result, "skill")["estimate"] for result in results]) > 0.4


def test_a_good_preseason_forecast_narrows_the_projection():
    data, options = seasons(2), in_season.Options(as_of=dt.date(2024, 7, 1))
    totals = data.groupby(data["date"].dt.year)["count"].transform("sum")
    # The forecast is of the run, of which the weir sees half.
    plain, informed = (
        estimate(in_season.fit(rows, options=options), "projected_total")
        for rows in (data, data.assign(preseason=2 * totals))
    )
    assert informed["upper"] - informed["lower"] < 0.3 * (plain["upper"] - plain["lower"])
    assert informed["estimate"] == pytest.approx(totals.iloc[-1], rel=0.05)


def test_too_early_is_said_and_a_goal_already_met_is_certain():
    data = seasons(3).assign(goal_lower=100)
    early, late = (
        in_season.fit(data, options=in_season.Options(as_of=dt.date(2024, *day)))
        for day in ((6, 15), (7, 20))
    )
    assert verdicts(early, "in_season")["verdict"].item() == "too early"
    assert "projected_total" not in set(early["estimates"]["term"])
    assert estimate(late, "p_goal")["estimate"] == 1
    assert estimate(late, "projected_total")["lower"] >= estimate(late, "count_to_date")["estimate"]


JULY_8 = in_season.Options(as_of=dt.date(2024, 7, 8))


def test_incomplete_seasons_are_left_out_and_named():
    data = seasons(4)
    year, day = data["date"].dt.year, data["date"].dt.day_of_year
    broken = data.assign(count=data["count"].mask((year == 2020) & day.between(183, 195)))
    broken = broken[~((year == 2010) & (day < 188) | (year == 2015) & (day > 192))]
    result = in_season.fit(broken, options=JULY_8)
    without = in_season.fit(data[~year.isin([2010, 2015, 2020])], options=JULY_8)
    assert result.tables == without.tables
    assert not without.warnings
    assert "2010 (started late), 2015 (ended early), 2020 (gaps)" in result.warnings[0]


def test_a_late_run_is_kept_and_a_late_start_this_season_is_said():
    data = seasons(4)
    late = data["date"].mask(data["date"].dt.year == 2010, data["date"] + pd.Timedelta(days=27))
    data = data.assign(date=late)[~data["date"].between("2024-01-01", "2024-07-02")]
    (warning,) = in_season.fit(data, options=JULY_8).warnings
    assert "Counting began on 2024-07-03" in warning


def test_a_hindcast_knows_only_what_was_known_on_its_day():
    data = seasons(1)
    gap = data["date"].between("2015-07-05", "2015-07-08")
    data["known_on"] = data["date"].mask(
        gap & (data["date"] < "2015-07-08"), pd.Timestamp("2015-07-10")
    )
    then = in_season.fit(data, options=in_season.Options(as_of=dt.date(2015, 7, 8)))
    series = in_season.fit(data, options=JULY_8)["series"]
    assert (
        series.query("year == 2015 and quantity == 'projection'")["estimate"].item()
        == estimate(then, "projected_total")["estimate"]
    )


def test_seasons_joined_with_a_repeating_index():
    data = seasons(1).query("date <= '2024-07-08'")
    assert in_season.fit(data.set_axis(data.index % 70)).tables == in_season.fit(data).tables


@pytest.mark.parametrize("forecast", [None, 30_000])
def test_no_forecast_rescues_a_season_without_fish(forecast):
    data = seasons(5).assign(goal_lower=10_000)
    data.loc[data["date"].dt.year == 2024, "count"] = 0
    options = in_season.Options(as_of=dt.date(2024, 7, 22), forecast=forecast)
    result = in_season.fit(data, options=options)
    assert estimate(result, "p_goal")["estimate"] < 0.001
    assert estimate(result, "projected_total")["upper"] < 10


@pytest.mark.parametrize("n_years", [5, 20])
@pytest.mark.parametrize(("usual", "timing_sd"), [(-1.5, 0.6), (0, 0.6), (3, 0.6), (3, 2), (5, 2)])
def test_more_fish_never_lower_the_chance_of_the_goal(usual, timing_sd, n_years):
    shares = 1 / (1 + np.exp(-np.random.default_rng(1).normal(usual, timing_sd, n_years)))
    prior = StudentT(np.log(30_000), 0.4, 9)
    chances = [
        project_total(count, shares, prior).chance_of_at_least(15_000)
        for count in (0, *np.geomspace(1, 15_000, 80))
    ]
    assert np.diff(chances).min() > -1e-9
    assert (chances[0], chances[-1]) == pytest.approx((0, 1), abs=0.01)


def test_an_early_projection_that_a_zero_count_cannot_move_says_so():
    data = seasons(5, timing_sd=6)
    options = in_season.Options(as_of=dt.date(2024, 7, 3))
    assert not in_season.fit(data, options=options).warnings
    data.loc[data["date"].dt.year == 2024, "count"] = 0
    assert "more than on the count" in "".join(in_season.fit(data, options=options).warnings)


def test_a_projections_share_prior_and_chance_of_the_goal():
    data, options = (
        seasons(1, n_years=15),
        in_season.Options(as_of=dt.date(2014, 7, 4), forecast=30_000),
    )
    result = in_season.fit(data, options=options)
    past = data[data["date"].dt.year < 2014]
    so_far = past["count"].where(past["date"].dt.strftime("%m-%d") <= "07-04", 0)
    shares = (
        so_far.groupby(past["date"].dt.year).sum()
        / past.groupby(past["date"].dt.year)["count"].sum()
    )
    assert estimate(result, "usual_share_passed")["estimate"] == pytest.approx(
        shares.median(), abs=0.02
    )
    assert estimate(result, "preseason_total")["estimate"] == pytest.approx(30_000)
    with_goal = in_season.fit(
        data.assign(goal_lower=estimate(result, "projected_total_80")["lower"]), options=options
    )
    assert estimate(with_goal, "p_goal")["estimate"] == pytest.approx(0.9, abs=0.01)
    assert headline(with_goal) == verdicts(with_goal, "in_season")["detail"].item()
