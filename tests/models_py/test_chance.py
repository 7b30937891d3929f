"""The shared test against chance, and the sentences that it gives."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.diagnostic import het_breuschpagan

from models_py.effects import judge_effects, report_effects, summarise_effect_verdicts
from models_py.result import Result
from models_py.statistics import (
    regress,
    regress_with_statsmodels,
    report_residual_diagnostics,
    standardise,
    with_intercept,
)
from models_py.statistics.chance import Form, Question, ResponseSeries, compare_with_chance
from models_py.statistics.noise import NoisyRegression
from models_py.statistics.shape import draw_slopes, estimate_curvature
from tests.simulations.series import ar1
from tests.support import verdicts


def series(values, **covariates):
    return ResponseSeries(np.arange(len(values)), values, np.ones((len(values), 1)), covariates)


def question(values, *, curved=False, **covariates):
    forms = [Form(name, bends) for name in covariates for bends in {False, curved}]
    return Question([series(values, **covariates)], forms)


def answers(asked, seed=1):
    return compare_with_chance([asked], np.random.default_rng(seed))[0]


def said(asked):
    result, effects = Result(), judge_effects([("survival", asked)], np.random.default_rng(1))
    return report_effects(result.about(), list(asked.series[0].covariates), effects), result


@pytest.mark.parametrize("phi", [0, 0.7])
def test_the_level_holds_with_many_autocorrelated_covariates(phi):
    found = []
    for seed in range(200):
        values, *covariates = ar1(np.random.default_rng(seed), phi, 9, 25)
        asked = question(values, **{f"c{i}": x for i, x in enumerate(covariates)})
        found.append(any(one.is_supported for one in answers(asked, seed).values()))
    assert 0.015 <= np.mean(found) <= 0.07


def test_each_kind_of_noise_is_statsmodels_generalised_least_squares():
    random, years = np.random.default_rng(1), np.delete(np.arange(20), [3, 4, 11])
    design, values = with_intercept(random.normal(size=17)), random.normal(size=17)
    scale = random.uniform(0.5, 2, 17)
    ours = NoisyRegression(years, design, scale).squares(values[:, None])[:, 0]
    apart = np.abs(years[:, None] - years)
    for kind, (phi, share) in {2: (0, 1), 6: (0.7, 1), 11: (0.8, 0.65)}.items():
        covariance = np.where(apart, share * phi**apart, 1) * np.outer(scale, scale)
        assert ours[kind] == pytest.approx(sm.GLS(values, design, covariance).fit().ssr)


@settings(max_examples=15)
@given(st.floats(1e-3, 1e6), st.floats(-1e3, 1e3), st.sampled_from([-1, 1]))
def test_a_covariates_unit_changes_no_p_value(unit, origin, sign):
    noise, a, b = np.random.default_rng(3).normal(size=(3, 24))
    plain, moved = (
        answers(question(noise + 0.4 * a, curved=True, a=x, b=b))
        for x in (a, sign * unit * (a + origin))
    )
    assert moved["a"].p_value == pytest.approx(plain["a"].p_value, abs=0.002)


def test_a_bystander_is_not_supported_and_a_twin_is_named():
    noise, driver, other, tiny = np.random.default_rng(2).normal(size=(4, 30))
    values = 0.1 * noise - 0.3 * driver
    sentence, result = said(question(values, driver=driver, bystander=driver + 0.7 * other))
    assert sentence.startswith("Survival falls with driver, by about 2")
    assert "cannot tell" not in sentence
    assert verdicts(result, "effect")["verdict"].tolist() == ["supported", "not supported"]
    assert "adds nothing" in verdicts(result, "effect")["detail"].iloc[1]
    assert "cannot tell" in said(question(values, driver=driver, twin=driver + 0.01 * tiny))[0]


def test_a_weak_effect_is_found_once_a_strong_one_is_allowed_for():
    noise, strong, weak = np.random.default_rng(4).normal(size=(3, 30))
    found = answers(question(noise + 8 * strong + weak, strong=strong, weak=weak))
    assert [(one.is_supported, one.passes_alone) for one in (found["strong"], found["weak"])] == [
        (True, True),
        (True, False),
    ]


def test_the_effect_that_could_hide_is_near_the_far_end_of_the_usual_interval():
    values, x = np.random.default_rng(5).normal(size=(2, 60)) * [[0.5], [3]]
    sentence, result = said(question(values, x=x))
    ends = sm.OLS(values, with_intercept(x / x.std(ddof=1))).fit().conf_int()[1]
    largest = result["diagnostics"].set_index("statistic").loc["largest_effect", "value"]
    assert largest == pytest.approx(np.abs(ends).max(), rel=0.15)
    assert f"up to {100 * np.expm1(largest):.2g}% per standard deviation of x" in sentence


def test_slopes_intervals_hold_under_autocorrelation():
    held = []
    for seed in range(150):
        random = np.random.default_rng(seed)
        noise, x = ar1(random, 0.7, 2, 25)
        lower, upper = np.quantile(draw_slopes(series(noise, x=x), "x", random), [0.025, 0.975])
        held.append(lower < 0 < upper)
    assert 0.9 <= np.mean(held) < 1


@pytest.mark.parametrize(
    ("shape", "least", "most"),
    [(lambda x: -((x - 0.2) ** 2), 36, 40), (lambda x: -2 * np.maximum(x, 0), 0, 3)],
    ids=["a dome", "flat and then falling"],
)
def test_a_peak_is_claimed_only_where_both_slopes_are_shown(shape, least, most):
    peaks = 0
    for seed in range(40):
        random = np.random.default_rng(seed)
        x = random.uniform(-2, 2, 25)
        peaks += estimate_curvature(
            series(shape(x) + random.normal(0, 0.5, 25), x=x), "x", random
        ).is_peak
    assert least <= peaks <= most


def test_each_shape_is_put_in_its_own_words():
    random = np.random.default_rng(1)
    x, noise = random.uniform(8, 12, 40), random.normal(0, 0.1, 40)
    for values, words in (
        (-((x - 10.5) ** 2), "is highest where x is about 10.5"),
        ((x - 9.5) ** 2, "is lowest where x is about 9.5"),
        (0.3 * x, "rises with x"),
    ):
        sentence = said(question(values + noise, curved=True, x=x))[0]
        assert words in sentence.replace("10.49", "10.5").replace("9.49", "9.5")


def test_what_cannot_be_tested_is_said():
    values, x = np.random.default_rng(1).normal(size=(2, 20))
    for asked in (
        question(values, x=np.ones(20)),
        question(values, x=np.where(np.arange(20) < 4, x, np.nan)),
        question(np.ones(20), x=x),
    ):
        sentence, result = said(asked)
        assert sentence == "No covariate could be tested."
        assert verdicts(result, "effect")["verdict"].item() == "not supported"


def test_a_count_across_stocks_stands_beside_the_count_by_chance():
    rows = pd.DataFrame({"fit_id": range(200), "subject": "effect"}).merge(
        pd.DataFrame({"term": ["a", "b"]}), how="cross"
    )
    is_supported = (rows["fit_id"] < 3) | ((rows["fit_id"] < 12) & (rows["term"] == "b"))
    sentence = summarise_effect_verdicts(
        rows.assign(verdict=np.where(is_supported, "supported", "not supported"))
    )
    assert "in 12 of 200 (b in 12 and a in 3). Chance alone would give about 10 " in sentence


def test_a_reported_regression_and_its_diagnostics():
    random = np.random.default_rng(1)
    design = with_intercept(random.uniform(1e5, 1e7, 30))
    values = 1e-6 * design[:, 1] + ar1(random, 0.8, 30)
    ours, plain = regress_with_statsmodels(design, values), regress(design, values)
    np.testing.assert_allclose(ours.coefficients, plain.coefficients)
    np.testing.assert_allclose(ours.covariance, plain.covariance)
    result, residuals = Result(), plain.residuals
    report_residual_diagnostics(result.about(), design, values)
    tests = result["diagnostics"].set_index("statistic")["value"]
    leverage = np.diag(design @ plain.unscaled_covariance @ design.T)
    cooks = residuals**2 * leverage / (2 * plain.sigma**2 * (1 - leverage) ** 2)
    assert tests["durbin_watson"] == pytest.approx(
        np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2)
    )
    assert tests["max_cooks_distance"] == pytest.approx(cooks.max())
    assert tests["breusch_pagan_p_value"] == pytest.approx(het_breuschpagan(residuals, design)[1])
    assert tests["ljung_box_p_value"] < 0.05 < tests["jarque_bera_p_value"]


def test_an_interaction_is_claimed_only_where_its_product_is_shown():
    forms = [
        Form("a"),
        Form("b"),
        Form("a", beside="b", interacts=True),
        Form("b", beside="a", interacts=True),
    ]
    claims = {0: 0, 1: 0}
    for seed in range(20):
        noise, a, b = np.random.default_rng(seed).normal(size=(3, 30))
        for size in claims:
            sentence = said(Question([series(0.5 * noise + a + size * a * b, a=a, b=b)], forms))[0]
            claims[size] += "depends on" in sentence
    assert claims[0] <= 2
    assert claims[1] == 20


def test_a_trending_covariate_is_not_credited_with_a_drift():
    years, found, real = np.arange(29), [], []
    for seed in range(60):
        random = np.random.default_rng(seed)
        drift = random.normal(0, 0.15, 29).cumsum() + random.normal(0, 0.35, 29)
        x = years / 8 + random.normal(0, 0.5, 29)
        found.append(answers(question(drift, x=x))["x"].is_supported)
        real.append(answers(question(drift + x, x=x))["x"].is_supported)
    assert sum(found) <= 4
    assert sum(real) >= 57
    falling = random.normal(0, 0.35, 29) - 0.2 * years
    assert (
        "same trend"
        in verdicts(said(question(falling, x=years + 0.1 * x))[1], "effect")["detail"].item()
    )


def test_an_effects_size_is_a_percentage_and_its_direction_is_counted_only_where_shown():
    random = np.random.default_rng(1)
    x, noise = standardise(random.normal(size=40)), random.normal(0, 0.002, (4, 40))
    assert "rises with x, by about 200% per" in said(question(np.log(3) * x + noise[0], x=x))[0]
    unmoved = regress(with_intercept(x), noise[3]).residuals
    stocks = [series(values, x=x) for values in (*(noise[:3] + np.outer([1, 1, -1], x)), unmoved)]
    assert "it rises in 2 and falls in 1 of 4 stocks" in said(Question(stocks, [Form("x")]))[0]
