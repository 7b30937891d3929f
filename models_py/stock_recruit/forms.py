"""Fits each form of the curve to one stock's broods."""

from collections.abc import Callable

import numpy as np
from scipy import special

from models_py.drift import fit_drifting_intercept
from models_py.interface import Array
from models_py.result import Columns
from models_py.statistics import (
    Regression,
    confidence_band,
    gaussian_log_likelihood,
    minimise,
    regress,
    regress_with_statsmodels,
    score_likelihood,
    t_quantile,
    wald_columns,
    with_intercept,
)
from models_py.stock_recruit.ar1 import Ar1Likelihood
from models_py.stock_recruit.broods import SpawnerRecruitBroods
from models_py.stock_recruit.curve import Curve, ParameterDraws

DRAWS = 2000


def _sigma_term(sigma: float, degrees: int) -> dict[str, float]:
    """Return sigma's estimate with its 95% chi-squared interval."""
    lower, upper = sigma * np.sqrt(degrees / special.chdtri(degrees, [0.025, 0.975]))
    return {"estimate": sigma, "lower": lower, "upper": upper}


def _coefficient_terms(names: list[str], fit: Regression) -> dict[str, Columns]:
    """Return the `results.estimates` columns of each of a regression's coefficients, by name."""
    pairs = zip(names, fit.coefficients, fit.std_errors, strict=True)
    return {name: wald_columns(estimate, error, fit.degrees) for name, estimate, error in pairs}


def _r_squared(broods: SpawnerRecruitBroods, fitted: Array) -> dict[str, float]:
    total = broods.response.var()
    return {"r_squared": 1 - np.mean((broods.response - fitted) ** 2) / total if total else np.nan}


def fit_ricker(
    broods: SpawnerRecruitBroods,
    random: np.random.Generator,
    covariates: dict[str, Array] | None = None,
) -> Curve:
    """Fit the Ricker curve by least squares, with any covariates as further linear terms."""
    extra = covariates or {}
    fit = regress_with_statsmodels(
        with_intercept(-broods.spawners, *extra.values()), broods.response
    )
    coefficients, sigma = fit.draw(random, DRAWS)
    return Curve(
        form="ricker",
        terms=_coefficient_terms(["ln_alpha", "beta", *extra], fit)
        | {"sigma": _sigma_term(fit.sigma, fit.degrees)},
        scores=fit.scores(),
        fitted=broods.response - fit.residuals,
        variance=fit.sigma**2,
        draws=ParameterDraws(
            ln_alpha=coefficients[:, 0], beta=coefficients[:, 1], variance=sigma**2
        ),
        max_spawners=broods.spawners.max(),
        problem=None if fit.is_full_rank else "The covariate cannot be told apart from spawners.",
        regression=fit,
    )


def fit_ricker_ar1(broods: SpawnerRecruitBroods, random: np.random.Generator) -> Curve:
    """Fit the Ricker curve with AR(1) errors, by exact maximum likelihood."""
    model = Ar1Likelihood(broods)

    def loss(z: float) -> float:
        return -float(model.log_likelihood(np.tanh([z]))[0])

    z, is_inside = minimise(loss, np.linspace(-3.5, 3.5, 15))
    phi, n, log_likelihood = float(np.tanh(z)), len(broods.years), -loss(z)
    (white,) = model.whitened(np.array([phi]))[0]
    fit = regress_with_statsmodels(white[:, :2], white[:, 2])
    curvature = (loss(z + 0.01) - 2 * loss(z) + loss(z - 0.01)) / 0.01**2
    z_error = 1 / np.sqrt(max(curvature, 1e-6))
    sigma = float(np.sqrt(np.mean(fit.residuals**2)))
    half_width = t_quantile(n - 3) * z_error
    terms = _coefficient_terms(["ln_alpha", "beta"], fit) | {
        "phi": {
            "estimate": phi,
            "std_error": z_error * (1 - phi**2),
            "lower": np.tanh(z - half_width),
            "upper": np.tanh(z + half_width),
        },
        "sigma": _sigma_term(fit.sigma, fit.degrees) | {"estimate": sigma},
    }
    fitted = fit.coefficients[0] - fit.coefficients[1] * broods.spawners
    return Curve(
        form="ricker_ar1",
        terms=terms,
        scores=score_likelihood(log_likelihood, 4, n) | _r_squared(broods, fitted),
        fitted=fitted,
        variance=sigma**2 / (1 - phi**2),
        draws=model.draw(random, DRAWS),
        max_spawners=broods.spawners.max(),
        problem=None if is_inside and curvature > 1e-6 else "The data do not settle phi.",
        regression=fit,
    )


