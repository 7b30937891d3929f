"""One unit of fitting, and the hash that tells whether it has changed."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import models_py
from models_py.interface import BaseOptions
from warehouse import fingerprint
from warehouse.results import Fit

_PACKAGE = Path(models_py.__file__).parent
_SHARED = [
    *sorted(path for path in _PACKAGE.glob("*.py") if path.name != "__init__.py"),
    _PACKAGE / "statistics",
]


@dataclass
class Unit:
    fit: Fit
    data: pd.DataFrame
    covariates: pd.DataFrame
    options: BaseOptions
    files: list[str]


def _hash_of(frame: pd.DataFrame) -> str:
    # As text, so that a column's type, which other stocks' blanks can change, does not count.
    text = frame.to_csv(index=False, float_format="%.12g") if len(frame) else ",".join(frame)
    return hashlib.sha256(text.encode()).hexdigest()


def new_unit(
    analysis: str, model: str, stock: str | None, species: str | None,
    data: pd.DataFrame, covariates: pd.DataFrame, options: BaseOptions, files: list[str],
) -> Unit:  # fmt: skip
    chosen, code = options.model_dump_json(), fingerprint.of_code(_PACKAGE / model, *_SHARED)
    input_hash = fingerprint.of_values(
        model, stock is None, chosen, code, _hash_of(data), _hash_of(covariates)
    )
    fit_id = fingerprint.of_values(analysis, stock, species, input_hash)[:16]
    fit = Fit(fit_id, analysis, model, stock, species, input_hash, chosen, status="pending")
    return Unit(fit, data.reset_index(drop=True), covariates.reset_index(drop=True), options, files)
