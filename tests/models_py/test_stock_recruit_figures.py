"""The stock-recruit model's lesser figures, each against an independent value."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from models_py.stock_recruit import Options, fit
from tests.models_py.test_goals import drifting
from tests.models_py.test_stock_recruit import simulated
from tests.support import candidate, estimate, headline, verdicts

DATA = simulated(1)
RESPONSE = np.log(DATA["recruits"] / DATA["spawners"])


@pytest.fixture(scope="module")
def result():
    return fit(DATA)


def test_the_rickers_intervals_against_statsmodels(result):
    peer = sm.OLS(RESPONSE, sm.add_constant(-DATA["spawners"])).fit()
    ends = [
        estimate(result, term, candidate="ricker")[["lower", "upper"]]
        for term in ("ln_alpha", "beta", "sigma")
    ]
    expected = [*peer.conf_int().to_numpy(), np.sqrt(peer.ssr / stats.chi2.ppf([0.975, 0.025], 28))]
    np.testing.assert_allclose(np.array(ends, float), expected)
    broods = result["series"].query("candidate == 'ricker' and quantity == 'recruits'")
    np.testing.assert_allclose(
        np.log(broods["upper"] / broods["estimate"]), 1.96 * peer.scale**0.5, rtol=1e-4
    )
    curve = result["curves"].query("candidate == 'ricker' and x > 0")
    band = peer.get_prediction(sm.add_constant(-curve["x"])).conf_int()
    np.testing.assert_allclose(
        np.log(curve[["lower", "upper"]].div(curve["x"], axis=0)), band, atol=0.03
    )


def test_phis_interval_is_about_that_of_statsmodels(result):
    peer = sm.tsa.ARIMA(RESPONSE, DATA[["spawners"]] / 1e4, order=(1, 0, 0)).fit(cov_type="approx")
    phi, error = estimate(result, "phi"), peer.bse["ar.L1"]
    assert phi["std_error"] == pytest.approx(error, rel=0.05)
    half_width = np.ptp(np.arctanh(phi[["lower", "upper"]].to_numpy(float))) / 2
    assert half_width == pytest.approx(
        stats.t.ppf(0.975, 27) * error / (1 - phi["estimate"] ** 2), rel=0.05
    )


def test_beverton_holt_against_scipy(result):
    def curve(spawners, ln_alpha, beta):
        return ln_alpha - np.log1p(beta * spawners / 1e4)

    best, covariance = optimize.curve_fit(
        curve, DATA["spawners"], RESPONSE, [2, 3], xtol=1e-12, ftol=1e-12
    )
    rows = [estimate(result, term, candidate="beverton_holt") for term in ("ln_alpha", "beta")]
    assert [row["estimate"] for row in rows] == pytest.approx(best / [1, 1e4], rel=1e-3)
    assert [row["std_error"] for row in rows] == pytest.approx(
        np.sqrt(np.diag(covariance)) / [1, 1e4], rel=1e-3
    )
    explained = 1 - np.var(RESPONSE - curve(DATA["spawners"], *best)) / np.var(RESPONSE)
    assert candidate(result, "beverton_holt")["r_squared"] == pytest.approx(explained)


def test_the_drift_and_its_sentence():
    data = drifting()
    result, label = fit(data), "ricker_random_walk"
    beta, noise, step = (
        estimate(result, term, candidate=label)["estimate"]
        for term in ("beta", "sigma", "sigma_drift")
    )
    path = result["series"].query("quantity == 'ln_alpha'")["estimate"]
    level = (np.log(data["recruits"] / data["spawners"]) + beta * data["spawners"]).reindex(
        range(45)
    )
    peer = sm.tsa.UnobservedComponents(level.to_numpy(), "local level")
    peer.ssm.initialize_known(np.array([path.iloc[0]]), np.array([[step**2]]))
    np.testing.assert_allclose(
        path, peer.smooth([noise**2, step**2]).smoothed_state[0, data.index], atol=1e-6
    )
    assert (
        f"are {np.exp(path.iloc[-1]):.2g} for the 2024 brood, against {np.exp(path.mean()):.2g} over"
        in verdicts(result, "productivity")["detail"].item()
    )


def test_a_yield_profile_is_sure_at_s_msy_and_hopeless_far_from_it(result):
    s_msy = estimate(result, "s_msy", selected=True)["estimate"]
    profile = result["curves"].query("quantity == 'yield_80'")
    chances = np.interp(np.array([0.1, 1, 2.5]) * s_msy, profile["x"], profile["estimate"])
    assert chances.tolist() == pytest.approx([0, 1, 0], abs=0.01)


def test_the_contrast_and_the_years_that_fell_short_of_the_goal():
    spawners = [*np.linspace(100, 900, 12), 300, 350, 380, 700]
    data = pd.DataFrame({"brood_year": range(2000, 2016), "spawners": spawners, "recruits": np.nan})
    result = fit(data.assign(goal_lower=400), options=Options(generation=4))
    assert estimate(result, "contrast")["estimate"] == 9
    assert headline(result).endswith("They are within the escapement goal.")
    assert "3 of 4 years fell short" in verdicts(result, "goal")["detail"].item()
