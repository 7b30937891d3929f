"""Stock and recruitment, with reference points. Each stock is fitted separately.

The response is ln(R/S), with normal errors:

    ricker          ln_alpha - beta S
    ricker_ar1      the same, with errors that follow an AR(1) process in time
    beverton_holt   ln_alpha - ln(1 + beta S)
    ricker_random_walk   the Ricker, with ln_alpha a random walk
    larkin          the Ricker, minus a term for each of the three earlier years' spawners
"""

from models_py.interface import BROOD_KINDS, Model
from models_py.stock_recruit.analysis import fit, summarise_stocks
from models_py.stock_recruit.options import Options

MODEL = Model(Options, input_kinds=BROOD_KINDS, fit_stock=fit, summarise=summarise_stocks)

__all__ = ["MODEL", "Options", "fit"]
