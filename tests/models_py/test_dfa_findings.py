"""What the factor model claims, and the figures around its claims."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from models_py.dfa import Options, fit
from models_py.dfa.findings import FindingsJob, report_findings
from models_py.dfa.forecasts import one_step_ahead
from models_py.dfa.likelihood import Likelihood, Solution, Spec
from models_py.dfa.panel import build_panel
from models_py.result import Result
from tests.models_py.test_dfa import SMALL, dense_covariance, simulated
from tests.simulations.panels import as_broods, panel
from tests.support import estimate, headline, verdicts

QUICK = Options(trends=1, starts=2, forecast_years=0)


def sharing(seed, **how):
    built = build_panel(panel(seed, **how)[0], None, QUICK, Result())
    return verdicts(report_findings(FindingsJob(built, QUICK)), "sharing").iloc[0]


@pytest.mark.parametrize("how", [{"own_phi": 0.6}, {"own_trends": 0.7}])
def test_independent_autocorrelated_stocks_share_nothing(how):
    assert sum(sharing(seed, **how)["verdict"] == "supported" for seed in range(20)) <= 2


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"years": 0.8}, "told, in single years"),
        ({"trend": 0.6}, "told, in lasting trends"),
        ({"trend": 0.8, "years": 0.7}, "both"),
    ],
)
def test_what_is_shared_is_placed_in_trends_or_single_years(how, words):
    found = [sharing(seed, **how) for seed in range(8)]
    assert sum(row["verdict"] == "supported" for row in found) >= 7
    assert sum(words in row["detail"] for row in found) >= 6


def test_stocks_that_share_single_years_get_no_trend():
    data = panel(1, years=0.8)[0]
    result = fit(data, options=QUICK)
    best = result["candidates"].query("selected").iloc[0]
    assert json.loads(best["spec"]) == {"trends": 0, "errors": "equal_varcov", "covariates": []}
    table = np.log(data.pivot(index="brood_year", columns="stock", values="recruits"))
    correlations = table.corr().to_numpy()
    share = np.linalg.eigvalsh(correlations)[-1] / 6
    assert estimate(result, "first_component_share")["estimate"] == pytest.approx(share)
    assert f"holds {share:.0%} of the variation" in headline(result)
    covariance = 29 / 30 * correlations[np.triu_indices(6, 1)].mean()
    assert estimate(result, "covariance", selected=True)["estimate"] == pytest.approx(
        covariance, rel=1e-3
    )
    twin = stats.multivariate_normal(cov=np.where(np.eye(6), 29 / 30, covariance))
    assert best["log_likelihood"] == pytest.approx(
        twin.logpdf(stats.zscore(table, ddof=1)).sum(), abs=1e-3
    )


def test_stocks_with_no_years_in_common_cannot_be_told_to_share():
    data = panel(1, years=0.8, count=2)[0].query("(stock == 'S0') == (brood_year < 1995)")
    assert "too few years in common" in headline(fit(data, options=QUICK))


def test_pink_lines_are_two_walks():
    random = np.random.default_rng(1)
    data = as_broods(random.normal(size=(3, 13)), species="pink")
    built = build_panel(data, None, Options(), Result())
    model = Likelihood.from_panel(Spec(2, "diagonal_unequal", ()), built)
    theta = random.uniform(0.3, 0.9, len(model.scale))
    z, _, r = model.unpack(theta)
    lines = built.y[:, ::2], built.y[:, 1::2]
    covariance = linalg.block_diag(*(dense_covariance(z, r, y.shape[1]) for y in lines))
    values = np.concatenate([y.T.ravel() for y in lines])
    log_likelihood, gradient = model.evaluate(theta)
    assert log_likelihood == pytest.approx(stats.multivariate_normal(cov=covariance).logpdf(values))
    steps = 1e-6 * np.eye(len(theta))
    slopes = [(model.evaluate(theta + h)[0] - model.evaluate(theta - h)[0]) / 2e-6 for h in steps]
    np.testing.assert_allclose(gradient, slopes, rtol=1e-5, atol=1e-5)
    line_covariance = dense_covariance(z, r, 7)
    expected = line_covariance[-3:, :-3] @ np.linalg.solve(line_covariance[:-3, :-3], values[:18])
    np.testing.assert_allclose(
        one_step_ahead(Solution(model.spec, 0, theta, True), built)[:, -1], expected
    )


def test_pink_lines_that_part_ways_are_each_followed():
    random, slope = np.random.default_rng(1), np.linspace(-2, 2, 30) * np.tile([1, -1], 15)
    data = as_broods(slope + random.normal(0, 0.3, (4, 30)), species="pink")
    trend = fit(data, options=QUICK)["series"].query("quantity == 'trend_1'")
    assert np.corrcoef(trend["estimate"], slope)[0, 1] > 0.95
    assert (trend["brood_line"] == np.where(trend["year"] % 2, "odd", "even")).all()
    odd_only = fit(data.query("brood_year % 2 == 1"), options=QUICK)["series"]
    assert set(odd_only["year"] % 2) == {1}


@pytest.fixture(scope="module")
def planted():
    data, covariates, _ = simulated()
    return fit(data, covariates, SMALL)


def test_each_covariates_weight_is_that_of_the_models_that_have_it(planted):
    rows = planted["candidates"]
    weights = np.exp((rows["aicc"].min() - rows["aicc"]) / 2)
    for name in ("driver", "noise"):
        summed = weights[rows["candidate"].str.contains(name)].sum() / weights.sum()
        assert estimate(planted, f"weight_{name}")["estimate"] == pytest.approx(summed)
    assert verdicts(planted, "effect")["verdict"].tolist() == ["supported", "not supported"]


def test_the_forecast_errors_follow_from_the_forecasts(planted):
    series = planted["series"].query("stock == 'A'")
    papers = series.query("quantity == 'forecast_all_years_fit'")
    y = series.query("quantity == 'fitted'")["observed"].to_numpy()
    terms = (
        planted["estimates"]
        .query("stock == 'A'")
        .drop_duplicates("term")
        .set_index("term")["estimate"]
    )
    assert terms["rmse_model"] == pytest.approx(
        np.sqrt(np.mean((papers["observed"] - papers["estimate"]) ** 2))
    )
    assert terms["rmse_last_value"] == pytest.approx(np.sqrt(np.mean(np.diff(y) ** 2)))
    assert terms["rmse_random"] == pytest.approx(np.sqrt(np.mean(y[1:] ** 2) + 1), rel=0.02)
    assert terms["rmse_model"] < terms["rmse_trends_only"]
    honest = series.query("quantity == 'forecast_honest'")
    misses = (honest["observed"] - honest["estimate"]) / simulated()[2][0]
    assert terms["honest_rmse_model"] == pytest.approx(np.sqrt(np.mean(misses**2)))


def test_the_fitted_series_is_the_loading_times_the_trend_plus_the_effect(planted):
    terms = (
        planted["estimates"]
        .query("selected == True and stock == 'A'")
        .set_index("term")["estimate"]
    )
    series, driver = planted["series"], simulated()[1]["value"][:30].to_numpy()
    trend = series.query("quantity == 'trend_1'")["estimate"].to_numpy()
    fitted = series.query("quantity == 'fitted' and stock == 'A'")
    np.testing.assert_allclose(
        fitted["estimate"], terms["loading_1"] * trend + terms["driver"] * driver
    )
    assert terms["variance"] == pytest.approx(
        pd.Series(fitted["observed"] - fitted["estimate"]).var(), rel=0.5
    )


def test_the_share_by_chance_is_that_of_independent_series():
    result = fit(panel(1)[0], options=QUICK)
    shares = [
        np.linalg.eigvalsh(np.corrcoef(y))[-1] / 6
        for y in np.random.default_rng(1).normal(size=(300, 6, 30))
    ]
    assert estimate(result, "first_component_share_by_chance")["estimate"] == pytest.approx(
        np.median(shares), rel=0.08
    )


def test_the_trends_band_is_the_dense_normals(planted):
    terms = planted["estimates"].query("selected == True").set_index("term")["estimate"]
    z, r = terms["loading_1"].to_numpy()[:, None], np.diag(terms["variance"])
    walk = dense_covariance(np.ones((1, 1)), np.zeros((1, 1)), 30)
    links = np.kron(walk, z)
    variances = np.diag(walk - links.T @ np.linalg.solve(dense_covariance(z, r, 30), links))
    trend = planted["series"].query("quantity == 'trend_1'")
    np.testing.assert_allclose(
        trend["upper"] - trend["estimate"], 1.96 * np.sqrt(variances), rtol=1e-3
    )


def test_without_trends_the_effects_and_correlations_are_those_of_regressions():
    data, table = panel(2, years=0.5, effect=1, count=3)
    options = Options(trends=0, errors="unconstrained", covariates="c0", forecast_years=0)
    result, x = fit(data, table, options), table["value"][:30].to_numpy()
    y = stats.zscore(np.log(data["recruits"].to_numpy()).reshape(3, 30), axis=1, ddof=1)
    residuals = y - np.outer(y @ x / 29, x)
    effects = result["estimates"].query("selected == True and term == 'c0'")
    np.testing.assert_allclose(effects["estimate"], y @ x / 29, atol=1e-3)
    np.testing.assert_allclose(effects["std_error"], residuals.std(axis=1) / np.sqrt(29), rtol=5e-3)
    correlations = result["correlations"].query("selected")["estimate"]
    np.testing.assert_allclose(
        correlations, np.corrcoef(residuals)[np.triu_indices(3, 1)], atol=2e-3
    )
