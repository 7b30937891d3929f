"""One regression of survival, by Fisher scoring.

The multinomial factors into a binomial for each brood's total, which holds all that is known of
beta, and the split among ages, whose estimate is the pooled shares.
"""

import warnings
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from models_py.cwt_survival.broods import TaggedBroods
from models_py.cwt_survival.options import Options
from models_py.interface import Array
from models_py.statistics.reported import MIN_DEGREES, residual_statistics


def survival(predictor: Array) -> Array:
    """Return survival for a linear predictor, by the inverse log-log link."""
    return np.exp(-np.exp(np.clip(predictor, -25, 5)))


def _binomial_kernel(p: Array, recovered: Array, released: Array) -> Array:
    """Return the binomial log-likelihood without its constant, summed over the last axis."""
    return (special.xlogy(recovered, p) + special.xlog1py(released - recovered, -p)).sum(axis=-1)


def _log_likelihood(p: Array, cells: Array, released: Array) -> float:
    """Return the multinomial log-likelihood of the recoveries and of the fish never seen.

    `cells` has the recoveries as brood by age, and `p` each brood's chance of recovery.
    """
    totals = cells.sum(axis=1)
    return float(
        _binomial_kernel(p, totals, released)
        + special.xlogy(cells, cells.sum(axis=0) / totals.sum()).sum()
        + special.gammaln(released + 1).sum()
        - special.gammaln(cells + 1).sum()
        - special.gammaln(released - totals + 1).sum()
    )


def fit_by_fisher_scoring(
    design: Array, recovered: Array, released: Array, share: float, start: Array
) -> Array:
    """Fit the regression to every row of `recovered` and `released` at once.

    Returns one row of coefficients per row of counts, which is NaN if it did not converge. `share`
    is the share of survivors that is recovered, and `start` has the starting coefficients.
    """
    beta = np.tile(start, (len(recovered), 1))
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    converged = np.zeros(len(beta), dtype=bool)
    active = np.arange(len(beta))
    for _ in range(60):
        t, n, now = recovered[active], released[active], beta[active]
        predictor = now @ design.T
        p = share * survival(predictor)
        slope = -np.exp(np.clip(predictor, -25, 5))
        information = ((n * p * slope**2 / (1 - p)) @ products).reshape(-1, len(start), len(start))
        information += 1e-9 * np.eye(len(start))
        score = ((t - n * p) * slope / (1 - p)) @ design
        step = np.linalg.solve(information, score[..., None])[..., 0]
        log_likelihood, size = _binomial_kernel(p, t, n), np.abs(step).max(axis=1)
        for _ in range(20):
            far = np.flatnonzero(size > 0.01)
            trial_p = share * survival((now + step)[far] @ design.T)
            worse = far[~(_binomial_kernel(trial_p, t[far], n[far]) >= log_likelihood[far])]
            if not len(worse):
                break
            step[worse] /= 2
        beta[active] += step
        converged[active] = size < (1e-9 if len(beta) == 1 else 1e-4)
        active = active[~converged[active]]
        if not len(active):
            break
    return np.where(converged[:, None], beta, np.nan)


class ScaledLikelihood(NamedTuple):
    """The likelihood of the counts from which the overdispersion scale is estimated."""

    log_likelihood: float
    n_parameters: int
    n_observations: int


@dataclass(frozen=True)
class SurvivalFit:
    """A fitted regression of survival."""

    coefficients: Array
    covariance: Array
    """The coefficients' covariance, already multiplied by `scale`."""
    share: float
    """The share of survivors that is recovered."""
    age_shares: Array
    scale: float
    """The overdispersion: Pearson's chi-squared divided by its degrees of freedom."""
    degrees: int
    log_likelihood: float
    n_parameters: int
    scaled_part: ScaledLikelihood

    @property
    def std_errors(self) -> Array:
        return np.sqrt(np.diag(self.covariance))