def fit_beverton_holt(broods: SpawnerRecruitBroods, random: np.random.Generator) -> Curve:
    """Fit the Beverton-Holt curve by least squares on ln(R/S)."""
    spawners, response, n = broods.spawners, broods.response, len(broods.years)

    def loss(ln_beta: float) -> float:
        return float(np.var(response + np.log1p(np.exp(ln_beta) * spawners)))

    grid = np.linspace(-np.log(spawners.max()) - 8, -np.log(spawners.min()) + 8, 40)
    ln_beta, is_inside = minimise(loss, grid)
    beta = float(np.exp(ln_beta))
    ln_alpha = float(np.mean(response + np.log1p(beta * spawners)))
    fitted = ln_alpha - np.log1p(beta * spawners)
    # The curve's tangent at the estimates gives the covariance of ln_alpha and ln(beta).
    tangent = regress(with_intercept(-beta * spawners / (1 + beta * spawners)), response - fitted)
    sigma = float(np.sqrt(n * loss(ln_beta) / (n - 2)))
    errors = sigma * np.sqrt(np.diag(tangent.unscaled_covariance))
    half_width = min(t_quantile(n - 2) * errors[1], 200)
    terms = {
        "ln_alpha": wald_columns(ln_alpha, errors[0], n - 2),
        "beta": {
            "estimate": beta,
            "std_error": beta * errors[1],
            "lower": beta * np.exp(-half_width),
            "upper": beta * np.exp(half_width),
        },
        "sigma": _sigma_term(sigma, n - 2),
    }
    problem = None
    if not is_inside:
        problem = (
            "Recruits rise in step with spawners, so the curve has no limit."
            if ln_beta < grid.mean()
            else "Recruits do not rise with spawners, so the curve has no slope at the origin."
        )
    return Curve(
        form="beverton_holt",
        terms=terms,
        scores=score_likelihood(gaussian_log_likelihood(n * loss(ln_beta), n), 3, n)
        | _r_squared(broods, fitted),
        fitted=fitted,
        variance=sigma**2,
        draws=_draw_beverton_holt(broods, grid, random),
        max_spawners=spawners.max(),
        problem=problem,
    )


def _draw_beverton_holt(
    broods: SpawnerRecruitBroods, grid: Array, random: np.random.Generator
) -> ParameterDraws:
    """Draw the Beverton-Holt parameters from their exact posterior, on a fine grid of ln(beta).

    The likelihood of ln(beta) is too skewed for a normal approximation.

    Jeffreys' prior fades where the curve stops changing, at either end of the grid.
    """
    n, ln_betas = len(broods.years), np.linspace(grid[0], grid[-1], 1200)
    crowding = np.exp(ln_betas)[:, None] * broods.spawners
    levels = broods.response + np.log1p(crowding)
    squares = np.maximum(n * levels.var(axis=1), 1e-300)
    prior = np.maximum((crowding / (1 + crowding)).std(axis=1), 1e-300)
    weights = special.softmax(np.log(prior) - (n - 1) / 2 * np.log(squares))
    at = random.choice(len(ln_betas), DRAWS, p=weights)
    variance = squares[at] / random.chisquare(n - 1, DRAWS)
    ln_alpha = levels.mean(axis=1)[at] + np.sqrt(variance / n) * random.standard_normal(DRAWS)
    return ParameterDraws(ln_alpha, beta=np.exp(ln_betas[at]), variance=variance)


def fit_ricker_random_walk(broods: SpawnerRecruitBroods, random: np.random.Generator) -> Curve:
    """Fit the Ricker curve with an ln_alpha that follows a random walk.

    The curve's ln_alpha, and so its reference points, are those of the latest brood.
    """
    walk = fit_drifting_intercept(broods.years, with_intercept(-broods.spawners), broods.response)
    fit, (path, slopes, relative_variance) = walk.regression, walk.intercepts(broods.years)
    errors = np.sqrt(fit.mean_std_error(slopes) ** 2 + fit.sigma**2 * relative_variance)
    coefficients, sigma = fit.draw(random, DRAWS)
    latest = path[-1] + (coefficients - fit.coefficients) @ slopes[-1]
    latest += sigma * np.sqrt(relative_variance[-1]) * random.standard_normal(DRAWS)
    terms = {
        "ln_alpha": wald_columns(path[-1], errors[-1], fit.degrees),
        "beta": _coefficient_terms(["start", "beta"], fit)["beta"],
        "sigma": {"estimate": np.sqrt(walk.noise)},
        "sigma_drift": {"estimate": np.sqrt(walk.ratio * walk.noise)},
    }
    fitted = path - fit.coefficients[1] * broods.spawners
    return Curve(
        form="ricker_random_walk",
        terms=terms,
        scores=score_likelihood(walk.log_likelihood, 4, len(path)) | _r_squared(broods, fitted),
        fitted=fitted,
        variance=walk.noise,
        draws=ParameterDraws(ln_alpha=latest, beta=coefficients[:, 1], variance=sigma**2),
        max_spawners=broods.spawners.max(),
        problem="The drift takes up all the noise, so each brood has its own curve."
        if walk.ratio > 500
        else None,
        states=confidence_band(path, errors, fit.degrees),
    )


FORMS: dict[str, Callable[[SpawnerRecruitBroods, np.random.Generator], Curve]] = {
    "ricker": fit_ricker,
    "ricker_ar1": fit_ricker_ar1,
    "beverton_holt": fit_beverton_holt,
    "ricker_random_walk": fit_ricker_random_walk,
}
