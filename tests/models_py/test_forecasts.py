"""Preseason forecasts and in-season projections. Neither may see the future."""

import datetime as dt
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from broodline.demo.weir import simulate_daily_counts
from models_py import forecast, in_season
from models_py.in_season.projection import StudentT, project_total
from models_py.interface import Skipped
from models_py.wording import format_number
from tests.support import estimate, headline, supported, verdicts


def runs(seed=1, noise=0.05):
    """Each brood's strength is shared by its ages, so siblings foretell the run."""
    random, years = np.random.default_rng(seed), np.arange(1980, 2016)
    strength = dict(zip(range(1970, 2016), random.lognormal(10, 0.7, 46), strict=True))
    rows = pd.DataFrame(
        [
            {
                "year": year,
                "age": age,
                "fish": strength[year - age] * share * random.lognormal(0, noise),
            }
            for year in years
            for age, share in {3: 0.05, 4: 0.5, 5: 0.45}.items()
        ]
    )
    rows["run"] = rows.groupby("year")["fish"].transform("sum")
    sst = pd.DataFrame(
        {
            "covariate": "sst",
            "brood_year": years,
            "year": years + 2,
            "value": random.normal(size=len(years)),
        }
    )
    return rows.assign(spawners=rows["run"] / 2), sst, strength


WITH_SST = forecast.Options(covariates="sst")


def test_siblings_are_found_and_forecast_by_age():
    data, sst, strength = runs()
    result = forecast.fit(data, sst, WITH_SST)
    weights = result["candidates"].set_index("candidate")["weight"]
    assert len(weights) == 7
    assert weights[["sibling", "sibling_drifting"]].sum() > 0.9
    assert estimate(result, "forecast_year")["estimate"] == 2016
    assert estimate(result, "forecast_age_5")["estimate"] == pytest.approx(
        0.45 * strength[2011], rel=0.15
    )
    assert estimate(result, "skill", selected=True)["estimate"] > 0.5


def test_no_later_data_changes_a_past_forecast_its_ranking_or_its_weights():
    data, sst, _ = runs()
    changed, warmer = data.copy(), sst.assign(value=sst["value"].mask(sst["year"] >= 2005, 9.0))
    changed.loc[changed["year"] >= 2005, ["fish", "run", "spawners"]] *= 7
    changed.loc[len(changed)] = changed.iloc[-1].to_dict() | {"age": 6}
    before, after = (
        forecast.fit(d, c, WITH_SST)["series"].drop(columns="observed")
        for d, c in ((data, sst), (changed, warmer))
    )
    assert {"forecast", "forecast_80", "weight", "rank"} == set(before["quantity"])
    assert before.query("year <= 2005").to_csv(index=False) == after.query("year <= 2005").to_csv(
        index=False
    )
    assert before.query("year == 2006").to_csv(index=False) != after.query("year == 2006").to_csv(
        index=False
    )
    replay = forecast.fit(changed, warmer, forecast.Options(covariates="sst", year=2005))
    then = before.query("year == 2005 and selected and quantity == 'forecast'")["estimate"].item()
    assert estimate(replay, "forecast", selected=True)["estimate"] == then


def test_the_naive_forecast_and_its_errors_by_hand():
    data = pd.DataFrame({"year": range(2000, 2012), "run": [100.0, 200] * 6})
    sockeye, pink = (forecast.fit(data.assign(species=species)) for species in ("sockeye", "pink"))
    figures = sockeye["estimates"].query("candidate == 'last_year'").set_index("term")["estimate"]
    assert figures[["forecast", "rmse", "mape", "skill"]].tolist() == pytest.approx(
        [200, 100, (5 * 0.5 + 4) / 9, 0]
    )
    assert estimate(pink, "forecast", candidate="last_year")["estimate"] == 100
    odd_only = forecast.fit(data.assign(year=range(1991, 2015, 2), species="pink"))
    assert estimate(odd_only, "forecast_year")["estimate"] == 2015
    with pytest.raises(Skipped, match="Only 5 runs"):
        forecast.fit(data[:5])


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


def test_a_forecast_does_not_depend_on_the_unit():
    data = runs(noise=0.3)[0]
    data.loc[data["year"] == 1990, ["fish", "run"]] = 0
    millions = data.assign(**{name: data[name] / 1e6 for name in ("fish", "run", "spawners")})
    ours, theirs = (
        forecast.fit(rows)["series"].query("quantity == 'forecast'")[["estimate", "lower", "upper"]]
        for rows in (millions, data)
    )
    np.testing.assert_allclose(ours * 1e6, theirs, rtol=1e-6)


def test_a_blank_age_is_not_a_zero():
    data = runs()[0]
    year = data["year"] == 2015
    blank, unaged = (
        forecast.fit(data.assign(fish=data["fish"].mask(rows)))
        for rows in (year & (data["age"] == 4), year)
    )
    assert blank.tables == unaged.tables


