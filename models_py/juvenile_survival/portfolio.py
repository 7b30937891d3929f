"""The portfolio effect: how much less the stocks' summed juveniles vary than the stocks do.

    cv_whole = SD(sum of J[i]) / sum of mean(J[i])
    cv_parts = sum of SD(J[i]) / sum of mean(J[i])
    portfolio_effect = 1 - cv_whole / cv_parts

J[i] is stock i's juveniles in all its habitat, at its own mean spawners. So `cv_parts` is the mean
of the stocks' CVs, weighted by their fish. Means and SDs are over the
fitted distribution of years, by Gauss-Hermite quadrature. The years that happened to be counted
would give a figure with no allowance for how few they are.
"""

from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.juvenile_survival.posterior import (
    Grouping,
    Posterior,
    expected_juveniles,
    log_slopes,
)

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(20)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


@dataclass(frozen=True)
class StockComplex:
    """The stocks and their yearly variation, in one posterior draw. Arrays have a value per stock."""

    curve: str
    spawners: Array
    """The mean spawners per hectare."""
    habitat_ha: Array
    ln_alpha: Array
    """The value in the median year, as is `ln_beta`."""
    ln_beta: Array
    sigma_alpha_year: float
    sigma_beta_year: float = 0.0
    year_effect_correlation: float = 0.0
    sigma_alpha_interaction: float = 0.0
    sigma_residual: Array | float = 0.0
    """The residual SD of log totals. It counts as variation that the stocks do not share."""


def _normal_nodes(sigma: float) -> tuple[Array, Array]:
    """Return quadrature nodes and weights for a standard normal, or a single node if `sigma` is 0."""
    return (_NODES, _WEIGHTS) if sigma else (np.zeros(1), np.ones(1))


def coefficients_of_variation(stocks: StockComplex) -> tuple[float, float]:
    """Return the CV of the summed juveniles (`cv_whole`), and the stocks' weighted mean CV
    (`cv_parts`).
    """
    first, first_weights = _normal_nodes(stocks.sigma_alpha_year)
    second, second_weights = _normal_nodes(stocks.sigma_beta_year)
    unshared, unshared_weights = _normal_nodes(stocks.sigma_alpha_interaction)
    first, second = (grid.ravel() for grid in np.meshgrid(first, second, indexing="ij"))
    year_weights = np.outer(first_weights, second_weights).ravel()
    correlation = stocks.year_effect_correlation
    alpha_year = stocks.sigma_alpha_year * first
    beta_year = stocks.sigma_beta_year * (
        correlation * first + np.sqrt(1 - correlation**2) * second
    )
    # The axes are the stock, the shared year, and the effect that is not shared.
    juveniles = stocks.habitat_ha[:, None, None] * expected_juveniles(
        stocks.curve,
        stocks.spawners[:, None, None],
        np.add.outer(
            np.add.outer(stocks.ln_alpha, alpha_year), stocks.sigma_alpha_interaction * unshared
        ),
        np.add.outer(stocks.ln_beta, beta_year)[..., None],
    )
    in_year = juveniles @ unshared_weights
    unshared_variance = (juveniles - in_year[..., None]) ** 2 @ unshared_weights
    # The residual is a lognormal factor with a mean of 1.
    squared_cv = np.expm1(np.square(stocks.sigma_residual)).reshape(-1, 1)
    unshared_variance += squared_cv * (unshared_variance + in_year**2)
    means = in_year @ year_weights
    shared = in_year - means[:, None]
    sd_whole = np.sqrt((shared.sum(axis=0) ** 2 + unshared_variance.sum(axis=0)) @ year_weights)
    sd_parts = np.sqrt((shared**2 + unshared_variance) @ year_weights)
    return float(sd_whole / means.sum()), float(sd_parts.sum() / means.sum())


def _median_year_levels(model: Posterior, positions: Array, random: np.random.Generator) -> Array:
    """Draw each stock's ln alpha and ln beta in the median year, as level by draw by stock."""
    levels = np.repeat(positions[:, :2].T[..., None], len(model.data.stocks), axis=2)
    deviations, sigmas = model.deviations(positions), model.bounded(positions)
    for effect in model.effects:
        if effect.grouping == Grouping.STOCK:
            levels[effect.level] += deviations[effect.name]
        else:
            # A level includes the mean of the counted years' effects, which is not known to be 0.
            error = sigmas[f"sigma_{effect.name}"] / np.sqrt(effect.size)
            levels[effect.level] -= random.normal(0, error)[:, None]
    return levels


def _residual_sigmas(
    model: Posterior, positions: Array, stock_slopes: Array, random: np.random.Generator
) -> Array:
    """Draw the SD of log totals about each stock's curve, as draw by stock.

    `stock_slopes` are the derivatives of each stock's log juveniles with respect to ln alpha.

    The fit has one SD for all totals. But the part that arises before density dependence is damped
    near capacity, as the shared part is, and one SD would overstate the portfolio effect there.
    So that part's share is drawn from its posterior, given how the residuals grow with the slope.
    """
    shares = (np.arange(20) + 0.5) / 20
    damping = model.damping(positions)[:, None]
    relative = (model.slopes(positions)[0][:, model.data.cell] / damping) ** 2
    squares = model.log_residuals(positions) ** 2

    def log_likelihood(share: float) -> Array:
        variances = 1 - share + share * relative
        scale = (squares / variances).sum(axis=1)
        return -(np.log(variances).sum(axis=1) + squares.shape[1] * np.log(scale)) / 2

    # The largest log-likelihood plus Gumbel noise is a draw in proportion to the likelihood.
    scores = np.array([log_likelihood(share) for share in shares])
    drawn = shares[(scores + random.gumbel(size=scores.shape)).argmax(axis=0), None]
    sigma = model.bounded(positions)["sigma_observation"][:, None]
    return sigma * np.sqrt(1 - drawn + drawn * (stock_slopes / damping) ** 2)


def portfolio_terms(
    model: Posterior, positions: Array, random: np.random.Generator
) -> dict[str, Array]:
    """Return `cv_parts`, `cv_whole` and `portfolio_effect` for each posterior draw."""
    ln_alpha, ln_beta = _median_year_levels(model, positions, random)
    sigmas = model.bounded(positions)
    names = (f"sigma_{one.name}" for one in model.effects if one.grouping != Grouping.STOCK)
    yearly = {name: sigmas[name] for name in names}
    if "sigma_beta_year" in yearly:
        yearly["year_effect_correlation"] = model.year_effect_correlation(positions)
    curve, spawners = model.configuration.curve, model.data.mean_density
    if model.data.are_totals:
        slopes = log_slopes(curve, spawners, ln_alpha, ln_beta)[0]
        yearly["sigma_residual"] = _residual_sigmas(model, positions, slopes, random)
    complexes = (
        StockComplex(
            curve=curve,
            spawners=spawners,
            habitat_ha=model.data.habitat_ha,
            ln_alpha=ln_alpha[draw],
            ln_beta=ln_beta[draw],
            **{name: draws[draw] for name, draws in yearly.items()},
        )
        for draw in range(len(positions))
    )
    cv_whole, cv_parts = np.array([coefficients_of_variation(one) for one in complexes]).T
    return {"cv_parts": cv_parts, "cv_whole": cv_whole, "portfolio_effect": 1 - cv_whole / cv_parts}
