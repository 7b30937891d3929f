"""Stock and recruitment, with reference points. One fit a stock.

The response is ln(R/S), with normal errors:

    ricker          ln_alpha - beta S
    ricker_ar1      the same, with errors that follow an AR(1) process in time
    beverton_holt   ln_alpha - ln(1 + beta S)
"""

from models_py.interface import Model
from models_py.stock_recruit.analysis import Options, fit

MODEL = Model(
    Options,
    reads=("stocks", "brood_tables", "escapement", "ages", "annual_counts", "weir_counts"),
    fit_stock=fit,
)

__all__ = ["MODEL", "Options", "fit"]