def test_a_brood_table_serves_the_years_whose_ages_were_not_sampled():
    connection = duckdb.connect()
    connection.execute("""
        create schema marts;
        create view keys as select 'A' as stock, 'chum' as species;
        create table marts.recruits_at_age as
            select *, brood_year + age as year, 100.0 as fish, 'supplied' as source
            from keys, range(2000, 2004) b(brood_year), range(3, 5) a(age);
        create table marts.returns_at_age as
            select *, 2006 as year, 4 as age, 250.0 as fish, false as is_filled from keys;
        create table marts.annual_runs as
            select *, 2006 as year, 250.0 as run, run as natural_run, false as is_partial,
                false as is_harvest_unknown
            from keys;
        create table marts.brood_years as select *, 2004 as brood_year, 50.0 as spawners from keys;
    """)
    root = Path(__file__).parents[2]
    rebuilt = (root / "dbt_project/models/marts/supplied_returns.sql").read_text()
    rebuilt = rebuilt.replace("{{ ref('recruits_at_age') }}", "marts.recruits_at_age")
    connection.execute(f"create table marts.supplied_returns as {rebuilt}")
    query = (root / "flows/queries/forecast.sql").read_text()
    years = connection.execute(query).df().groupby("year")
    assert years["run"].first().to_dict() == {2004: 200, 2005: 200, 2006: 250}
    assert years["fish"].sum().tolist() == [200, 200, 250]


def test_an_early_projection_that_a_zero_count_cannot_move_says_so():
    data = seasons(5, timing_sd=6)
    options = in_season.Options(as_of=dt.date(2024, 7, 3))
    assert not in_season.fit(data, options=options).warnings
    data.loc[data["date"].dt.year == 2024, "count"] = 0
    assert "more than on the count" in "".join(in_season.fit(data, options=options).warnings)


def test_a_forecasts_headline_and_summary_state_its_figures():
    data, sst, _ = runs()
    result = forecast.fit(data.assign(stock="Teal"), sst, WITH_SST)
    terms = result["estimates"].query("selected == True").set_index("term")
    value, lower, upper = map(
        format_number, terms.loc["forecast_80", ["estimate", "lower", "upper"]]
    )
    assert headline(result).startswith(
        f"The 2016 run of Teal is forecast at {value} (80% interval {lower} to {upper})."
    )
    assert f"{terms.loc['skill', 'estimate']:.0%} less error" in headline(result)
    past = (
        result["series"]
        .query("selected and quantity == 'forecast_80'")
        .dropna(subset=["observed", "upper"])
    )
    held = past["observed"].between(past["lower"], past["upper"])
    assert f"held in {held.sum()} of {len(held)} years" in headline(result)
    assert terms.loc["coverage_80", "estimate"] == pytest.approx(held.mean())
    assert "for 1 of the 1 " in forecast.MODEL.summarise(result["verdicts"].assign(fit_id="a"))


def test_a_forecast_supports_only_a_covariate_that_moved_its_broods():
    data, sst, strength = runs()
    years = sst["brood_year"]
    spawners = data.groupby("year")["spawners"].first().to_numpy()
    driver = sst.assign(covariate="driver", value=np.log(years.map(strength) / spawners))
    options = forecast.Options(covariates=["sst", "driver"])
    assert supported(forecast.fit(data, pd.concat([sst, driver]), options)) == {"driver"}
    unaged = forecast.fit(data.drop(columns=["age", "fish"]), sst, WITH_SST)
    assert "could not be tested" in verdicts(unaged, "effect")["detail"].item()


def test_a_forecasts_ranks_and_intervals_follow_from_its_past_errors():
    result = forecast.fit(runs()[0])
    ranks = result["estimates"].query("term == 'rank'").sort_values("estimate")["candidate"]
    assert result["candidates"].set_index("candidate").loc[ranks, "weight"].is_monotonic_decreasing
    past = (
        result["series"]
        .query("selected and quantity == 'forecast'")
        .dropna(subset="observed")[-15:]
    )
    error = np.sqrt(np.mean(np.log(past["observed"] / past["estimate"]) ** 2))
    for term, quantile in (("forecast", 0.975), ("forecast_80", 0.9)):
        row = estimate(result, term, selected=True)
        assert np.log(row["upper"] / row["estimate"]) == pytest.approx(
            stats.t.ppf(quantile, 15) * error, rel=0.02
        )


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


@pytest.mark.parametrize("share", [0.0, 0.6])
def test_the_ricker_is_no_candidate_where_many_fish_come_from_hatcheries(share):
    result = forecast.fit(runs()[0].assign(hatchery_share=share))
    assert ("ricker" in set(result["candidates"]["candidate"])) == (share == 0)
    assert ("60% has lately been hatchery fish" in headline(result)) == (share > 0)