def fit_survival(design: Array, broods: TaggedBroods, options: Options) -> SurvivalFit | str:
    """Fit survival to the design by maximum likelihood. Return the fit, or why there is none."""
    totals, released = broods.totals, broods.released
    is_estimated = options.recovered_share == "estimate"
    n_ages, highest = broods.recovered.shape[1], (totals / released).max()
    n_parameters = design.shape[1] + n_ages - 1 + is_estimated
    # A good or bad year at sea moves all of a brood's ages together, so they are not replicates.
    cells = totals[:, None] if options.scale == "broods" else broods.recovered
    n_scale_parameters = design.shape[1] + cells.shape[1] - 1 + is_estimated
    is_papers = options.scale == "paper"
    degrees = cells.size - n_scale_parameters * (cells.shape[1] if is_papers else 1)
    if degrees < 1 or len(totals) <= design.shape[1] + is_estimated:
        return f"{len(totals)} broods are too few for {n_scale_parameters} parameters."
    if np.linalg.matrix_rank(design) < design.shape[1]:
        return "The covariates take too few different values, or repeat each other."

    def fit_at_share(share: float) -> tuple[Array, Array]:
        """Return the coefficients and each brood's chance of recovery, for this recovered share."""
        start = np.zeros(design.shape[1])
        start[0] = np.log(-np.log(min(totals.sum() / released.sum() / share, 0.99)))
        beta = fit_by_fisher_scoring(
            design, recovered=totals[None], released=released[None], share=share, start=start
        )[0]
        return beta, share * survival(design @ beta)

    share = options.recovered_share
    if share == "estimate":
        share = optimize.minimize_scalar(
            lambda s: (
                -np.nan_to_num(_binomial_kernel(fit_at_share(s)[1], totals, released), nan=-1e30)
            ),
            bounds=(min(highest * 1.01, 0.99), 1),
            method="bounded",
        ).x
    elif highest > share:
        return f"A brood's recovery rate, {highest:.3g}, is above recovered_share."
    beta, p = fit_at_share(float(share))
    if np.isnan(beta).any():
        return (
            "The likelihood has no peak, as when all the recoveries lie at one end of a covariate."
        )
    slopes = -(p * np.exp(design @ beta))[:, None] * design
    slopes = np.column_stack([slopes, p / share]) if is_estimated else slopes
    information = slopes.T @ (slopes * (released / (p * (1 - p)))[:, None])
    age_shares = broods.recovered.sum(axis=0) / totals.sum()
    expected = np.outer(released * p, cells.sum(axis=0) / totals.sum())
    pearson = ((cells - expected) ** 2 / np.maximum(expected, 1e-300)).sum()
    pearson += 0 if is_papers else ((totals - released * p) ** 2 / (released * (1 - p))).sum()
    covariance = (
        pearson / degrees * np.linalg.pinv(information, hermitian=True)[: len(beta), : len(beta)]
    )
    return SurvivalFit(
        coefficients=beta,
        covariance=covariance,
        share=float(share),
        age_shares=age_shares,
        scale=pearson / degrees,
        degrees=degrees,
        log_likelihood=_log_likelihood(p, broods.recovered, released),
        n_parameters=n_parameters,
        scaled_part=ScaledLikelihood(
            _log_likelihood(p, cells, released), n_scale_parameters, cells.size
        ),
    )


def refit_for_report(
    design: Array, broods: TaggedBroods, fit: SurvivalFit
) -> tuple[SurvivalFit, dict[str, float]]:
    """Refit the regression as a statsmodels GLM of the broods' totals.

    Returns the fit with the GLM's coefficients, and the tests of its residuals. There are no tests
    if the broods are too few or the fit is exact.
    """
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    class SurvivalLink(families.links.LogLog):  # type: ignore[misc]
        """statsmodels' log-log link, of the recovery rate divided by the recovered share."""

        def __call__(self, p: Array) -> Array:
            return super().__call__(p / fit.share)

        def inverse(self, z: Array) -> Array:
            return fit.share * super().inverse(z)

        def deriv(self, p: Array) -> Array:
            return super().deriv(p / fit.share) / fit.share

    counts = np.column_stack([broods.totals, broods.released - broods.totals])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of a custom link, and of an exact fit.
        # Its link has the opposite sign to the paper's.
        glm = GLM(counts, -design, families.Binomial(SurvivalLink())).fit(fit.coefficients)
    statistics = residual_statistics(glm.resid_pearson) if glm.df_resid >= MIN_DEGREES else {}
    return replace(fit, coefficients=glm.params), statistics
