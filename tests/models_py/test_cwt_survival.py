import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from models_py.cwt_survival import Options, fit, fit_pooled
from models_py.cwt_survival.meta_analysis import random_effects, weighted_t
from models_py.interface import Skipped
from tests.support import candidate, estimate

YEARS = np.arange(1970, 1995)


def simulated(seed, curvature=0.0, hatcheries=8, shared_noise=0.0):
    """Overdispersed recoveries at three ages, with the best survival at 13 degrees."""
    random = np.random.default_rng(seed)
    sst, shared = random.normal(13.2, 0.8, len(YEARS)), random.normal(0, shared_noise, len(YEARS))
    frames = []
    for number in range(hatcheries):
        survival = np.exp(
            -np.exp(1.2 + curvature * (sst - 13) ** 2 + shared + random.normal(0, 0.08, len(YEARS)))
        )
        cells = np.column_stack([np.outer(survival, [0.1, 0.8, 0.1]), 1 - survival])
        frames.append(
            pd.DataFrame(
                {
                    "stock": f"H{number}",
                    "region": "AB"[number % 2],
                    "brood_year": np.repeat(YEARS, 3),
                    "age": np.tile([2, 3, 4], len(YEARS)),
                    "released": 50_000,
                    "recovered": random.multinomial(50_000, cells)[:, :3].ravel().astype(float),
                }
            )
        )
    return pd.concat(frames), pd.DataFrame({"covariate": "sst", "brood_year": YEARS, "value": sst})


@pytest.fixture(scope="module")
def ocean(shared):
    rows = pd.read_csv(shared / "cases/coho/inbox/environment/ocean_conditions.csv")
    return rows.assign(covariate=rows["series"], brood_year=rows["year"] - 2)


def test_real_coho_match_rs_quasi_binomial_glm(shared, ocean):
    data = pd.read_csv(shared / "cases/coho/inbox/cwt_returns/coho.csv")
    for theirs in pd.read_csv(shared / "cases/coho/expected/fits.csv").itertuples():
        result = fit(
            data[data["stock"] == theirs.stock], ocean, Options(covariates=theirs.covariate)
        )
        ours = (
            result["estimates"]
            .query(f"candidate == '{theirs.covariate}, quadratic'")
            .set_index("term")
        )
        assert [
            *ours.loc[["linear", "quadratic", "scale"], "estimate"],
            *ours.loc[["linear", "quadratic"], "std_error"],
        ] == pytest.approx(
            [theirs.linear, theirs.quadratic, theirs.scale, theirs.linear_se, theirs.quadratic_se],
            rel=0.005,
        )
        assert ours.loc["turning_point", "estimate"] == pytest.approx(
            theirs.turning_point, abs=0.02
        )
        assert ours.loc["n_broods", "estimate"] == theirs.n_broods
        assert "optimum" not in ours.index or theirs.quadratic > 0


def test_the_papers_table_3_follows_from_its_table_2(ocean):
    result = fit_pooled(
        simulated(1)[0], ocean, Options(covariates=list(ocean["series"].unique()), resamples=0)
    )
    assert result["correlations"]["estimate"].round(4).tolist() == [
        0.6061,
        -0.5761,
        -0.4022,
        0.2819,
        -0.4943,
        -0.0640,
        0.1001,
        0.2718,
        -0.4079,
        -0.4982,
    ]


@pytest.mark.parametrize("share", [1, 0.3])
def test_the_fit_by_age_against_a_plain_multinomial(share):
    data, covariates = simulated(2, 0.1, hatcheries=1)
    z = stats.zscore(covariates["value"], ddof=1)
    cells = data["recovered"].to_numpy().reshape(-1, 3)
    cells = np.column_stack([cells, 50_000 - cells.sum(axis=1)])

    def chances(x):
        recovered = share * np.exp(-np.exp(x[0] + x[1] * np.asarray(z)))
        return np.column_stack([np.outer(recovered, [x[2], x[3], 1 - x[2] - x[3]]), 1 - recovered])

    best = optimize.minimize(
        lambda x: -stats.multinomial.logpmf(cells, 50_000, chances(x)).sum(),
        [1, 0.01, 0.1, 0.8],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-9, "maxiter": 4000},
    )
    p = chances(best.x)
    slopes = np.array(
        [(chances(best.x + h) - chances(best.x - h)).ravel() / 2e-6 for h in 1e-6 * np.eye(4)]
    )
    squares = (cells - 50_000 * p) ** 2 / (50_000 * p)
    scale = squares.sum() / (3 * len(YEARS) - 4)
    error = np.sqrt(scale * np.linalg.inv(50_000 * slopes / p.ravel() @ slopes.T)[1, 1])
    options = Options(covariates="sst", forms="linear", recovered_share=share, scale="ages")
    result = fit(data, covariates, options)
    assert candidate(result, "sst, linear")["log_likelihood"] == pytest.approx(-best.fun)
    assert estimate(result, "linear")[["estimate", "std_error"]].tolist() == pytest.approx(
        [best.x[1], error], rel=1e-4
    )
    papers = fit(data, covariates, options.model_copy(update={"scale": "paper"}))
    assert estimate(papers, "scale", candidate="sst, linear")["estimate"] == pytest.approx(
        squares[:, :3].sum() / (3 * (len(YEARS) - 4)), rel=1e-4
    )


