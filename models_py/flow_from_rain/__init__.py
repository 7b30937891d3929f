"""Daily flow from the weather (Manhard et al. 2017, Appendix A). Each season has a regression:

(F[t]^lambda - 1) / lambda = a + sum of b[k] rain[t - k], k from 0
                               + sum of c[k] temperature[t - k], k from 1

Predictions beyond the gauged days' weather are bounded and flagged.
"""

from models_py.flow_from_rain.analysis import Options, fit
from models_py.interface import Model

MODEL = Model(Options, input_kinds=("environment",), fit_all=fit)

__all__ = ["MODEL", "Options", "fit"]
