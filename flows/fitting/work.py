"""What a worker does with one stock. It imports as little as it can."""

import importlib
import warnings
from typing import Any

from models_py.result import Result


def fit_stock(piece: tuple[str, Any, Any, Any]) -> Result:
    model, data, covariates, options = piece
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return importlib.import_module(f"models_py.{model}").MODEL.fit_stock(
            data, covariates, options
        )
