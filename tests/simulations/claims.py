"""Each model that takes covariates, on one simulated set with shared years and autocorrelation.

Each function takes a seed and the effect of c0 in residual standard deviations, and returns the fit.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from models_py import cwt_survival, dfa, forecast, life_stage, recolonization, stock_recruit
from models_py.recolonization.flow import report_flow_verdict
from models_py.recolonization.river import build_river, select_observations
from models_py.result import Result
from tests.simulations import panels, stocks, tags, weirs
from tests.simulations.recolonization import THREE, simulate
from tests.simulations.series import names


def stock_recruit_fit(seed, effect):
    data, table = stocks.stock_and_covariates(seed, effect)
    options = stock_recruit.Options(covariates=names(table), forms="ricker")
    return stock_recruit.fit(data, table, options)


def _tag_options(table):
    return cwt_survival.Options(covariates=names(table), resamples=0, regime_year=0)


def pooled_tags_fit(seed, effect, **how):
    data, table = tags.hatcheries(seed, lambda x: effect * x, **how)
    return cwt_survival.fit_pooled(data, table, _tag_options(table))


def ragged_tags_fit(seed, effect):
    return pooled_tags_fit(seed, effect, ragged=True)


def one_hatchery_fit(seed, effect):
    data, table = tags.hatcheries(seed, lambda x: effect * x, count=1)
    return cwt_survival.fit(data, table, _tag_options(table))


def every_hatchery_fit(data, table):
    """Each hatchery's own fit, prepared as a refresh prepares it."""
    options = _tag_options(table)
    table = cwt_survival.MODEL.prepare(data, table, options)
    return [cwt_survival.fit(rows, table, options) for _, rows in data.groupby("stock")]


def life_stage_fit(seed, effect):
    options = life_stage.Options(
        freshwater_covariates=weirs.FRESHWATER, marine_covariates=weirs.MARINE, draws=100
    )
    return life_stage.fit(*weirs.census(seed, effect), options)


def _factor_fit(data, table):
    options = dfa.Options(
        covariates=names(table),
        trends=1,
        errors="diagonal_equal",
        max_covariates=1,
        starts=1,
        leaders=1,
        forecast_years=0,
    )
    return dfa.fit(data, table, options)


def factor_fit(seed, effect):
    return _factor_fit(*panels.panel(seed, own_phi=0.5, years=0.6, years_phi=0.5, effect=effect))


def factor_fit_with_a_trend(seed, effect):
    return _factor_fit(*panels.panel(seed, trend=0.4, years=0.3, effect=effect))


def forecast_fit(seed, effect):
    broods, table = stocks.stock_and_covariates(seed, effect, n=38)
    by_age = pd.concat(
        pd.DataFrame(
            {"year": broods["brood_year"] + age, "age": age, "fish": broods["recruits"] / 2}
        )
        for age in (4, 5)
    ).query("1985 <= year <= 2017")
    by_age["run"] = by_age.groupby("year")["fish"].transform("sum")
    by_age["spawners"] = np.interp(by_age["year"], broods["brood_year"], broods["spawners"])
    return forecast.fit(by_age, table, forecast.Options(covariates=names(table)))


def flow_test(seed, effect):
    """The recolonization model's test of flow alone, without its slow fits."""
    # With these errors, the contrast in growth has a residual deviation of 0.42. Flow's is 30.
    scenario = replace(THREE, year_error=0.4, flow_effect=effect * 0.42 / 60)
    river = simulate(scenario, seed)
    options, result = recolonization.Options(**river.settings | {"flow_series": "c0"}), Result()
    rows = result.about()
    rows.finding(
        report_flow_verdict(
            rows, build_river(select_observations(river.data, options), options, result), options
        )
    )
    return result


FITS = {
    "stock_recruit": stock_recruit_fit,
    "cwt_survival, pooled": pooled_tags_fit,
    "cwt_survival, pooled, uneven records": ragged_tags_fit,
    "cwt_survival, one hatchery": one_hatchery_fit,
    "life_stage": life_stage_fit,
    "dfa": factor_fit,
    "dfa, with a shared trend": factor_fit_with_a_trend,
    "forecast": forecast_fit,
    "recolonization": flow_test,
}
