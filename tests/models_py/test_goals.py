import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from models_py import drift
from models_py.interface import Skipped
from models_py.statistics import standardise, with_intercept
from models_py.stock_recruit import Options, fit
from tests.models_py.test_stock_recruit import simulated
from tests.support import estimate, verdicts


def test_the_drifting_likelihood_of_the_atsa_lab_book(shared):
    data = pd.read_csv(shared / "data/worked-examples/SalmonSurvCUI.csv")
    design = with_intercept(standardise(data["CUI.apr"].to_numpy(float)))
    start, drifts = np.array([-3.34023, -0.05388]), np.array([0.11264, 0.00564])
    log_likelihood = drift.log_likelihood(
        data["year"].to_numpy(), design, data["logit.s"].to_numpy(), start, drifts, 0.15708
    )
    assert log_likelihood == pytest.approx(-40.038, abs=5e-4)


def drifting(decline=0.04):
    data = simulated(7, n=45).drop([10, 11, 30])
    return data.assign(recruits=data["recruits"] * np.exp(-decline * (data["brood_year"] - 1980)))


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
    assert [verdicts(result, s)["verdict"].item() for s in ("status", "goal")] == [status, goal]
    assert (estimate(result, "p_above_s_gen")["estimate"] > 0.5) == (status != "red")


@pytest.mark.parametrize(
    ("top", "more", "percentiles", "warning"),
    [
        (2000, {"cv": 0.3}, (20, 60), None),
        (2000, {"cv": 0.05}, (15, 65), None),
        (2000, {"is_weir_count": True}, (15, 65), None),
        (600, {"harvest_rate": 0.5}, (5, 65), "Harvest averages 50%"),
        (300, {}, (5, 65), "less than fourfold"),
    ],
)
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


def goal(result, label):
    return [
        estimate(result, f"goal_{end}", candidate=label)["estimate"] for end in ("lower", "upper")
    ]


def test_each_line_of_pink_salmon_has_its_own_percentile_goal():
    spawners = np.outer(np.linspace(100, 600, 11), [1, 100]).ravel()
    data = pd.DataFrame(
        {
            "brood_year": range(2000, 2022),
            "spawners": spawners,
            "recruits": np.nan,
            "species": "pink",
        }
    )
    result = fit(data)
    assert goal(result, "percentile even") == pytest.approx([125, 425])
    assert goal(result, "percentile odd") == pytest.approx([12_500, 42_500])
    assert result["candidates"].query("selected")["candidate"].item() == "percentile odd"
    with pytest.raises(Skipped, match="even years have no percentile goal: 6 were counted"):
        fit(data[:12])


def test_too_few_broods_for_a_curve_fall_back_on_percentiles():
    data = simulated(1, n=21).assign(spawners=np.linspace(100, 600, 21))
    result = fit(data.assign(recruits=data["recruits"].where(data.index < 3)))
    assert goal(result, "percentile") == pytest.approx([125, 425])
    assert "Only 3 complete broods" in result.warnings[0]
    unlimited = fit(data.assign(recruits=data["spawners"] ** 1.5), options=Options(forms="ricker"))
    assert goal(unlimited, "percentile") == pytest.approx([125, 425])


def test_a_status_that_depends_on_the_curve_is_said():
    data = pd.concat([drifting(0.03), pd.DataFrame({"brood_year": [2025], "spawners": [2200]})])
    best, plain = (
        fit(data, options=Options(generation=1, **forms))
        for forms in ({"select": "aicc"}, {"forms": "ricker"})
    )
    ours, theirs = (verdicts(result, "status")["verdict"].item() for result in (best, plain))
    assert ours != theirs
    assert any(
        f"{ours} by" in text and f"but {theirs} by the Ricker" in text for text in best.warnings
    )
    assert not any("depends on the curve" in text for text in plain.warnings)


def test_a_zero_in_the_status_mean_is_named():
    latest = pd.DataFrame({"brood_year": [2010, 2011, 2012], "spawners": [9000, 0, 9000]})
    result = fit(pd.concat([simulated(1), latest]), options=Options(forms="ricker"))
    assert estimate(result, "recent_spawners")["estimate"] == 0
    assert any("escapement of 2011 is zero" in text for text in result.warnings)


def test_nullable_columns_and_a_repeating_index_change_nothing():
    data = (
        simulated(1).round().assign(goal_lower=2000, goal_upper=np.nan, cv=np.nan, species="coho")
    )
    data.loc[3, "recruits"], data.loc[5, "spawners"] = 0, np.nan
    awkward = data.convert_dtypes().assign(is_harvest_unknown=pd.NA).set_axis(data.index % 4)
    ours, theirs = (fit(rows, options=Options(forms="ricker")) for rows in (awkward, data))
    assert (ours.tables, ours.warnings) == (theirs.tables, theirs.warnings)


def test_a_status_on_fallen_benchmarks_is_not_left_to_reassure():
    data = simulated(7, n=45)
    falling = data.assign(recruits=data["recruits"] * np.exp(-0.036 * (data["brood_year"] - 1980)))
    failing, steady = (
        fit(rows, options=Options(forms="ricker_random_walk")) for rows in (falling, data)
    )
    assert any("does not mean a healthy stock" in text for text in failing.warnings)
    assert "cannot replace itself" in verdicts(failing, "status")["detail"].item()
    assert not any("healthy" in text for text in steady.warnings)
    assert "cannot replace itself" not in verdicts(steady, "status")["detail"].item()
