"""How far a run may fall from its forecast, and so the chance that it meets its goal."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from models_py import forecast
from models_py.forecast.intervals import RunDistribution
from tests.simulations.runs import runs, wandering_runs, yearly
from tests.support import estimate, headline


def log_ends(errors):
    """The 80% interval about a forecast of 1 that follows these log errors."""
    sizes = np.append(np.exp(errors), np.nan)
    distribution = RunDistribution.from_errors(np.ones(len(sizes)), sizes, window=15, offset=1e-9)
    return np.log([ends[-1] for ends in distribution.interval(0.8).values()])


def test_an_interval_widens_only_on_the_side_to_which_recent_errors_run():
    mixed, quantile = np.tile([0.5, -0.5], 10), stats.t.ppf(0.9, 15)
    assert log_ends(mixed) == pytest.approx([-0.5 * quantile, 0.5 * quantile])
    falling, widened = np.append(mixed, [-0.5] * 5), 0.5 + 0.5 - 0.5 / np.sqrt(5)
    assert log_ends(falling) == pytest.approx([-widened * quantile, 0.5 * quantile])
    assert log_ends(-falling) == pytest.approx(-log_ends(falling)[::-1])
    assert np.isnan(log_ends(mixed[:3])).all()


def test_intervals_and_chances_of_the_goal_hold_on_simulated_runs():
    rows = []
    for seed in range(150):
        series = forecast.fit(wandering_runs(seed))["series"]
        past = series.query("selected and quantity == 'forecast_80'").dropna(subset="observed")
        run = RunDistribution.from_errors(*past[["estimate", "observed"]].to_numpy().T, 15, 20.0)
        rows.append(past.assign(chance=run.chance_of_at_least(22_000)).dropna(subset="upper"))
    years = pd.concat(rows)
    assert 0.77 <= years["observed"].between(years["lower"], years["upper"]).mean() <= 0.84
    bands = years.assign(met=years["observed"] >= 22_000).groupby(pd.qcut(years["chance"], 4))
    np.testing.assert_allclose(bands["met"].mean(), bands["chance"].mean(), atol=0.07)


@pytest.mark.parametrize(("end", "chance"), [("lower", 0.9), ("estimate", 0.5), ("upper", 0.1)])
def test_the_chance_of_the_goal_and_the_surplus_agree_with_the_interval(end, chance):
    data = wandering_runs(1)
    plain = forecast.fit(data)
    assert "p_goal" not in set(plain["estimates"]["term"])
    run = estimate(plain, "forecast_80", selected=True)[["estimate", "lower", "upper"]]
    result = forecast.fit(data.assign(goal_lower=run[end]))
    assert estimate(result, "p_goal")["estimate"] == pytest.approx(chance)
    surplus = estimate(result, "surplus_80")[run.index]
    assert surplus.tolist() == pytest.approx((run - run[end]).clip(lower=0).tolist())
    assert f"is {chance:.0%}" in headline(result)
    assert ("no surplus" in headline(result)) == (end != "lower")
    assert "Before any harvest" in headline(result)


def test_no_chance_is_given_without_an_interval_and_an_unknown_harvest_is_said():
    data = wandering_runs(1).assign(goal_lower=20_000)
    short = forecast.fit(data[-6:], options=forecast.Options(min_years=6))
    assert "p_goal" not in set(short["estimates"]["term"])
    assert "cannot be told" in headline(short)
    assert "With fishing as in past years" in headline(
        forecast.fit(data.assign(is_harvest_unknown=True))
    )


def width(result):
    row = estimate(result, "forecast_80", selected=True)
    return np.log(row["upper"] / row["lower"])


def test_a_run_whose_catch_is_not_in_yet_is_not_taken_for_a_small_run():
    whole = wandering_runs(1).assign(goal_lower=20_000, is_harvest_unknown=False)
    results = []
    for share in (0.4, 0.01):
        data = whole.copy()
        data.loc[39, ["run", "is_harvest_unknown"]] = share * data.loc[39, "run"], True
        results.append(forecast.fit(data))
    assert results[0].tables == results[1].tables
    assert headline(results[0]).startswith("The 2021 run")
    assert "Before any harvest" in headline(results[0])
    assert results[0].warnings == ["The runs of 2020 lack their harvest, so they are not used."]
    mixed = forecast.fit(whole.assign(is_harvest_unknown=whole["year"] > 2016))
    assert "p_goal" not in set(mixed["estimates"]["term"])


def test_an_interval_is_wider_when_the_last_runs_ages_are_not_in():
    data = runs()[0]
    unaged = data.assign(fish=data["fish"].mask(data["year"] == 2015))
    ageless = data.drop_duplicates("year")[["year", "run", "spawners"]]
    assert width(forecast.fit(unaged)) > 2 * width(forecast.fit(data))
    assert width(forecast.fit(unaged)) == pytest.approx(width(forecast.fit(ageless)), rel=0.15)


def test_each_line_of_pink_salmon_has_its_own_interval():
    random = np.random.default_rng(1)
    sizes = np.column_stack([random.lognormal(12, 0.3, 20), random.lognormal(6, 1.5, 20)]).ravel()
    both = yearly(sizes, species="pink")
    alone = forecast.fit(both[::2])
    zeros = forecast.fit(both.assign(run=sizes * np.tile([1, 0], 20)))
    for result in (forecast.fit(both), zeros):
        assert width(result) == pytest.approx(width(alone), rel=0.1)
    errors = [estimate(one, "log_error", selected=True)["estimate"] for one in (zeros, alone)]
    assert errors[0] == pytest.approx(errors[1], rel=0.15)
