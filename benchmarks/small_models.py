"""The quick models on one core, each beside a general library doing its central step."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import optimize

from benchmarks.measure import SHARED, report, seconds
from models_py import cwt_survival, life_stage, recolonization
from models_py.recolonization.projection import CandidateEffects, Projection
from models_py.recolonization.river import build_river, select_observations
from models_py.recolonization.search import _draw_starts
from models_py.result import Result
from tests.models_py import test_cwt_survival, test_life_stage, test_recolonization


def noise(names: list[str], years: np.ndarray) -> pd.DataFrame:
    values = np.random.default_rng(1).normal(size=(len(years), len(names)))
    return (
        pd.DataFrame(values, columns=names)
        .assign(brood_year=years)
        .melt("brood_year", var_name="covariate")
    )


def life_stages() -> None:
    data, names = test_life_stage.simulated(1)[0], list("abcdefg")
    covariates = noise(names, test_life_stage.YEARS)
    options = life_stage.Options(
        freshwater_covariates=names, marine_covariates=names, correlation_p=0
    )
    design = np.random.default_rng(1).normal(size=(len(data), 5))
    peer = seconds(lambda: [sm.OLS(data["adults"], design).fit().conf_int() for _ in range(256)], 3)
    ours = seconds(lambda: life_stage.fit(data, covariates, options), 3)
    report(
        "Life stages, 7 covariates a stage and 10,000 draws",
        ours,
        "256 statsmodels regressions",
        peer,
    )


def tags() -> None:
    data, names = test_cwt_survival.simulated(1, hatcheries=15)[0], list("abcde")
    covariates = noise(names, test_cwt_survival.YEARS)
    options = cwt_survival.Options(covariates=names)

    def fit_all() -> None:
        for _, rows in data.groupby("stock"):
            cwt_survival.fit(rows, covariates, options)
        cwt_survival.fit_pooled(data, covariates, options)

    recovered = data.query("stock == 'H0'").groupby("brood_year")["recovered"].sum().to_numpy()
    design = np.vander(np.random.default_rng(1).normal(size=len(recovered)), 3)
    family = sm.families.Binomial(sm.families.links.LogLog())
    peer = seconds(
        lambda: [
            sm.GLM(np.c_[recovered, 50_000 - recovered], design, family).fit() for _ in range(150)
        ],
        3,
    )
    report(
        "Tags, 15 hatcheries by 5 covariates by 2 forms, pooled and resampled",
        seconds(fit_all, 3),
        "150 statsmodels GLMs",
        peer,
    )


def fraser() -> None:
    data, settings = test_recolonization.fraser(SHARED)
    options = recolonization.Options(**settings)
    model = Projection(
        build_river(select_observations(data, options), options, Result()),
        CandidateEffects(True, True, True),
        options,
    )
    starts = np.clip(
        _draw_starts(model, options.random(), 8), model.lower + 1e-6, model.upper - 1e-6
    )

    def residuals(x: np.ndarray) -> np.ndarray:
        return model.log_counts(x[None])[0][0] - np.log(model.river.counts)

    def slopes(x: np.ndarray) -> np.ndarray:
        return model.log_counts(x[None], with_slopes=True)[1][0]

    peer = seconds(
        lambda: [
            optimize.least_squares(residuals, x, slopes, (model.lower, model.upper), max_nfev=500)
            for x in starts
        ]
    )
    for bootstraps in (0, options.bootstraps):
        chosen = options.model_copy(update={"bootstraps": bootstraps})
        ours = seconds(lambda chosen=chosen: recolonization.fit(data, None, chosen))
        report(
            f"The Fraser's eight candidates, {bootstraps} bootstraps",
            ours,
            "8 single starts of SciPy's least_squares",
            peer,
        )


if __name__ == "__main__":
    life_stages()
    tags()
    fraser()
