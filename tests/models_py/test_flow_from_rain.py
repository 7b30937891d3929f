from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from flows.fitting.reconstruct import reconstruct_series
from models_py.flow_from_rain import Options, fit
from tests.simulations.juveniles import creek
from tests.support import estimate, frame, load, write
from warehouse.settings.covariates import FlowModel

FEW_LAGS = Options(rain_lags=3)


def get_headline(result):
    (headline,) = result["verdicts"].query("subject == 'finding'")["detail"]
    return headline


def test_the_flow_model_recovers_its_lambda_and_lag_weights():
    random, dates = np.random.default_rng(1), pd.date_range("2000-01-01", "2009-12-31")
    rain, weights = random.gamma(0.6, 8, len(dates)), np.array([0.12, 0.16, 0.08, 0.03])
    flow = special.inv_boxcox(
        -1 + np.convolve(rain, weights)[: len(dates)] + random.normal(0, 0.2, len(dates)), 0.4
    )
    data = pd.DataFrame(
        {"date": dates, "rain": rain, "flow": np.where(dates.year < 2008, flow, np.nan)}
    )
    result = fit(data, options=Options(rain_lags=3, seasons={"wet": ("10-01", "03-31")}))
    assert estimate(result, "lambda")["estimate"] == pytest.approx(0.4, abs=0.02)
    assert [estimate(result, f"rain_lag_{k}")["estimate"] for k in range(4)] == pytest.approx(
        weights, abs=0.005
    )
    assert estimate(result, "held_out_nse")["estimate"] > 0.95
    days = result["days"].set_index(pd.to_datetime(result["days"]["date"]))["value"]
    assert (set(days.index.year), set(days.index.month)) == ({2008, 2009}, {10, 11, 12, 1, 2, 3})
    assert days.mean() == pytest.approx(pd.Series(flow, dates)[days.index].mean(), rel=0.02)


def test_the_flow_model_takes_nullable_columns():
    random = np.random.default_rng(1)
    rain = random.gamma(0.6, 8, 200)
    flow = 1 + 0.1 * rain + random.random(200)
    rain[20] = flow[150:] = np.nan
    data = pd.DataFrame(
        {"date": pd.date_range("2000-01-01", periods=200), "rain": rain, "flow": flow}
    )
    ours, theirs = (
        fit(rows, options=Options(rain_lags=1)) for rows in (data.convert_dtypes(), data)
    )
    assert ours.tables == theirs.tables


def test_a_storm_beyond_any_gauged_is_bounded_and_flagged():
    data = creek(np.random.default_rng(1), storm_mm=230)
    result = fit(data, options=FEW_LAGS)
    days = result["days"].set_index("date")
    assert days.at["2009-07-01", "value"] == pytest.approx(2 * data["flow"].max())
    flagged = days.index[days["is_extrapolated"]]
    assert set(pd.date_range("2009-07-01", periods=4).strftime("%F")) <= set(flagged)
    assert len(flagged) <= 6
    assert any("2009-07-01 to 2009-07-04" in warning for warning in result.warnings)
    assert f"fills 731 ungauged days, with {len(flagged)} flagged" in get_headline(result)


def test_a_storm_a_little_beyond_the_gauged_is_bounded_in_proportion():
    data = creek(np.random.default_rng(1), storm_mm=110)
    day = fit(data, options=FEW_LAGS)["days"].set_index("date").loc["2009-07-01"]
    assert day["is_extrapolated"]
    assert data["flow"].max() < day["value"] < 1.9 * data["flow"].max()
    assert day["value"] == pytest.approx(3 + 0.5 * 0.5 * 110, rel=0.4)


