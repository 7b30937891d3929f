import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from models_py.interface import Skipped
from models_py.statistics import regress
from models_py.stock_recruit import Options, fit
from models_py.stock_recruit.ar1 import Ar1Likelihood
from models_py.stock_recruit.broods import SpawnerRecruitBroods
from models_py.stock_recruit.reference_points import beverton_holt_points, ricker_points
from tests.support import candidate, estimate


def simulated(seed, n=30, beta=1e-4):
    random = np.random.default_rng(seed)
    spawners = random.uniform(1_000, 25_000, n)
    recruits = spawners * np.exp(1.5 - beta * spawners + random.normal(0, 0.4, n))
    return pd.DataFrame(
        {"brood_year": 1980 + np.arange(n), "spawners": spawners, "recruits": recruits}
    )


@pytest.fixture(scope="module")
def harrison(shared):
    data = pd.read_csv(shared / "data/worked-examples/harck.csv")
    return fit(data.rename(columns={"by": "brood_year", "S": "spawners", "R": "recruits"}))


@pytest.mark.parametrize(
    ("form", "term", "value", "digits"),
    [
        ("ricker", "ln_alpha", 0.983644, 6),
        ("ricker", "beta", 5.459043e-6, 12),
        ("ricker", "sigma", 0.761351, 6),
        ("ricker", "u_msy", 0.426918, 6),
        ("ricker", "s_msy", 78204, 0),
        ("ricker", "s_gen", 35497, 0),
        ("ricker", "s_msy_corrected", 96408, 0),
        ("beverton_holt", "ln_alpha", 1.45617, 4),
        ("beverton_holt", "beta", 1.9217e-5, 8),
    ],
)
def test_estimates_match_r(harrison, form, term, value, digits):
    assert estimate(harrison, term, candidate=form)["estimate"] == pytest.approx(
        value, abs=0.5 * 10**-digits
    )


def test_likelihoods_match_r(harrison):
    assert estimate(harrison, "ln_alpha", candidate="ricker")["std_error"] == pytest.approx(
        0.291094, abs=1e-6
    )
    assert candidate(harrison, "ricker")["aic"] == pytest.approx(79.59120, abs=1e-5)
    assert candidate(harrison, "beverton_holt")["log_likelihood"] == pytest.approx(
        -36.37522, abs=1e-5
    )


def test_speel_lake_reference_points(shared):
    draws = pd.read_csv(shared / "data/worked-examples/speel_posterior_draws.csv")
    points = ricker_points(draws["lnalpha.c"].to_numpy(), draws["beta"].to_numpy())
    assert np.median(points["s_msy"]) == pytest.approx(5940.05, abs=0.005)
    assert np.median(points["u_msy"]) == pytest.approx(0.554018, abs=5e-7)


@given(st.floats(0.05, 5), st.floats(1e-7, 1e-2), st.booleans())
def test_reference_points_meet_their_definitions(a, b, is_ricker):
    def recruits(s):
        return s * np.exp(a - b * s) if is_ricker else s * np.exp(a) / (1 + b * s)

    points = (ricker_points if is_ricker else beverton_holt_points)(a, b)
    best = optimize.minimize_scalar(
        lambda x: b * (x / b - recruits(x / b)),
        bounds=(0, b * points["s_eq"]),
        options={"xatol": 1e-10},
    )
    assert points["s_msy"] == pytest.approx(best.x / b, rel=1e-5)
    assert recruits(points["s_eq"]) == pytest.approx(points["s_eq"])
    assert recruits(points["s_gen"]) == pytest.approx(points["s_msy"], rel=1e-10)
    assert points["u_msy"] == pytest.approx(1 - points["s_msy"] / recruits(points["s_msy"]))


@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("phi", [-0.6, 0.7])
def test_the_ar1_likelihood_with_gaps_is_the_dense_normal(step, phi):
    data = simulated(1).drop([3, 4, 5, 11, 20])
    broods = SpawnerRecruitBroods(*(data[column].to_numpy() for column in data), step)
    model = Ar1Likelihood(broods)
    (white,), (log_likelihood,) = (
        model.whitened(np.array([phi]))[0],
        model.log_likelihood(np.array([phi])),
    )
    regression = regress(white[:, :2], white[:, 2])
    apart = np.abs(broods.years[:, None] - broods.years)
    covariance = np.where(apart % step, 0, phi ** (apart // step)) / (1 - phi**2)
    mean = regression.coefficients @ [np.ones(len(data)), -broods.spawners]
    dense = stats.multivariate_normal(mean, covariance * np.mean(regression.residuals**2))
    assert log_likelihood == pytest.approx(dense.logpdf(broods.response))


@pytest.mark.slow
def test_intervals_cover_the_true_s_msy():
    truth = ricker_points(1.5, 1e-4)["s_msy"]
    rows = [
        estimate(fit(simulated(seed), options=Options(forms="ricker")), "s_msy")
        for seed in range(600)
    ]
    assert 0.92 <= np.mean([row["lower"] < truth < row["upper"] for row in rows]) <= 0.98


def test_a_covariate_is_compared_on_the_broods_where_it_is_known():
    data = simulated(2)
    values = np.random.default_rng(3).normal(50, 10, 30)
    data["recruits"] *= np.exp(0.05 * (values - 50))
    covariates = pd.DataFrame(
        {"covariate": "sst", "brood_year": data["brood_year"], "value": values}
    )[8:]
    result = fit(data, covariates, Options(covariates="sst"))
    pair = result["candidates"].query("comparison == 'covariate sst'")
    assert pair["n_observations"].tolist() == [22, 22]
    assert candidate(result, "ricker + sst")["weight"] > 0.99
    effect = estimate(result, "sst")
    assert effect["lower"] < 0.05 * values[8:].std(ddof=1) < effect["upper"]
    assert result["candidates"].query("selected")["n_observations"].tolist() == [30]


def test_no_density_dependence_gives_no_reference_points():
    result = fit(simulated(4, beta=-1e-4))
    assert "s_msy" not in set(result["estimates"]["term"])
    assert "beta is not positive" in result.warnings[0]
    assert not candidate(result, "beverton_holt")["converged"]


def test_too_little_data_is_skipped_with_the_reason():
    data = simulated(5, n=9)
    data.loc[:1, "recruits"] = 0
    with pytest.raises(Skipped, match=r"Only 7 complete broods.*Left out 2 of 9.*1980-1981"):
        fit(data)
    with pytest.raises(Skipped, match="the same in every brood"):
        fit(simulated(5).assign(spawners=10))
