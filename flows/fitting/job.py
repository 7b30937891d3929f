"""One fit that is to be made, and the hash that tells whether its inputs have changed."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import models_py
from flows.environment import NUMERICAL_LIBRARIES
from models_py.interface import BaseOptions
from warehouse import fingerprint
from warehouse.results import Fit

_MODELS_FOLDER = Path(models_py.__file__).parent
_SHARED_CODE = [
    *sorted(path for path in _MODELS_FOLDER.glob("*.py") if path.name != "__init__.py"),
    _MODELS_FOLDER / "statistics",
]


@dataclass(frozen=True)
class FitJob:
    """A fit's record, together with everything that a worker needs to make it."""

    fit: Fit
    data: pd.DataFrame
    covariates: pd.DataFrame
    options: BaseOptions
    file_ids: Sequence[str]


def _hash_frame(frame: pd.DataFrame) -> str:
    """Hash a frame as text, since other stocks' blanks can change a column's type."""
    cells = [
        "" if cell is None else f"{cell:.12g}" if isinstance(cell, float) else str(cell)
        for cell in frame.to_numpy(object, na_value=None).ravel().tolist()
    ]
    return hashlib.sha256("\0".join([str(len(frame)), *frame, *cells]).encode()).hexdigest()


def new_job(
    *,
    analysis: str,
    model: str,
    options: BaseOptions,
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    stock: str | None = None,
    species: str | None = None,
    file_ids: Sequence[str] = (),
) -> FitJob:
    """Make a pending job, whose `fit_id` is a hash of all that its result depends on.

    Without `stock`, it is a joint fit to all the stocks in `data`.
    """
    covariates = pd.DataFrame() if covariates is None else covariates
    packages = (model, *models_py.BORROWED_CODE.get(model, ()))
    options_json = options.model_dump_json()
    input_hash = fingerprint.of_values(
        model,
        stock is None,
        options_json,
        fingerprint.of_code(*(_MODELS_FOLDER / name for name in packages), *_SHARED_CODE),
        fingerprint.of_libraries(*NUMERICAL_LIBRARIES),
        _hash_frame(data),
        _hash_frame(covariates),
    )
    fit = Fit(
        fit_id=fingerprint.of_values(analysis, stock, species, input_hash)[:16],
        analysis=analysis,
        model=model,
        stock=stock,
        species=species,
        input_hash=input_hash,
        options=options_json,
    )
    return FitJob(
        fit, data.reset_index(drop=True), covariates.reset_index(drop=True), options, file_ids
    )