def test_weather_colder_than_any_gauged_is_bounded_and_flagged():
    random = np.random.default_rng(1)
    data = creek(random, n_years=3, n_gauged=2)
    data["temperature"] = random.uniform(0, 10, len(data))
    data["flow"] += 0.5 * data["temperature"].shift(1)
    data.loc[data["date"] == "2002-02-01", "temperature"] = -60
    result = fit(data, options=Options(rain_lags=3, temperature_lags=1))
    assert estimate(result, "temperature_lag_1")["lower"] > 0
    day = result["days"].set_index("date").loc["2002-02-02"]
    assert day["is_extrapolated"]
    assert data["flow"].min() < day["value"] < data["flow"].median()


def test_many_flagged_days_are_counted_after_the_first_few():
    data = creek(np.random.default_rng(1), n_years=3, n_gauged=2)
    data.loc[(data["date"].dt.year == 2002) & (data["date"].dt.day == 15), "rain"] = 300
    (warning,) = (text for text in fit(data, options=FEW_LAGS).warnings if "beyond" in text)
    assert "2002-01-15 to" in warning
    assert "2002-12-15" not in warning
    assert "later days" in warning


def lagged(data):
    """The design of FEW_LAGS, with the days that have all of it."""
    design = np.column_stack([np.ones(len(data)), *(data["rain"].shift(k) for k in range(4))])
    return design[3:], data[3:]


def mean_flow(design, flow, new_design):
    """By SciPy and NumPy: lambda on a grid, and the mean over 40 residual quantiles. No bound."""

    def fitted(power):
        values = special.boxcox(flow, power)
        weights = np.linalg.lstsq(design, values)[0]
        residuals = values - design @ weights
        density = stats.norm.logpdf(residuals, 0, residuals.std()) + (power - 1) * np.log(flow)
        return density.sum(), power, weights, residuals

    _, power, weights, residuals = max(map(fitted, np.linspace(0, 1, 101)), key=lambda one: one[0])
    errors = np.percentile(residuals, np.arange(1.25, 100, 2.5))
    return special.inv_boxcox((new_design @ weights)[:, None] + errors, power).mean(axis=1)


@pytest.fixture(scope="module")
def ordinary():
    """Rain is held to 20 mm, so that hardly any day is beyond the gauged."""
    random = np.random.default_rng(1)
    data = creek(random, n_years=4, n_gauged=3, persistence=0.8)
    data = data.assign(rain=data["rain"].clip(upper=20))
    return data, fit(data, options=FEW_LAGS)


def test_the_regression_against_statsmodels(ordinary):
    from statsmodels.regression.linear_model import OLS

    data, result = ordinary
    design, days = lagged(data.dropna())
    power = estimate(result, "lambda")["estimate"]
    theirs = OLS(special.boxcox(days["flow"].to_numpy(), power), design).fit(
        cov_type="HAC", cov_kwds={"maxlags": 30, "use_correction": True}, use_t=True
    )
    rows = result["estimates"].set_index("term").loc["intercept":"rain_lag_3"]
    np.testing.assert_allclose(
        rows[["estimate", "std_error", "lower", "upper", "p_value"]].astype(float),
        np.column_stack([theirs.params, theirs.bse, theirs.conf_int(), theirs.pvalues]),
        rtol=1e-6,
    )
    log_likelihood = theirs.llf + (power - 1) * np.log(days["flow"]).sum()
    scores = {
        "log_likelihood": log_likelihood,
        "aic": 2 * 7 - 2 * log_likelihood,
        "n_observations": len(days),
        "r_squared": theirs.rsquared,
    }
    assert result["candidates"].iloc[0][list(scores)].to_dict() == pytest.approx(scores)
    durbin_watson = (np.diff(theirs.resid) ** 2).sum() / theirs.ssr
    tests = result["diagnostics"].set_index("statistic")["value"]
    assert tests["durbin_watson"] == pytest.approx(durbin_watson)


