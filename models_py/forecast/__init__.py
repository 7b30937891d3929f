"""Next year's run. Each stock is forecast separately.

A dynamic regression per age class, some simple methods and any surveys each forecast every past year
from the years before it. They are combined into one forecast, whose own errors so far give its interval.
"""

from models_py.forecast.analysis import fit, fit_query_rows
from models_py.forecast.findings import summarise_stocks
from models_py.forecast.options import Options
from models_py.interface import BROOD_KINDS, Model

MODEL = Model(
    Options,
    input_kinds=(*BROOD_KINDS, "juvenile_surveys", "forecasts"),
    fit_stock=fit_query_rows,
    summarise=summarise_stocks,
)

__all__ = ["MODEL", "Options", "fit"]
