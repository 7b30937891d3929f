"""Preseason forecasts, which may not see the future."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from models_py import forecast
from models_py.interface import Skipped
from models_py.wording import format_number
from tests.simulations.runs import european_runs, runs, wandering_runs, yearly
from tests.support import estimate, headline, supported, verdicts

WITH_SST = forecast.Options(covariates="sst")


def test_siblings_are_found_and_forecast_by_age():
    data, sst, strength = runs()
    result = forecast.fit(data, sst, WITH_SST)
    weights = result["candidates"].set_index("candidate")["weight"]
    assert weights.sum() == pytest.approx(1)
    assert weights["smoother"] == 0
    assert weights[["dynamic", "sibling", "sibling_drifting"]].sum() > 0.9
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


@settings(max_examples=12)
@given(
    seed=st.integers(0, 1000),
    year=st.integers(1985, 2015),
    species=st.sampled_from(["sockeye", "pink"]),
)
def test_no_input_of_a_later_year_changes_an_earlier_forecast_weight_or_interval(
    seed, year, species
):
    random, years = np.random.default_rng(seed), np.arange(1976, 2017)
    data = (
        european_runs(seed)[0]
        .eval("spawners = run / 2")
        .assign(species=species, hatchery_share=0.0)
    )
    next_run = data.groupby("year")["run"].first().reindex(years + 1).fillna(5e4).to_numpy()
    sst = pd.DataFrame(
        {"covariate": "sst", "brood_year": years - 4, "year": years, "value": np.log(next_run)}
    )
    fry = pd.DataFrame({"year": years - 3, "juveniles": "fry", "abundance": next_run})
    office = pd.DataFrame(
        {"year": years + 1, "source": "Office", "forecast": next_run * random.lognormal(0, 0.3, 41)}
    )

    def scramble(rows, first_year, *columns):
        factors = np.where(rows["year"] >= first_year, random.lognormal(1, 1, len(rows)), 1)
        return rows.assign(**{name: rows[name] * factors for name in columns})

    changed = scramble(data, year, "fish", "run", "spawners")
    is_later = changed["year"] >= year
    changed.loc[is_later, "hatchery_share"] = 0.9
    changed.loc[is_later, "age"] = changed["age"].replace({"2.3": "3.4", "1.1": "3"})
    options = forecast.Options(covariates="sst", combine_with="Office")
    before = forecast.fit(data, sst, options, juveniles=fry, forecasts=office)
    after = forecast.fit(
        changed,
        scramble(sst, year, "value"),
        options,
        juveniles=scramble(fry, year, "abundance"),
        forecasts=scramble(office, year + 1, "forecast"),
    )
    old, new = (result["series"].drop(columns="observed") for result in (before, after))
    assert old[old["year"] <= year].to_csv(index=False) == new[new["year"] <= year].to_csv(
        index=False
    )
    assert old[old["year"] > year].to_csv(index=False) != new[new["year"] > year].to_csv(
        index=False
    )


@settings(max_examples=40)
@given(st.lists(st.sampled_from([0, 0, np.nan, 1, 40, 5e3, 2e7]), min_size=10, max_size=24))
def test_any_runs_give_a_finite_forecast_inside_its_interval_or_are_skipped(sizes):
    try:
        result = forecast.fit(yearly(sizes, goal_lower=100))
    except Skipped:
        assert np.isfinite(sizes).sum() < 10
        return
    row = estimate(result, "forecast_80", selected=True)
    if "Too few past forecasts" in headline(result):
        assert 0 <= row["estimate"] < np.inf
    else:
        assert 0 <= row["lower"] <= row["estimate"] <= row["upper"] < np.inf
    assert "nan" not in headline(result)


def test_the_smoother_is_one_line_of_pandas_and_the_scores_are_plain_log_errors():
    data = wandering_runs(1)
    result = forecast.fit(data)
    smoothed = np.log(data["run"]).ewm(alpha=0.3, adjust=False).mean().shift()
    error = (smoothed - np.log(data["run"]))[3:].abs().mean()
    assert estimate(result, "log_error", candidate="smoother")["estimate"] == pytest.approx(
        error, rel=0.002
    )
    past = result["series"].query("selected and quantity == 'forecast'").dropna(subset="observed")
    misses = np.log(past["estimate"] / past["observed"])
    terms = result["estimates"].query("selected").set_index("term")["estimate"]
    assert terms[["log_error", "log_bias"]].tolist() == pytest.approx(
        [misses.abs().mean(), misses.mean()]
    )
    assert terms["log_skill"] == pytest.approx(1 - misses.abs().mean() / error, abs=0.002)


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


def test_a_forecast_does_not_depend_on_the_unit():
    data = runs(noise=0.3)[0]
    data.loc[data["year"] == 1990, ["fish", "run"]] = 0
    millions = data.assign(**{name: data[name] / 1e6 for name in ("fish", "run", "spawners")})
    ours, theirs = (
        forecast.fit(rows)["series"].query("quantity == 'forecast'")[["estimate", "lower", "upper"]]
        for rows in (millions, data)
    )
    np.testing.assert_allclose(ours * 1e6, theirs, rtol=1e-6)


def test_ages_given_as_shares_are_scaled_to_the_run():
    data = runs()[0]
    first, second = (
        estimate(forecast.fit(rows), "forecast", selected=True)["estimate"]
        for rows in (data, data.eval("fish = fish / run"))
    )
    assert first == pytest.approx(second)


def test_a_blank_age_is_not_a_zero():
    data = runs()[0]
    year = data["year"] == 2015
    blank, unaged = (
        forecast.fit(data.assign(fish=data["fish"].mask(rows)))
        for rows in (year & (data["age"] == 4), year)
    )
    assert blank.tables == unaged.tables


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
    assert (
        f"{terms.loc['skill', 'estimate']:.0%} less error"
        in verdicts(result, "record")["detail"].item()
    )
    error, skill = terms.loc[["log_error", "log_skill"], "estimate"]
    assert f"was {error:.2f}, against {error / (1 - skill):.2f} for a simple smoother" in headline(
        result
    )
    past = (
        result["series"]
        .query("selected and quantity == 'forecast_80'")
        .dropna(subset=["observed", "upper"])
    )
    held = past["observed"].between(past["lower"], past["upper"])
    assert f"held in {held.sum()} of {len(held)} years" in headline(result)
    assert terms.loc["coverage_80", "estimate"] == pytest.approx(held.mean())
    assert "clearly better for 1 and clearly worse for 0" in forecast.MODEL.summarise(
        result["verdicts"].assign(fit_id="a")
    )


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
    simple = "term == 'rank' and candidate not in ('dynamic', 'smoother')"
    ranks = result["estimates"].query(simple).sort_values("estimate")["candidate"]
    assert result["candidates"].set_index("candidate").loc[ranks, "weight"].is_monotonic_decreasing
    past = (
        result["series"]
        .query("selected and quantity == 'forecast'")
        .dropna(subset="observed")[-15:]
    )
    error = np.sqrt(np.mean(np.log(past["observed"] / past["estimate"]) ** 2))
    for term, quantile in (("forecast", 0.975), ("forecast_80", 0.9)):
        row = estimate(result, term, selected=True)
        narrower = min(row["upper"] / row["estimate"], row["estimate"] / row["lower"])
        assert np.log(narrower) == pytest.approx(stats.t.ppf(quantile, 15) * error, rel=0.02)


@pytest.mark.parametrize("share", [0.0, 0.6])
def test_the_ricker_is_no_candidate_where_many_fish_come_from_hatcheries(share):
    result = forecast.fit(runs()[0].assign(hatchery_share=share))
    assert ("ricker" in set(result["candidates"]["candidate"])) == (share == 0)
    assert ("60% has lately been hatchery fish" in headline(result)) == (share > 0)