def test_ordinary_days_the_skill_and_the_yearly_means_against_an_unbounded_fit(ordinary):
    data, result = ordinary
    design, days = lagged(data)
    flow, years = days["flow"].to_numpy(), days["date"].dt.year.to_numpy()
    predicted = np.empty(len(days))
    for year in np.unique(years):
        others = (years != year) & (years < 2003)
        predicted[years == year] = mean_flow(design[others], flow[others], design[years == year])
    assert result["days"]["is_extrapolated"].mean() < 0.01
    np.testing.assert_allclose(result["days"]["value"], predicted[years == 2003], rtol=0.01)
    squares = np.nanmean((flow - predicted) ** 2)
    skill = estimate(result, "held_out_nse")["estimate"]
    assert skill == pytest.approx(1 - squares / np.nanvar(flow), abs=0.002)
    assert estimate(result, "held_out_rmse")["estimate"] == pytest.approx(squares**0.5, rel=0.002)
    assert f"{skill:.0%} in all_year" in get_headline(result)
    means = pd.DataFrame({"observed": flow, "estimate": predicted}).groupby(years).mean()
    np.testing.assert_allclose(
        result["series"][["year", "observed", "estimate"]].astype(float),
        means.reset_index(),
        atol=0.01,
    )


@pytest.mark.parametrize(
    ("simulated", "words"),
    [
        ({"n_gauged": 3, "runoff": 0, "persistence": 0.9}, "does not predict flow"),
        ({"n_gauged": 1}, "cannot tell"),
    ],
)
def test_a_model_without_skill_or_without_a_test_gives_no_figure(simulated, words):
    data = creek(np.random.default_rng(1), n_years=4, **simulated)
    headline = get_headline(fit(data, options=FEW_LAGS))
    assert words in headline
    assert "%" not in headline


def test_a_few_days_of_a_second_year_are_no_test():
    data = creek(np.random.default_rng(1), n_years=3, n_gauged=2)
    data.loc[data["date"] > "2001-01-05", "flow"] = np.nan
    assert "cannot tell" in get_headline(fit(data, options=FEW_LAGS))


def test_one_headline_covers_every_season():
    data = creek(np.random.default_rng(1), n_years=4, n_gauged=3)
    is_late = data["date"].dt.month > 6
    data.loc[is_late, "flow"] *= (5 / data["truth"] * data["truth"].to_numpy()[::-1])[is_late]
    seasons = {"brief": ("01-01", "01-02"), "early": ("01-03", "06-30"), "late": ("07-01", "12-31")}
    headline = get_headline(fit(data, options=Options(rain_lags=3, seasons=seasons)))
    for words in ("% in early.", "In late, the weather does not predict", "to fit brief."):
        assert words in headline


def test_rain_that_never_varies_is_explained():
    data = creek(np.random.default_rng(1), n_years=4, n_gauged=3).assign(rain=0.0)
    result = fit(data, options=FEW_LAGS)
    assert estimate(result, "rain_lag_0")["flag"] == "not identified"
    assert "does not predict" in get_headline(result)
    assert result["days"]["value"].tolist() == pytest.approx([data["flow"].mean()] * 365, rel=0.02)


@pytest.mark.parametrize("is_fitted", [True, False])
def test_flagged_days_are_stored_beside_the_gauged(tmp_path, is_fitted):
    data = creek(np.random.default_rng(1), n_years=3, n_gauged=2, storm_mm=230)
    rows = data.melt("date", ["rain", "flow"], var_name="series").dropna()
    load(write(tmp_path, {"inbox/environment/creek.csv": rows.to_csv(index=False)}))

    def fit_units(units):
        if is_fitted:
            units[0].fit.tables = fit(units[0].data, options=units[0].options).tables

    fitter = SimpleNamespace(reuse=lambda unit: False, fit=fit_units)
    with duckdb.connect(tmp_path / "warehouse.duckdb") as connection:
        reconstruct_series(
            connection, "filled", FlowModel(flow="flow", rain="rain", rain_lags=3), fitter
        )
    days = frame(tmp_path, "from raw.reconstructed").set_index("date")
    assert len(days) == 731 + 365 * is_fitted
    assert not days.loc[~days["is_reconstructed"], "is_extrapolated"].any()
    assert (pd.Timestamp("2002-07-01") in days.index[days["is_extrapolated"]]) == is_fitted
