"""Lists the methods that are tried on a stock."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from models_py.forecast import methods
from models_py.forecast.combination import Role
from models_py.forecast.dynamic import forecast_dynamically
from models_py.forecast.history import History
from models_py.forecast.methods import Forecast
from models_py.forecast.options import Options
from models_py.forecast.surveys import LifeHistory, forecast_from_surveys, name_surveys
from models_py.interface import Array, normalise_name

LAST_YEAR, SMOOTHER, DYNAMIC = range(3)
"""The places in `list_candidates` of the methods that every stock has."""
MAX_BEYOND_RUNS = 10
"""A source's forecast that is this many times beyond all earlier runs is taken for a slip."""


@dataclass(frozen=True)
class Candidate:
    """One forecasting method, with any surveys that it uses, or someone else's forecasts."""

    method: str
    predict: Callable[[History], Forecast | None]
    role: Role = Role.SIMPLE
    covariates: tuple[str, ...] = ()
    source: str | None = None

    @property
    def label(self) -> str:
        return (
            f"source: {self.source}" if self.source else " + ".join((self.method, *self.covariates))
        )

    @property
    def spec(self) -> dict[str, object]:
        source = {"source": self.source} if self.source else {}
        return {"method": self.method, "covariates": list(self.covariates), **source}


def list_candidates(
    history: History, life: LifeHistory, sources: dict[str, Array], options: Options
) -> list[Candidate]:
    """Return the methods to try, and then the other sources. `sources` has their forecasts by year."""
    sibling = partial(methods.forecast_from_siblings, years=options.recent_years)
    candidates = [
        Candidate("last_year", methods.forecast_last_run),
        Candidate("smoother", methods.forecast_smoothed_run, Role.NONE),
        Candidate(
            "dynamic", lambda past: forecast_dynamically(past, life.main_age(past)), Role.DYNAMIC
        ),
        Candidate("recent_mean", partial(methods.forecast_recent_mean, years=options.recent_years)),
        Candidate("cycle", methods.forecast_from_cycle),
        Candidate("sibling", partial(sibling, drifts=False)),
        Candidate("sibling_drifting", partial(sibling, drifts=True)),
        Candidate("ricker", methods.forecast_from_ricker),
    ]
    for name in history.covariates:
        predict = partial(methods.forecast_from_ricker, covariate=name)
        candidates.append(Candidate("ricker", predict, covariates=(name,)))
    names = name_surveys(history)
    each = list(range(len(names)))
    for columns in [[i] for i in each] + [each] * (len(names) > 1):
        predict = partial(forecast_from_surveys, life=life, columns=columns)
        candidates.append(
            Candidate("survey", predict, Role.OUTSIDE, tuple(names[i] for i in columns))
        )
    admitted = set(map(normalise_name, options.combine_with))
    for name, forecasts in sources.items():
        role = Role.OUTSIDE if normalise_name(name) in admitted else Role.NONE
        candidates.append(Candidate("source", partial(_look_up, forecasts), role, source=name))
    return candidates


def _look_up(forecasts: Array, past: History) -> Forecast | None:
    """Return a source's forecast of the year after `past`, unless it made none or its size is absurd.

    It is not admitted if several of the source's earlier forecasts are the runs themselves.
    """
    fish, runs = forecasts[len(past.years)], past.run[np.isfinite(past.run)]
    if not (runs.any() and runs.min() / MAX_BEYOND_RUNS <= fish <= runs.max() * MAX_BEYOND_RUNS):
        return None
    is_copied = (np.abs(forecasts[: len(past.run)] - past.run) < 1e-4 * past.run).sum() >= 3
    doubt = (
        "several of its past forecasts equal the runs. Replace them with what was issued beforehand"
    )
    return Forecast(float(fish), is_admitted=not is_copied, doubt=doubt if is_copied else "")
