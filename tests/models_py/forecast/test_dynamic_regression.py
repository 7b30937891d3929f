"""The dynamic regression, and the age classes that it rests on."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_py import forecast
from models_py.forecast import kalman
from tests.simulations.runs import european_runs, runs, yearly
from tests.support import estimate


def predict_by_conditioning(y, x, prior_mean, prior_sd):
    """The filter's plain twin: it writes out the covariance of all years, and conditions a normal on it."""
    t = np.arange(len(y))
    shared, apart = np.minimum.outer(t, t), np.abs(np.subtract.outer(t, t))
    known, mean = np.flatnonzero(np.isfinite(y[:-1])), x @ prior_mean
    predictions, squares = [], []
    for drift in (0.002, 0.02, 0.1):
        covariance = 1e4 + drift * shared + 0.1 / 0.75 * 0.5**apart + 0.25 * np.eye(len(y))
        covariance += (x * prior_sd**2) @ x.T * (1 + 0.02 * shared)

        def predict(year, covariance=covariance):
            past = known[known < year]
            weights = np.linalg.solve(covariance[np.ix_(past, past)], covariance[past, year])
            return mean[year] + weights @ (y - mean)[past]

        errors = np.array([y[year] - predict(year) for year in known[1:]])
        predictions.append(predict(t[-1]))
        squares.append(errors[::-1] ** 2 @ 0.93 ** np.arange(len(errors)))
    return np.average(predictions, weights=1 / np.array(squares))


@settings(max_examples=30)
@given(seed=st.integers(0, 10_000), n_years=st.integers(3, 30), n_predictors=st.integers(1, 4))
def test_the_filter_agrees_with_conditioning_a_normal(seed, n_years, n_predictors):
    random = np.random.default_rng(seed)
    x, y = random.normal(size=(n_years, n_predictors)), random.normal(size=n_years)
    y[2:][random.random(n_years - 2) < 0.2] = np.nan
    priors = random.normal(0.3, 0.2, n_predictors), random.uniform(0.1, 0.4, n_predictors)
    assert kalman.predict_last(y, x, *priors) == pytest.approx(
        predict_by_conditioning(y, x, *priors), abs=1e-6
    )


def test_a_missing_predictor_gets_its_recent_mean():
    x = np.array([[np.nan, 9, 1, 2, 3, 4, 5, np.nan], [np.nan] * 8]).T
    filled = np.array([3.8, 9, 1, 2, 3, 4, 5, 3])
    np.testing.assert_allclose(kalman.fill_and_centre(x).T, [filled - filled.mean(), np.zeros(8)])


def error_of(result, method="dynamic"):
    return estimate(result, "log_error", candidate=method)["estimate"]


def test_european_ages_are_kept_apart_and_forecast_better_than_their_totals():
    gains = []
    for seed in range(4):
        data, _ = european_runs(seed)
        totals = data.groupby(["year", "run", "total_age"], as_index=False)["fish"].sum()
        apart, summed = (
            forecast.fit(data),
            forecast.fit(totals.rename(columns={"total_age": "age"})),
        )
        gains.append(error_of(apart) / error_of(summed))
        assert error_of(apart, "sibling") == pytest.approx(error_of(summed, "sibling"))
    assert np.mean(gains) < 0.75


def test_the_forecast_is_split_by_total_and_by_european_age():
    data, strength = european_runs()
    result = forecast.fit(data)
    terms = result["estimates"].query("selected").set_index("term")["estimate"]
    for prefix in ("forecast_age_", "forecast_european_age_"):
        assert terms.filter(like=prefix).sum() == pytest.approx(terms["forecast"])
    assert terms["forecast_european_age_1.3"] + terms["forecast_european_age_2.2"] == pytest.approx(
        terms["forecast_age_5"]
    )
    assert terms["forecast_european_age_2.3"] == pytest.approx(0.58 * strength[2010, 2], rel=0.3)


def test_european_ages_may_be_numbers_and_a_whole_one_is_then_a_jack():
    data = european_runs()[0]
    data["age"] = data["age"].replace({"1.1": "1.0"})
    assert forecast.fit(data).tables == forecast.fit(data.astype({"age": float})).tables
    totals = runs()[0]
    assert forecast.fit(totals).tables == forecast.fit(totals.astype({"age": float})).tables


@pytest.mark.parametrize(
    ("ages", "message"),
    [
        (["1.3", "old"], "'old' is neither"),
        ([1.25, 4], "1.25 is neither"),
        ([4, 4], "more than one"),
    ],
)
def test_an_age_that_cannot_be_used_is_refused(ages, message):
    with pytest.raises(ValueError, match=message):
        forecast.fit(pd.DataFrame({"year": 2000, "run": 10, "fish": 5, "age": ages}))


def test_runs_since_the_last_ages_still_move_the_forecast():
    data = runs(noise=0.3)[0]
    late = data["year"] > 2007
    fallen = pd.concat(
        [data[~late], data[late].drop_duplicates("year")[["year", "run"]].eval("run = run / 30")]
    )
    forecasted = estimate(forecast.fit(fallen), "forecast", selected=True)["estimate"]
    assert forecasted == pytest.approx(fallen["run"].tail(8).median(), rel=0.6)


def test_an_age_that_a_brood_table_does_not_yet_have_is_unknown_and_not_zero():
    data = runs(shares={3: 0.005, 4: 0.9, 5: 0.095})[0]
    data = data.query("year < 2015 or age > 3")
    usual = np.exp(10) * 0.9
    sampled, supplied = (
        estimate(forecast.fit(data.assign(is_from_broods=flag)), "forecast_age_4")["estimate"]
        for flag in (False, True)
    )
    assert sampled < usual / 3
    assert usual / 2 < supplied < usual * 2


def test_a_cycle_is_forecast_and_a_stock_without_one_is_not_harmed():
    noise = np.random.default_rng(1).lognormal(0, 0.3, 48)
    cyclic = forecast.fit(yearly(np.tile([2e6, 2e5, 900, 100], 12) * noise))
    assert estimate(cyclic, "forecast", selected=True)["estimate"] == pytest.approx(2e6, rel=0.5)
    late = cyclic["series"].query("quantity == 'forecast' and year >= 1997")
    errors = np.log(late["estimate"] / late["observed"]).abs().groupby(late["candidate"]).mean()
    assert errors["combined"] < 1.25 * errors["cycle"] < errors["smoother"] / 5
    steady = forecast.fit(yearly(1e4 * noise))
    assert error_of(steady, "combined") < 0.85 * error_of(steady, "cycle")


def test_the_other_line_of_pink_salmon_does_not_move_a_forecast():
    sizes = np.random.default_rng(1).lognormal(10, 0.4, 30)
    first, second = (
        estimate(
            forecast.fit(yearly(sizes * np.tile([1, factor], 15), species="pink")),
            "forecast",
            candidate="dynamic",
        )["estimate"]
        for factor in (1, 0.01)
    )
    assert first == pytest.approx(second)