def test_pooling_agrees_with_r():
    """The figures are from `lm(b ~ 1, weights = 1 / v)` and metafor's `rma(b, v)`."""
    b = np.array([0.12, -0.05, 0.31, 0.22, 0.08, 0.45])
    v = np.array([0.01, 0.02, 0.005, 0.03, 0.008, 0.015])
    papers, mixed = weighted_t(b, v), random_effects(b, v)
    assert [papers[k] for k in ("estimate", "std_error", "p_value")] == pytest.approx(
        [0.206666667, 0.0649801159, 0.0245255741]
    )
    assert [mixed[k]["estimate"] for k in mixed] == pytest.approx(
        [0.19375249, 0.01654395, 0.5965408614, 12.13944444], rel=1e-5
    )
    assert (mixed["random_effects"]["std_error"], mixed["q"]["p_value"]) == pytest.approx(
        (0.06977762, 0.03292623), rel=1e-5
    )


def test_a_planted_optimum_is_recovered():
    result = fit_pooled(*simulated(3, curvature=0.12), Options(covariates="sst"))
    overall = {"candidate": "sst, quadratic", "region": None}
    assert estimate(result, "mean_optimum", **overall)["estimate"] == pytest.approx(13, abs=0.1)
    assert estimate(result, "quadratic_years_resampled", **overall)["lower"] > 0


def rejections(seeds, resamples=0, **how):
    options = Options(covariates="sst", forms="linear", regime_year=0, resamples=resamples)
    rows = pd.concat(
        fit_pooled(*simulated(seed, hatcheries=5, **how), options)["estimates"]
        for seed in range(seeds)
    )
    overall = rows[rows["region"].isna()]
    return overall.query("term == 'linear'"), overall.query("term == 'linear_years_resampled'")


@pytest.mark.slow
def test_with_no_effect_the_pooled_test_rejects_at_its_level():
    assert 0.05 <= (rejections(150)[0]["p_value"] < 0.10).mean() <= 0.16


@pytest.mark.slow
def test_in_a_shared_ocean_only_resampled_years_stay_honest():
    papers, resampled = (
        ((rows["lower"] > 0) | (rows["upper"] < 0)).mean()
        for rows in rejections(60, 200, shared_noise=0.12)
    )
    assert resampled < 0.17 < papers


def test_awkward_data_is_explained():
    data, covariates = simulated(4, hatcheries=1)
    data.loc[data["age"] == 2, "recovered"] = 0
    data.loc[(data["age"] == 4) & (data["brood_year"] == 1994), "recovered"] = np.nan
    result = fit(
        data, covariates.assign(value=12.0), Options(covariates="sst", recovered_share="estimate")
    )
    for words in (
        "unfinished or released no fish: 1994",
        "ever recovered at age 2",
        "sst was not tried: it is constant",
        "barely identified",
    ):
        assert words in "\n".join(result.warnings)
    with pytest.raises(Skipped, match="Only 6 complete broods"):
        fit(data[:18])


def test_by_default_the_ages_add_nothing_to_errors_or_qaicc():
    data, covariates = simulated(5, 0.1, hatcheries=1)
    by_age, summed = (
        fit(data, covariates, Options(covariates="sst", by_age=flag)) for flag in (True, False)
    )
    assert by_age["candidates"]["qaicc"].tolist() == pytest.approx(
        summed["candidates"]["qaicc"].tolist()
    )
    ours, theirs = (
        estimate(r, "quadratic")[["std_error", "lower", "p_value"]] for r in (by_age, summed)
    )
    assert ours.tolist() == pytest.approx(theirs.tolist())


@pytest.mark.slow
def test_variation_between_broods_is_not_taken_for_an_effect():
    samples = [simulated(seed, hatcheries=1) for seed in range(100)]

    def false_positives(scale):
        options = Options(covariates="sst", forms="linear", regime_year=0, scale=scale)
        return np.mean([estimate(fit(*s, options), "linear")["p_value"] < 0.05 for s in samples])

    assert false_positives("broods") <= 0.1 < 0.2 <= false_positives("ages")


def test_every_comparison_has_a_constant_on_its_own_broods():
    data, covariates = simulated(1, hatcheries=1)
    result = fit(data, covariates[5:], Options(covariates="sst"))
    rows = result["candidates"]
    assert rows["candidate"].is_unique
    assert rows.groupby("comparison")["candidate"].first().to_dict() == {
        "broods 1970-1994": "constant",
        "broods 1975-1994": "constant (broods 1975-1994)",
        "regime": "constant (regime)",
    }
    assert rows.query("selected")["candidate"].item() == "constant (broods 1975-1994)"
    alone = candidate(fit(data[15:]), "constant")["log_likelihood"]
    assert candidate(result, "constant (broods 1975-1994)")["log_likelihood"] == alone
    assert candidate(result, "regime")["weight"] < 0.5


def test_pooling_names_mixed_species_and_takes_covariates_by_stock_alone():
    data, covariates = simulated(6, hatcheries=2)
    options = Options(covariates=["sst", "year"], forms="linear", resamples=0)
    plain = fit_pooled(data.assign(species="chinook"), covariates, options)
    mixed = fit_pooled(
        data.assign(species=data["stock"].map({"H0": "chinook", "H1": "chum"})),
        covariates.merge(data[["stock"]].drop_duplicates(), how="cross"),
        options,
    )
    assert mixed.tables["estimates"] == plain.tables["estimates"]
    assert {"sst, linear", "year, linear"} <= set(plain["candidates"]["candidate"])
    assert "mix hatcheries of chinook and chum" in mixed.warnings[0]
    assert mixed.warnings[1:] == plain.warnings


def test_hatcheries_that_agree_have_no_heterogeneity_at_all():
    pooled = random_effects(np.array([0.5, 0.51, 0.49]), np.array([0.1, 0.2, 0.3]))
    assert (pooled["tau2"]["estimate"], pooled["i2"]["estimate"]) == (0, 0)
