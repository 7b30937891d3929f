"""Dynamic factor analysis of productivity (Ohlberger et al. 2016).

All stocks are fitted jointly.

    y[t] = Z x[t] + D d[t] + v[t],   v ~ N(0, R)
    x[t] = x[t - 1] + w[t],          w ~ N(0, I),   x[0] ~ N(0, 5 I) one step before the data

y and d are z-scored. Z is identified by being zero above its diagonal, as in MARSS.
"""

from models_py.dfa.analysis import fit
from models_py.dfa.options import Options
from models_py.interface import BROOD_KINDS, Model

MODEL = Model(Options, input_kinds=BROOD_KINDS, fit_all=fit)

__all__ = ["MODEL", "Options", "fit"]
