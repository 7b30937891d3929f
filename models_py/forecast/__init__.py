"""Next year's run. Each stock is forecast separately.

Several simple methods each forecast every past year from the years before it. Their errors so far
weight them into one forecast, whose own errors so far give its interval.
"""

from models_py.forecast.analysis import fit
from models_py.forecast.findings import summarise_stocks
from models_py.forecast.options import Options
from models_py.interface import BROOD_KINDS, Model

MODEL = Model(Options, input_kinds=BROOD_KINDS, fit_stock=fit, summarise=summarise_stocks)

__all__ = ["MODEL", "Options", "fit"]
