"""What the tag model claims, and the figures around its claims."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from models_py.cwt_survival import Options, fit, fit_pooled
from tests.simulations.claims import every_hatchery_fit
from tests.simulations.tags import hatcheries
from tests.support import candidate, estimate, headline, supported, verdicts

ONE = Options(covariates="c0", resamples=0, regime_year=0)


@pytest.mark.slow
def test_the_mean_optimums_interval_allows_for_the_shared_ocean():
    held, peaks = [], 0
    for seed in range(30):
        result = fit_pooled(*hatcheries(seed, lambda x: -2 * (x - 0.3) ** 2), ONE)
        row = estimate(result, "mean_optimum")
        held.append(row["lower"] < 0.3 < row["upper"])
        peaks += "The recovery rate is highest where c0 is about 0." in headline(result)
    assert np.mean(held) >= 0.9
    assert peaks >= 24


@pytest.mark.slow
def test_a_response_that_is_flat_and_then_falls_is_not_called_a_peak():
    results = [
        fit_pooled(*hatcheries(seed, lambda x: -3 * np.maximum(x, 0), count=4), ONE)
        for seed in range(20)
    ]
    assert all(supported(result) == {"c0"} for result in results)
    assert sum("highest" in headline(result) for result in results) <= 1
    assert sum("falls" in headline(result) for result in results) >= 19


def test_a_missing_year_does_not_hand_the_ranking_to_noise():
    data, table = hatcheries(1, lambda x: 2 * x, count=1)
    result = fit(data, table.drop(5), Options(covariates=["c0", "c1", "c2"], forms="linear"))
    best = result["candidates"].query("selected").iloc[0]
    assert best["candidate"] == "c0, linear"
    rivals = result["candidates"].query("comparison == @best.comparison")
    assert (len(rivals), set(rivals["n_observations"])) == (4, {21})
    assert candidate(result, "c1, linear")["n_observations"] == 22


def test_a_thin_covariate_does_not_cut_the_ranking_short():
    data, table = hatcheries(1, lambda x: 2 * x, count=1)
    result = fit(
        data,
        table.query("covariate == 'c0' or brood_year < 1983"),
        Options(covariates=["c0", "c1"]),
    )
    assert result["candidates"].query("selected")["n_observations"].item() == 22
    assert any("Too few broods have c1" in text for text in result.warnings)


def test_pairs_alone_get_verdicts():
    result = fit_pooled(*hatcheries(2, lambda x: 2 * x), Options(pairs=[("c0", "c1")], resamples=0))
    assert verdicts(result, "effect").set_index("term")["verdict"].to_dict() == {
        "c0": "supported",
        "c1": "not supported",
    }
    assert "rises with c0" in headline(result)


def test_it_is_called_survival_only_where_the_recovered_share_is_given():
    data, _ = hatcheries(1, count=1)
    rate = 100 * data["recovered"].mean() / 50_000
    assert f"the recovery rate averages {rate:.3g}% over 22 broods" in headline(fit(data))
    assert f"survival averages {4 * rate:.3g}%" in headline(
        fit(data, options=Options(recovered_share=0.25))
    )


def test_hatcheries_that_come_and_go_make_no_trend():
    data, _ = hatcheries(3, phi=0, n=30)
    number = data["stock"].str[1].astype(int)
    data = data.assign(recovered=data["recovered"] * 0.7**number)
    data = data[(data["brood_year"] - 1975 - 2 * number).between(0, 15)]
    options = Options(covariates="year", forms="linear", resamples=0)
    assert supported(fit_pooled(data, None, options)) == set()
    falling = data.assign(recovered=data["recovered"] * 0.9 ** (data["brood_year"] - 1975))
    assert "falls over the years" in headline(fit_pooled(falling, None, options))


@pytest.mark.parametrize("share", [1, 0.5])
def test_the_regime_shift_is_the_later_years_change_in_log_hazard(share):
    data, _ = hatcheries(1, count=1)
    later = data["brood_year"] + 1 >= 1985
    data["recovered"] = data["recovered"] * np.where(later, 0.4, 1)
    result = fit(data, options=Options(regime_year=1985, recovered_share=share))
    before, after = data.groupby(later)["recovered"].mean() / 50_000 / share
    assert estimate(result, "regime_shift")["estimate"] == pytest.approx(
        np.log(np.log(after) / np.log(before))
    )
    assert estimate(result, "baseline_survival", candidate="regime")["estimate"] == pytest.approx(
        before
    )
    assert estimate(result, "baseline_survival", selected=True)["estimate"] == pytest.approx(
        data["recovered"].mean() / 50_000 / share
    )


def test_the_curve_series_and_qaicc_against_a_statsmodels_glm():
    data, table = hatcheries(4, lambda x: -2 * x**2, count=1)
    table["value"] = 13 + 0.8 * table["value"]
    result, x = fit(data, table, ONE), table["value"][:22].to_numpy()
    counts = np.column_stack([data["recovered"], 50_000 - data["recovered"]])
    family = sm.families.Binomial(sm.families.links.LogLog())
    peer = sm.GLM(counts, np.vander(x, 3), family).fit()
    scale = peer.pearson_chi2 / 19
    curve = result["curves"].query("candidate == 'c0, quadratic'").dropna(subset="estimate")
    np.testing.assert_allclose(curve["estimate"], peer.predict(np.vander(curve["x"], 3)), rtol=1e-5)
    np.testing.assert_allclose(result["series"]["estimate"], peer.fittedvalues, rtol=1e-5)
    np.testing.assert_allclose(result["series"]["observed"], data["recovered"] / 50_000)
    design, covariance = np.vander(curve["x"], 3), scale * peer.cov_params()
    half_width = stats.t.ppf(0.975, 19) * np.sqrt(np.diag(design @ covariance @ design.T))
    np.testing.assert_allclose(
        curve["lower"], family.fitted(design @ peer.params - half_width), rtol=1e-4
    )
    slopes = np.array([peer.params[1] / (2 * peer.params[0] ** 2), -1 / (2 * peer.params[0]), 0])
    assert estimate(result, "optimum")["std_error"] == pytest.approx(
        np.sqrt(slopes @ covariance @ slopes), rel=1e-4
    )
    assert estimate(result, "optimum")["estimate"] == pytest.approx(
        -peer.params[1] / (2 * peer.params[0])
    )
    assert pd.isna(estimate(result, "optimum")["flag"])
    assert candidate(result, "c0, quadratic")["qaicc"] == pytest.approx(
        -2 * peer.llf / scale + 8 + 40 / 17
    )
    tests = result["diagnostics"].query("selected == True").set_index("statistic")["value"]
    assert tests["durbin_watson"] == pytest.approx(
        sm.stats.durbin_watson(peer.resid_pearson), rel=1e-4
    )


def test_the_age_shares_are_those_of_the_recoveries():
    data, _ = hatcheries(1, count=1)
    by_age = pd.concat(
        data.assign(age=age, recovered=data["recovered"] * share)
        for age, share in ((3, 0.7), (4, 0.3))
    )
    assert estimate(fit(by_age, options=Options(regime_year=0)), "share_age_3")[
        "estimate"
    ] == pytest.approx(0.7)


def test_effects_that_cancel_between_regions_are_found_and_pooled_by_region():
    north, table = hatcheries(5, lambda x: 2 * x, count=3)
    south = hatcheries(5, lambda x: -2 * x, count=3)[0]
    data = pd.concat(
        [north.assign(region="N"), south.assign(region="S", stock="S" + south["stock"])]
    )
    result = fit_pooled(data, table, Options(covariates="c0", forms="linear", regime_year=0))
    assert "it rises in 3 and falls in 3 of 6 stocks" in headline(result)
    for region, truth in (("N", -0.2), ("S", 0.2)):
        assert estimate(result, "linear", region=region)["estimate"] == pytest.approx(
            truth, abs=0.06
        )
        resampled = estimate(result, "linear_years_resampled", region=region)
        assert resampled["upper"] - resampled["lower"] == pytest.approx(
            4 * resampled["std_error"], rel=0.15
        )


def test_the_mean_optimum_is_that_of_the_hatcheries_that_have_one():
    data, table = hatcheries(1, lambda x: -2 * x**2, count=4)
    data = pd.concat([data, hatcheries(1, lambda x: 2 * x**2, count=1)[0].assign(stock="Bowl")])
    per_hatchery = [
        estimate(fit(rows, table, ONE), "optimum")["estimate"]
        for name, rows in data.groupby("stock")
        if name != "Bowl"
    ]
    pooled = fit_pooled(data, table, ONE)
    assert [
        estimate(pooled, term)["estimate"] for term in ("mean_optimum", "n_optima")
    ] == pytest.approx([np.mean(per_hatchery), 4])


def test_one_lost_brood_does_not_hide_an_effect():
    found = 0
    for seed in range(10):
        data, table = hatcheries(seed, lambda x: 1.5 * x, count=1)
        found += supported(
            fit(data.assign(recovered=data["recovered"].mask(data.index == 7, 0)), table, ONE)
        ) == {"c0"}
    assert found >= 8


def test_a_covariate_that_names_no_stock_serves_them_all():
    data, table = hatcheries(1, lambda x: 2 * x, count=2)
    local = table.query("covariate == 'c1'").merge(
        pd.DataFrame({"stock": ["H0", "H1"]}), how="cross"
    )
    mixed = pd.concat([table.query("covariate == 'c0'"), local])
    data["species"] = data["stock"].map({"H0": "coho"})
    result = fit_pooled(data, mixed, Options(covariates=["c0", "c1"], resamples=0))
    assert supported(result) == {"c0"}
    assert headline(result).startswith("2 hatchery stocks")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data, table: (pd.concat([data, data[:1]]), table), "more than one row"),
        (lambda data, table: (data.assign(recovered=-99), table), "negative"),
        (lambda data, table: (data, table.assign(value=-np.inf)), "infinite"),
    ],
)
def test_impossible_input_is_named(spoil, words):
    with pytest.raises(ValueError, match=words):
        fit(*spoil(*hatcheries(1, count=1)), ONE)


@pytest.mark.slow
def test_one_hatchery_of_several_does_not_claim_what_chance_would_give():
    fits = [every_hatchery_fit(*hatcheries(seed)) for seed in range(10)]
    details = [
        text
        for per_hatchery in fits
        for one in per_hatchery
        for text in verdicts(one, "effect")["detail"]
    ]
    assert sum("the test across all of them does not support it" in text for text in details) >= 2
    assert sum(any(map(supported, per_hatchery)) for per_hatchery in fits) <= 1


def test_a_hatchery_keeps_a_shared_effect_and_a_strong_one_of_its_own():
    shared = every_hatchery_fit(*hatcheries(1, lambda x: 1.5 * x, count=4))
    assert [supported(one) for one in shared] == [{"c0"}] * 4
    data, table = hatcheries(1, lambda x: 3 * x, count=1)
    assert supported(fit(data, table.assign(is_doubted=True), ONE)) == {"c0"}
