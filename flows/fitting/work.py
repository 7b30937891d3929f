"""What a worker process does with one stock. It imports as little as it can."""

import importlib
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from models_py.interface import BaseOptions
from models_py.result import Result


class StockWork(NamedTuple):
    """What a worker is sent to fit one stock."""

    model: str
    data: pd.DataFrame
    covariates: pd.DataFrame
    options: BaseOptions


def import_models(names: Iterable[str]) -> None:
    """Import these models, and the parts of statsmodels that they import late, ahead of the first fit."""
    for name in names:
        importlib.import_module(f"models_py.{name}")
        for part in ("stats.diagnostic", "stats.outliers_influence", "tsa.stattools"):
            importlib.import_module(f"statsmodels.{part}")


def fit_stock(work: StockWork) -> Result:
    """Fit the named model to one stock's data, with NumPy's runtime warnings switched off."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        model = importlib.import_module(f"models_py.{work.model}").MODEL
        return model.fit_stock(work.data, work.covariates, work.options)
