"""Each figure that the juvenile model reports, against a value found in another way."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from models_py.juvenile_survival import Options, fit
from models_py.juvenile_survival.posterior import expected_juveniles, log_slopes
from models_py.juvenile_survival.sampling import run_chain
from tests.simulations.juveniles import random_basin
from tests.support import estimate

pytestmark = pytest.mark.slow

SHORT = {"chains": 2, "tune": 150, "draws": 200, "max_draws": 200}
"""So few draws that none is thinned away."""


def recorded_fit(data, **options):
    """The result, with the posterior and the chains behind it."""
    pieces, chains = [], []

    def spread(function, some):
        outcomes = [function(piece) for piece in some]
        if function is run_chain:
            pieces[:], chains[:] = some, outcomes
        return outcomes

    result = fit(data, options=Options(**SHORT | options), spread=spread)
    positions = np.concatenate([chain.positions for chain in chains])
    model = pieces[0].job.posterior()
    return SimpleNamespace(
        data=data, result=result, model=model, chains=chains, positions=positions
    )


def draws_of(result):
    return result["draws"].pivot(index=["chain", "draw"], columns="term", values="value")


def diagnostics_of(result, term=None):
    rows = result["diagnostics"]
    return rows[rows["term"].fillna("") == (term or "")].set_index("statistic")["value"]


@cache
def surveyed():
    random = np.random.default_rng(1)
    basin = random_basin(random, n_stocks=6, n_years=12, shared_alpha=0.6, own_alpha=0.6)
    return recorded_fit(
        basin.surveys(random), curves="beverton_holt", density_dependence="stock", interaction=True
    )


YEAR_EFFECTS = np.array([0.5, -0.3, 0.1, -0.6, 0.4, 0.0, -0.2, 0.1])
STOCK_EFFECTS = np.array([-0.4, 0.3, 0.6, -0.5])
ALPHA, BETA = 400, {"ricker": 25, "beverton_holt": 5000}


def true_curve(curve, spawners, effect):
    alpha, beta = ALPHA * np.exp(effect), BETA[curve]
    if curve == "ricker":
        return spawners * alpha * np.exp(-spawners / beta)
    return spawners * alpha / (1 + (alpha - 1) * spawners / beta)


@cache
def trapped(curve, has_habitat=True):
    """Totals with an error of 2%, so that every estimate must be near its truth."""
    random = np.random.default_rng(1)
    stock, year = np.divmod(np.arange(32), 8)
    density, habitat = random.uniform(1, 40, 32), np.array([10.0, 20, 30, 40])[stock] ** has_habitat
    per_ha = true_curve(curve, density, STOCK_EFFECTS[stock] + YEAR_EFFECTS[year])
    data = pd.DataFrame(
        {
            "stock": np.array(list("ABCD"))[stock],
            "year": 2002 + year,
            "spawners": density * habitat,
            "habitat_ha": habitat if has_habitat else np.nan,
            "count": per_ha * habitat * random.lognormal(0, 0.02, 32),
        }
    )
    return recorded_fit(data, curves=curve, density_dependence="constant", juvenile_lag=2)


def survey_log_likelihoods(counts, expected, omega, theta, zero_inflation):
    chance = stats.nbinom.pmf(
        counts, expected / (omega - 1 + theta * expected), 1 / (omega + theta * expected)
    )
    return np.log(zero_inflation * (counts == 0) + (1 - zero_inflation) * chance)


def test_the_three_criteria_by_their_definitions():
    import arviz

    fitted = surveyed()
    data, draws = fitted.model.data, draws_of(fitted.result)
    expected = data.area * fitted.model.expected_in_cells(fitted.positions)[:, data.cell]
    noise = draws[["omega", "theta", "zero_inflation"]].to_numpy()
    pointwise = survey_log_likelihoods(data.count, expected, *noise.T[..., None])
    deviance = -2 * pointwise.sum(axis=1)
    at_mean = survey_log_likelihoods(data.count, stats.gmean(expected), *noise.mean(axis=0))
    p_d, p_v = deviance.mean() + 2 * at_mean.sum(), deviance.var(ddof=1) / 2
    log_weights, pareto_k = arviz.psislw(-pointwise.T.copy())
    left_out = special.logsumexp(log_weights + pointwise.T, axis=1)
    criteria = {
        "dic": deviance.mean() + p_d,
        "dic_variance": deviance.mean() + p_v,
        "looic": -2 * left_out.sum(),
        "n_observations": len(fitted.data),
    }
    assert fitted.result["candidates"].iloc[0][list(criteria)].to_dict() == pytest.approx(criteria)
    overall = {
        "draws": 400,
        "divergences": sum(chain.divergences for chain in fitted.chains),
        "mean_deviance": deviance.mean(),
        "p_d": p_d,
        "p_v": p_v,
        "looic": criteria["looic"],
        "looic_std_error": np.sqrt(len(left_out)) * (2 * left_out).std(),
        "pareto_k_above_0.7": (pareto_k > 0.7).sum(),
    }
    assert diagnostics_of(fitted.result)[list(overall)].to_dict() == pytest.approx(overall)
    assert p_d > 10
    assert criteria["looic"] == pytest.approx(criteria["dic"], rel=0.01)


def test_the_lowest_criterion_is_selected():
    options = Options(
        curves="ricker", density_dependence=["none", "constant"], criterion="looic", **SHORT
    )
    random = np.random.default_rng(1)
    data = random_basin(random, n_stocks=4, n_years=10, own_alpha=0.4).totals(random)
    result = fit(data, options=options.model_copy(update={"draws": 60, "max_draws": 60}))
    rows = result["candidates"]
    assert rows["selected"].tolist() == [False, True]
    assert rows["delta"].tolist() == pytest.approx(rows["looic"] - rows["looic"].min())
    assert result["verdicts"]["candidate"].tolist() == ["ricker, constant beta"]
    assert "did not converge" in result["verdicts"]["detail"][0]


def test_estimates_and_their_diagnostics_summarise_the_draws():
    import arviz

    result = surveyed().result
    for term, draws in draws_of(result).items():
        for suffix, tail in (("", 0.025), ("_68", 0.16)):
            row = estimate(result, term + suffix)
            # The sampler may repeat a draw, so a quantile can be any of several equal ones.
            for column, share in {"lower": tail, "estimate": 0.5, "upper": 1 - tail}.items():
                assert (draws < row[column]).mean() <= share + 0.004, term
                assert (draws <= row[column]).mean() >= share - 0.004, term
        assert estimate(result, term)["std_error"] == pytest.approx(draws.std(ddof=0))
    chains = draws_of(result)["synchrony"].unstack().to_numpy()
    assert diagnostics_of(result, "synchrony").to_dict() == pytest.approx(
        {
            "r_hat": arviz.rhat(chains),
            "ess_bulk": arviz.ess(chains, method="bulk"),
            "ess_tail": arviz.ess(chains, method="tail"),
        }
    )


def test_surveys_recover_what_was_simulated():
    result = surveyed().result
    truths = {
        "sigma_alpha_year": 0.6,
        "sigma_alpha_stock": 0.5,
        "sigma_alpha_interaction": 0.6,
        "omega": 6,
        "theta": 0.4,
        "zero_inflation": 0.1,
        "max_recruits_per_ha": 6000,
        "mean_pairwise_correlation": 0.5,
    }
    for term, truth in truths.items():
        assert estimate(result, term)["lower"] < truth < estimate(result, term)["upper"], term
    draws = draws_of(result)
    shared, unshared = draws["sigma_alpha_year"] ** 2, draws["sigma_alpha_interaction"] ** 2
    np.testing.assert_allclose(draws["synchrony"], shared / (shared + unshared))
    np.testing.assert_allclose(draws["portfolio_effect"], 1 - draws["cv_whole"] / draws["cv_parts"])


def test_the_predictive_check_counts_zeros_and_spread():
    counts, result = surveyed().data["count"], surveyed().result
    seen = {
        "share_of_zeros": (counts == 0).mean(),
        "spread_of_log_counts": np.std(np.log1p(counts)),
    }
    for name, value in seen.items():
        check = diagnostics_of(result, name)
        assert check["observed"] == pytest.approx(value)
        assert check["predicted"] == pytest.approx(value, rel=0.1)
        assert 0.2 < check["predictive_p"] < 0.8
        assert (check["predictive_p"] - 0.5) * (check["predicted"] - value) >= 0


def test_the_dots_are_each_years_juveniles_per_hectare():
    data, curves = surveyed().data, surveyed().result["curves"]
    dots = curves[curves["observed"].notna()].sort_values(["stock", "year"])
    cells = data.assign(x=data["spawners"] / data["habitat_ha"]).groupby(["stock", "year"])
    np.testing.assert_allclose(dots["observed"], cells["count"].sum() / cells["area_ha"].sum())
    np.testing.assert_allclose(dots["x"], cells["x"].first())
    assert dots["year"].tolist() == (cells["year"].first() - 1).tolist()


@pytest.mark.parametrize(
    ("curve", "term"), [("beverton_holt", "max_recruits_per_ha"), ("ricker", "max_recruits")]
)
def test_maximum_recruits_are_the_curves_first_slope_and_its_top(curve, term):
    draws = draws_of(trapped(curve, term.endswith("ha")).result)[::20]
    spawners = np.geomspace(1e-9, 1e9, 8000)[:, None]
    juveniles = expected_juveniles(curve, spawners, *draws[["ln_alpha", "ln_beta"]].to_numpy().T)
    np.testing.assert_allclose(draws["max_recruits_per_spawner"], juveniles[0] / 1e-9, rtol=1e-4)
    np.testing.assert_allclose(draws[term], juveniles.max(axis=0), rtol=1e-4)


BOTH_CURVES = pytest.mark.parametrize(
    ("curve", "has_habitat"), [("beverton_holt", True), ("ricker", False)]
)


@BOTH_CURVES
def test_precise_totals_give_back_their_effects(curve, has_habitat):
    result = trapped(curve, has_habitat).result
    years = result["series"].query("quantity == 'year_effect'")
    assert years["year"].tolist() == list(range(2000, 2008))
    np.testing.assert_allclose(years["estimate"], YEAR_EFFECTS, atol=0.07)
    stocks = [estimate(result, "stock_effect", stock=name)["estimate"] for name in "ABCD"]
    np.testing.assert_allclose(stocks, STOCK_EFFECTS, atol=0.05)
    assert estimate(result, "sigma_observation")["estimate"] == pytest.approx(0.02, rel=0.3)
    assert estimate(result, "ln_beta")["estimate"] == pytest.approx(np.log(BETA[curve]), abs=0.04)
    assert estimate(result, "mean_pairwise_correlation")["estimate"] > 0.97
    # Alpha is the mean over years and stocks, which lies above the median by half their variance.
    draws = draws_of(result)
    medians = draws.eval("ln_alpha - (sigma_alpha_year**2 + sigma_alpha_stock**2) / 2")
    assert medians.median() == pytest.approx(np.log(ALPHA), abs=0.12)
    scatter = np.sqrt(draws.eval("sigma_alpha_year**2 / 8 + sigma_alpha_stock**2 / 4"))
    assert stats.iqr((medians - np.log(ALPHA)) / scatter, scale="normal") == pytest.approx(
        1, abs=0.2
    )


@BOTH_CURVES
def test_precise_totals_give_back_their_curves(curve, has_habitat):
    rows = trapped(curve, has_habitat).result["curves"].dropna(subset="estimate")
    of_stock = rows["stock"].map(dict(zip("ABCD", STOCK_EFFECTS, strict=True))).fillna(0)
    of_year = rows["year"].map(dict(enumerate(YEAR_EFFECTS, 2000))).fillna(0)
    truth = true_curve(curve, rows["x"], of_stock + of_year)
    np.testing.assert_allclose(rows["estimate"], truth, rtol=0.09)
    assert rows.groupby(["stock", "year"], dropna=False).ngroups == 4 + 8 + 4 * 8
    unit = "_per_ha" * has_habitat
    assert {*rows["quantity"], *rows["x_name"]} == {f"juveniles{unit}", f"spawners{unit}"}


@pytest.mark.parametrize("curve", ["none", "ricker", "beverton_holt"])
def test_the_slopes_against_finite_differences(curve):
    spawners, levels = np.array([0.5, 8, 60]), np.array([6.0, 3.0 if curve == "ricker" else 8.0])
    for step, slope in zip(1e-6 * np.eye(2), log_slopes(curve, spawners, *levels), strict=True):
        above, below = (expected_juveniles(curve, spawners, *(levels + s)) for s in (step, -step))
        np.testing.assert_allclose(slope, np.log(above / below) / 2e-6, atol=1e-7)
