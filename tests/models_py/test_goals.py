import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from models_py import drift
from models_py.statistics import standardise, with_intercept
from models_py.stock_recruit import Options, fit
from tests.models_py.test_stock_recruit import simulated
from tests.support import estimate


def test_the_drifting_likelihood_of_the_atsa_lab_book(shared):
    data = pd.read_csv(shared / "data/worked-examples/SalmonSurvCUI.csv")
    design = with_intercept(standardise(data["CUI.apr"].to_numpy(float)))
    start, drifts = np.array([-3.34023, -0.05388]), np.array([0.11264, 0.00564])
    height = drift.log_likelihood(
        data["year"].to_numpy(), design, data["logit.s"].to_numpy(), start, drifts, 0.15708
    )
    assert height == pytest.approx(-40.038, abs=5e-4)


def drifting():
    data = simulated(7, n=45).drop([10, 11, 30])
    return data.assign(recruits=data["recruits"] * np.exp(-0.04 * (data["brood_year"] - 1980)))


def test_the_random_walk_ricker_agrees_with_a_kalman_smoother():
    data = drifting()
    walk = drift.fit_drifting_intercept(
        data["brood_year"].to_numpy(),
        with_intercept(-data["spawners"]),
        np.log(data["recruits"] / data["spawners"]).to_numpy(),
    )
    start, beta = walk.regression.coefficients
    level = pd.Series(walk.response + beta * data["spawners"].to_numpy(), data.index).reindex(
        range(45)
    )

    def kalman(noise, step):
        model = sm.tsa.UnobservedComponents(level.to_numpy(), "local level", loglikelihood_burn=0)
        model.ssm.initialize_known(np.array([start]), np.array([[step]]))
        return model.smooth([noise, step])

    step = walk.ratio * walk.noise
    twin = kalman(walk.noise, step)
    path, _, variance = walk.intercepts(walk.years)
    assert walk.log_likelihood == pytest.approx(twin.llf)
    np.testing.assert_allclose(path, twin.smoothed_state[0, data.index])
    np.testing.assert_allclose(variance * walk.noise, twin.smoothed_state_cov[0, 0, data.index])
    assert all(
        kalman(walk.noise * a, step * b).llf < twin.llf
        for a, b in ((1.05, 1), (0.95, 1), (1, 1.05), (1, 0.95))
    )


def test_drifting_productivity_gives_the_latest_reference_points():
    latest = estimate(fit(drifting()), "ln_alpha", candidate="ricker_random_walk")
    assert latest["lower"] < 1.5 - 0.04 * 44 < latest["upper"] < 0.6


def test_with_much_data_the_goal_is_the_range_that_gives_the_yield():
    result = fit(simulated(1, n=4000), options=Options(forms="ricker"))
    spawners = np.arange(1, 15_000)
    surplus = spawners * np.expm1(1.5 - 1e-4 * spawners)
    for share in (90, 70):
        enough = spawners[surplus >= share / 100 * surplus.max()]
        ends = [estimate(result, f"goal_{end}_{share}")["estimate"] for end in ("lower", "upper")]
        assert ends == pytest.approx([enough[0], enough[-1]], rel=0.03)


@pytest.mark.parametrize(
    ("recent", "status", "goal"),
    [(700, "red", "below"), (3000, "amber", "within"), (9000, "green", "above")],
)
def test_status_is_the_last_generations_geometric_mean(recent, status, goal):
    latest = pd.DataFrame(
        {"brood_year": [2010, 2011, 2012], "spawners": [recent / 2, recent, recent * 2]}
    )
    data = pd.concat([simulated(1), latest]).assign(
        species="coho", goal_lower=2000, goal_upper=5000
    )
    result = fit(data, options=Options(forms="ricker"))
    assert estimate(result, "recent_spawners")["estimate"] == pytest.approx(recent)
    assert result["verdicts"]["verdict"].tolist() == [status, goal]
    assert (estimate(result, "p_above_s_gen")["estimate"] > 0.5) == (status != "red")


@pytest.mark.parametrize(("top", "more", "percentiles", "warning"), [
    (2000, {"cv": 0.3}, (20, 60), None), (2000, {"cv": 0.05}, (15, 65), None),
    (2000, {"is_weir_count": True}, (15, 65), None), (600, {"harvest_rate": 0.5}, (5, 65), "Harvest averages 50%"),
    (300, {}, (5, 65), "less than fourfold"),
])  # fmt: skip
def test_percentile_goals(top, more, percentiles, warning):
    data = pd.DataFrame(
        {
            "brood_year": range(2000, 2021),
            "spawners": np.linspace(100, top, 21),
            "recruits": np.nan,
            **more,
        }
    )
    result = fit(data)
    ends = [estimate(result, f"goal_{end}")["estimate"] for end in ("lower", "upper")]
    assert ends == pytest.approx([100 + (top - 100) * p / 100 for p in percentiles])
    assert len(result.warnings) == 1 + bool(warning)
    assert (warning or "escapement alone") in result.warnings[0]
