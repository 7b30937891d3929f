"""What the juvenile model claims: its portfolio effect, its synchrony and its headline."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal, special

from models_py.juvenile_survival import Options, fit
from models_py.juvenile_survival.headline import compose_headline
from models_py.juvenile_survival.observations import prepare_counts
from models_py.juvenile_survival.portfolio import (
    StockComplex,
    coefficients_of_variation,
    portfolio_terms,
)
from models_py.juvenile_survival.posterior import Configuration, Posterior
from models_py.juvenile_survival.sharing import sharing_p_value
from models_py.result import Result
from tests.simulations.juveniles import (
    basin_with_a_tiny_productive_stock,
    compute_portfolio_effect,
    random_basin,
)
from tests.support import estimate

pytestmark = pytest.mark.slow


def fit_totals(data, density_dependence, draws=400):
    options = Options(
        curves="beverton_holt",
        density_dependence=density_dependence,
        chains=2,
        tune=200,
        draws=draws,
        max_draws=draws,
    )
    return fit(data, options=options)


def get_headline(result):
    (headline,) = result["verdicts"].query("subject == 'finding'")["detail"]
    return headline


@pytest.mark.parametrize("curve", ["none", "ricker", "beverton_holt"])
def test_the_quadrature_against_simulated_years(curve):
    stocks = StockComplex(
        curve=curve,
        spawners=np.array([2.0, 10, 30]),
        habitat_ha=np.array([300.0, 20, 60]),
        ln_alpha=np.log([300, 2000, 600]),
        ln_beta=np.log([20, 30, 25] if curve == "ricker" else [3000, 6000, 9000]),
        sigma_alpha_year=0.3,
        sigma_beta_year=0.4,
        year_effect_correlation=0.6,
        sigma_alpha_interaction=0.35,
        sigma_residual=np.array([0.1, 0.4, 0.25]),
    )
    random, n = np.random.default_rng(1), 400_000
    shared = random.multivariate_normal([0, 0], [[0.09, 0.072], [0.072, 0.16]], n)
    alpha = np.exp(stocks.ln_alpha + shared[:, :1] + random.normal(0, 0.35, (n, 3)))
    beta, s = np.exp(stocks.ln_beta + shared[:, 1:]), stocks.spawners
    survival = {
        "none": 1,
        "ricker": np.exp(-s / beta),
        "beverton_holt": 1 / (1 + (alpha - 1) * s / beta),
    }[curve]
    residual = random.lognormal(-(stocks.sigma_residual**2) / 2, stocks.sigma_residual, (n, 3))
    fish = stocks.habitat_ha * s * alpha * survival * residual
    total = fish.sum(axis=1)
    cv_parts = np.average(fish.std(axis=0) / fish.mean(axis=0), weights=fish.mean(axis=0))
    assert coefficients_of_variation(stocks) == pytest.approx(
        (total.std() / total.mean(), cv_parts), rel=0.01
    )


def test_a_tiny_productive_stock_does_not_set_the_portfolio_effect():
    random = np.random.default_rng(1)
    basin = basin_with_a_tiny_productive_stock(random, n_years=30)
    data = basin.totals(random)
    fish = data.pivot(index="stock", columns="year", values="count").to_numpy()
    assert fish[0].sum() / fish.sum() < 0.005
    result = fit_totals(data, "none", draws=1200)
    effect, synchrony = estimate(result, "portfolio_effect"), estimate(result, "synchrony")
    for truth in (basin.true_portfolio_effect(), compute_portfolio_effect(fish)):
        assert effect["lower"] < truth < effect["upper"]
    assert 0.1 < effect["upper"] - effect["lower"] < 0.3
    cv = np.sqrt(np.expm1(0.3**2 + 0.45**2))
    for term, truth in {"cv_parts": cv, "cv_whole": cv * (1 - 0.38)}.items():
        assert estimate(result, term)["lower"] < truth < estimate(result, term)["upper"]
    headline = get_headline(result)
    for words, row in (("share", synchrony), ("portfolio effect is", effect)):
        figures = "{estimate:.0%} (95% interval {lower:.0%} to {upper:.0%})".format(**row)
        assert f"{words} {figures}" in headline
    assert "shared part too low and the portfolio effect too high" in headline


def test_totals_near_capacity_do_not_overstate_the_portfolio_effect():
    random = np.random.default_rng(1)
    basin = random_basin(random, n_stocks=8, n_years=60, shared_alpha=0.5, own_alpha=0.5)
    effect = estimate(fit_totals(basin.totals(random), "constant", draws=200), "portfolio_effect")
    assert effect["estimate"] == pytest.approx(basin.true_portfolio_effect(), abs=0.06)


def test_the_portfolio_effect_weighs_stocks_by_their_habitat_and_spawners():
    """Stock 0 has 9 times the habitat of the others, and stock 1 has 5 times the spawners."""
    random = np.random.default_rng(2)
    basin = random_basin(random, n_stocks=6, n_years=40, shared_alpha=0.2, own_alpha=0.5)
    basin = replace(
        basin,
        beta=np.inf,
        alpha=np.full(6, 500),
        habitat_ha=np.array([90.0, 10, 10, 10, 10, 10]),
        spawners=basin.spawners * np.array([1, 5, 1, 1, 1, 1])[:, None],
    )
    effect = estimate(fit_totals(basin.totals(random), "none", draws=200), "portfolio_effect")
    assert effect["estimate"] == pytest.approx(basin.true_portfolio_effect(), abs=0.04)


def test_a_year_that_raises_both_alpha_and_beta_counts_in_full():
    """Equal effects on both are one effect on all juveniles. The position is set, not sampled."""
    random = np.random.default_rng(1)
    basin = random_basin(random, n_years=30, shared_survival=0.3, own_alpha=0.5)
    basin = replace(basin, alpha=np.full(6, 600))
    data = prepare_counts(basin.surveys(random), Options(), Result())
    model = Posterior(data, Configuration("beverton_holt", "year", True), Options().priors)
    years = random.normal(0, 0.3, 30)
    effects = {
        "alpha_year": (0.3, years),
        "alpha_stock": (0.1, np.zeros(6)),
        "alpha_interaction": (0.5, random.normal(0, 0.5, 180)),
        "beta_year": (0.3, years),
    }
    position = [np.log([600, 6000]), [special.logit(sd / 5) for sd, _ in effects.values()], [0] * 3]
    for effect in model.effects:
        sd, values = effects[effect.name]
        position.append(values / sd ** (1 - effect.centring))
    positions = np.tile(np.concatenate(position), (40, 1))
    synchrony = model.terms(positions, random)["synchrony"][0]
    assert synchrony == pytest.approx(basin.true_synchrony(n_years=1000), abs=0.02)
    portfolio = portfolio_terms(model, positions, random)["portfolio_effect"].mean()
    assert portfolio == pytest.approx(basin.true_portfolio_effect(), abs=0.01)


def test_synchrony_counts_what_is_shared_through_beta():
    random = np.random.default_rng(1)
    basin = random_basin(
        random, n_stocks=10, n_years=30, shared_alpha=0.1, shared_beta=0.6, own_survival=0.4
    )
    result = fit_totals(basin.totals(random), "year", draws=200)
    synchrony, portfolio = basin.true_synchrony(n_years=1000), basin.true_portfolio_effect()
    for term, truth in {"synchrony": synchrony, "portfolio_effect": portfolio}.items():
        assert estimate(result, term)["lower"] < truth < estimate(result, term)["upper"], term
    correlation = estimate(result, "mean_pairwise_correlation")["estimate"]
    assert correlation == pytest.approx(estimate(result, "synchrony")["estimate"], abs=0.12)


def test_independent_stocks_are_not_said_to_share_their_years():
    random = np.random.default_rng(1)
    result = fit_totals(random_basin(random, own_alpha=0.5).totals(random), "constant", draws=200)
    assert result["diagnostics"].set_index("statistic").at["sharing_p_value", "value"] > 0.05


def test_the_test_of_sharing_allows_for_autocorrelation_and_gaps():
    random = np.random.default_rng(1)
    stock, year = np.nonzero(random.random((6, 20)) < 0.85)

    def share_found(shared_sd):
        p_values = []
        for _ in range(200):
            unshared = signal.lfilter([0.8], [1, -0.6], random.standard_normal((6, 40)))[:, 20:]
            residuals = unshared + random.normal(0, shared_sd, 20)
            p_values.append(sharing_p_value(residuals[stock, year], stock, year, random))
        return np.mean(np.array(p_values) <= 0.05)

    assert share_found(0) <= 0.07
    assert share_found(0.8) >= 0.9


def headline(
    synchrony=(0.3, 0.7),
    *,
    converged=True,
    are_totals=False,
    curve="beverton_holt",
    interaction=(False, True),
    p_value=0.001,
):
    """From evenly spread draws, whose 95% intervals are these and 10% to 30%."""

    def draws(lower, upper):
        margin = (upper - lower) * 0.025 / 0.95
        return np.linspace(lower - margin, upper + margin, 2001)

    job = SimpleNamespace(
        data=SimpleNamespace(are_totals=are_totals),
        configuration=Configuration(curve, "constant", bool(synchrony)),
        options=Options(interaction=list(interaction)),
    )
    terms = {"synchrony": draws(*synchrony)} if synchrony else {}
    summary = SimpleNamespace(job=job, converged=converged, terms=terms)
    return compose_headline(summary, draws(0.1, 0.3), p_value)


def test_the_headline_quotes_only_the_intervals_that_hold():
    portfolio = "portfolio effect is 20% (95% interval 10% to 30%)"
    assert "share 50% (95% interval 30% to 70%)" in headline()
    assert portfolio in headline()
    assert "counting error" not in headline()
    assert "share 50% (95% interval" in headline(are_totals=True, curve="ricker")
    assert "share roughly 50% of" in headline(are_totals=True)
    assert portfolio in headline(are_totals=True)


def test_without_sharing_beyond_chance_the_headline_gives_bounds():
    text = headline((0.02, 0.4), p_value=0.06, are_totals=True)
    assert text.startswith("No sharing")
    assert "up to 40%" in text
    assert "at least 10%" in text
    assert "counting error" in text


@pytest.mark.parametrize(
    ("fitted", "why"),
    [
        ({"converged": False}, "did not converge"),
        ({"synchrony": None}, "assumes that they move together"),
        ({"synchrony": None, "interaction": [False]}, "the option `interaction`"),
        ({"synchrony": (0.08, 0.92)}, "More years"),
    ],
)
def test_a_fit_that_cannot_tell_gives_no_figure(fitted, why):
    text = headline(**fitted)
    assert "cannot tell" in text
    assert why in text
    assert not any(character.isdigit() for character in text)
