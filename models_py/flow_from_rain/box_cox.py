"""The regression of transformed flow on the weather, and its bounded predictions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from models_py.interface import Array
from models_py.statistics import Regression, regress

MAX_FLOW_MULTIPLE = 2
DRY_MARGIN = 0.1
"""Weather may be drier than any gauged by this share of the gauged range, and not be flagged."""
CORRELATED_DAYS = 30


class FlowPrediction(NamedTuple):
    """The predicted flow of each day."""

    flow: Array
    is_extrapolated: Array
    """Whether the day's weather, or its unbounded flow, lies beyond what was gauged."""


@dataclass(frozen=True)
class BoxCox:
    """A fitted regression of Box-Cox transformed flow.

    The design's first column is the intercept.
    """

    power: float
    regression: Regression
    log_likelihood: float
    gauged_weather: Array
    """The design of the days that were fitted."""
    highest_flow: float

    def predict(self, design: Array) -> FlowPrediction:
        """Predict each day's mean flow, and flag the days beyond anything gauged.

        Undoing the transform alone would give the median, which is lower.

        The transform makes flow grow up to exponentially with rain, which nothing supports beyond
        the gauged days. So flow may pass the highest gauged only in proportion to how far the
        weather passes the wettest gauged, and only up to MAX_FLOW_MULTIPLE. Weather far
        drier than any gauged is held at DRY_MARGIN below the driest.
        """
        intercept, weights = np.split(self.regression.coefficients, [1])
        wetness, gauged = design[:, 1:] @ weights, self.gauged_weather[:, 1:] @ weights
        driest, wettest = gauged.min(), gauged.max()
        errors = np.quantile(self.regression.residuals, (np.arange(40) + 0.5) / 40)
        floor = driest - DRY_MARGIN * (wettest - driest)
        transformed = (intercept + np.maximum(wetness, floor))[:, None] + errors
        flows = special.inv_boxcox(transformed, self.power)
        unbounded = np.where(np.isnan(flows), 0, flows).mean(axis=1)
        # 0 on the driest gauged day, and 1 on the wettest. Rounding must not flag a tie.
        relative = np.round((wetness - driest) / (wettest - driest or 1), 9)
        ceiling = self.highest_flow * np.clip(relative, 1, MAX_FLOW_MULTIPLE)
        return FlowPrediction(
            flow=np.minimum(unbounded, ceiling),
            is_extrapolated=(relative < -DRY_MARGIN) | (relative > 1) | (unbounded > ceiling),
        )

    def std_errors(self) -> Array:
        """Return Newey-West (HAC) standard errors, which allow for correlation between nearby days."""
        from statsmodels.stats.sandwich_covariance import cov_hac

        scores = self.gauged_weather * self.regression.residuals[:, None]
        lags = min(CORRELATED_DAYS, len(scores) // 10)
        covariance = cov_hac((scores, self.regression.unscaled_covariance), nlags=lags)
        return np.sqrt(np.maximum(np.diag(covariance), 0))


def fit_box_cox(
    design: Array, flow: Array, least_squares: Callable[[Array, Array], Regression] = regress
) -> BoxCox:
    """Regress Box-Cox transformed flow on the design, with lambda chosen by maximum likelihood.

    Lambda is kept from 0 to 2: below 0, heavy rain could predict an infinite flow.
    """
    basis, log_sum = np.linalg.qr(design)[0], np.log(flow).sum()

    def loss(power: float) -> float:
        values = special.boxcox(flow, power)
        squares = ((values - basis @ (basis.T @ values)) ** 2).sum()
        return len(flow) / 2 * np.log(squares) - (power - 1) * log_sum

    power = float(optimize.minimize_scalar(loss, bounds=(0, 2), method="bounded").x)
    regression = least_squares(design, special.boxcox(flow, power))
    return BoxCox(
        power=power,
        regression=regression,
        log_likelihood=regression.log_likelihood + (power - 1) * log_sum,
        gauged_weather=design,
        highest_flow=float(flow.max()),
    )
