"""Fits each season, scores it on years left out, and predicts the ungauged days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field
from scipy import special

from models_py.flow_from_rain.box_cox import MAX_FLOW_MULTIPLE, fit_box_cox
from models_py.flow_from_rain.headline import compose_headline
from models_py.interface import (
    Array,
    BaseOptions,
    Map,
    Skipped,
    Spread,
    check_arguments,
    require_columns,
)
from models_py.result import Result, Rows
from models_py.statistics import (
    regress_with_statsmodels,
    report_residual_diagnostics,
    score_likelihood,
    varies,
    wald_columns,
    with_intercept,
)
from models_py.wording import format_count

MIN_DAYS_PER_COEFFICIENT = 5
MIN_TESTED_DAYS = 30
MAX_SPANS_NAMED = 10


class Options(BaseOptions):
    """The options of `flow_from_rain`: the seasons, and how many days of weather predict flow."""

    seasons: dict[str, tuple[str, str]] = Field(
        {"all_year": ("01-01", "12-31")},
        description="Each season's name, with its first and last day as MM-DD.",
    )
    rain_lags: int = Field(
        16,
        ge=0,
        description="The number of earlier days of rain to use, beside that of the day itself.",
    )
    temperature_lags: int = Field(
        0, ge=0, description="The number of earlier days of air temperature to use."
    )


@dataclass(frozen=True)
class SeasonsJob:
    """The input of all the seasons' regressions, as one piece of work."""

    data: pd.DataFrame
    options: Options


def fit(
    data: pd.DataFrame,
    covariates: None = None,
    options: Options | None = None,
    spread: Map = map,
) -> Result:
    """Regress daily stream flow on recent weather, and predict the days that were not gauged.

    Args:
        data: One row per day. It needs `date`, `rain` and `flow`, which is blank on the days to
            predict. It also needs `temperature` if `temperature_lags` is above 0.
        covariates: Not used.
        options: The model's `Options`. None gives the defaults.
        spread: A function like `map` that runs the pieces of work. Pass a process pool's `map` to
            use more cores; the result is the same.

    Returns:
        A candidate per season, with its coefficients and its skill in years left out. The
        predictions are in `result["days"]`, as `date`, `value` and `is_extrapolated`.

    Raises:
        Skipped: A series is entirely blank, or no season has enough gauged days.
        ValueError: A required column is missing, or a date is repeated.
    """
    check_arguments(covariates, options)
    require_columns(data, "date", "flow", "rain")
    if options and options.temperature_lags:
        require_columns(data, "temperature")
    return Spread(spread)(_fit_seasons, [SeasonsJob(data, options or Options())])[0]


def _fit_seasons(job: SeasonsJob) -> Result:
    """Fit each season in turn, and return the result with its headline.

    A day that is in several seasons belongs to the first, and one with incomplete weather to none.
    Raises Skipped if a series is entirely blank, or if no season can be fitted.
    """
    data, options = job.data, job.options
    for name in ("flow", "rain", *["temperature"] * bool(options.temperature_lags)):
        if data[name].isna().all():
            raise Skipped(f"No file holds daily values of the series named as `{name}`.")
    data = data.assign(
        **{
            name: data[name].to_numpy(float, na_value=np.nan)
            for name in ("flow", "rain", "temperature")
            if name in data
        }
    )
    days = data.set_index(pd.to_datetime(data["date"])).sort_index().asfreq("D")
    weather = pd.DataFrame(
        {f"rain_lag_{k}": days["rain"].shift(k) for k in range(options.rain_lags + 1)}
        | {
            f"temperature_lag_{k}": days["temperature"].shift(k)
            for k in range(1, options.temperature_lags + 1)
        }
    )
    result = Result(extra_tables=["days"])
    month_day = days.index.strftime("%m-%d")
    is_free = weather.notna().all(axis="columns")
    for name, (first, last) in options.seasons.items():
        after, before = month_day >= first, month_day <= last
        inside = is_free & (after & before if first <= last else after | before)
        _fit_season(name, weather[inside], days.loc[inside, "flow"], result)
        is_free &= ~inside
    if "candidates" not in result.tables:
        raise Skipped(" ".join(result.warnings))
    _report_finding(result, list(options.seasons))
    return result


def _report_finding(result: Result, seasons: list[str]) -> None:
    """Add the headline, from the seasons' skill and the days that were filled."""
    skills: dict[str, float | None] = dict.fromkeys(result["candidates"]["candidate"])
    tested = result["estimates"].query("term == 'held_out_nse'")
    skills.update(zip(tested["candidate"], tested["estimate"], strict=True))
    flags = result.tables.get("days", {}).get("is_extrapolated", [])
    headline = compose_headline(
        skills,
        unfitted=[season for season in seasons if season not in skills],
        n_filled=len(flags),
        n_extrapolated=sum(flags),
    )
    result.about().finding(headline)


def _fit_season(name: str, weather: pd.DataFrame, flow: pd.Series, result: Result) -> None:
    """Fit one season, and add its estimates, its skill and its predictions for ungauged days.

    Days with zero flow are left out of the fit, with a warning. If the gauged days are too few, or
    their flow is constant, it only warns.
    """
    design = with_intercept(weather)
    observed = flow.to_numpy(float)
    years = flow.index.year.to_numpy()
    gauged, needed = observed > 0, MIN_DAYS_PER_COEFFICIENT * design.shape[1]
    if gauged.sum() < needed or not varies(observed[gauged]):
        result.warn(
            f"{name} has {gauged.sum()} days with both flow and weather, and needs {needed} that vary."
        )
        return
    if dry := int((observed <= 0).sum()):
        result.warn(
            f"{name}: left out {format_count(dry, 'day')} without flow, which has no Box-Cox value."
        )
    model = fit_box_cox(design[gauged], observed[gauged], regress_with_statsmodels)
    regression = model.regression
    rows = result.candidate(
        name,
        {"season": name},
        comparison=name,
        selected=True,
        r_squared=regression.r_squared,
        **score_likelihood(model.log_likelihood, design.shape[1] + 2, int(gauged.sum())),
    )
    rows.estimate(
        "lambda", model.power, flag="on a bound" if not 1e-3 < model.power < 1.999 else None
    )
    terms = ["intercept", *weather]
    if regression.is_full_rank:
        errors = model.std_errors()
        rows.estimate(terms, **wald_columns(regression.coefficients, errors, regression.degrees))
        transformed = special.boxcox(observed[gauged], model.power)
        report_residual_diagnostics(rows, design[gauged], transformed)
    else:
        rows.estimate(terms, regression.coefficients, flag="not identified")
        result.warn(
            f"{name}: the weather varies too little on the gauged days to tell its weights apart. "
            "Check the rain and temperature series."
        )
    left_out = _predict_years_left_out(design, observed, years)
    _report_skill(rows, name, observed, left_out)
    ungauged, (predicted, is_extrapolated) = np.isnan(observed), model.predict(design)
    result.add(
        "days",
        date=flow.index[ungauged].strftime("%Y-%m-%d"),
        value=predicted[ungauged],
        is_extrapolated=is_extrapolated[ungauged],
    )
    if len(dates := flow.index[ungauged & is_extrapolated]):
        result.warn(
            f"{name}: on {format_count(len(dates), 'day')} the weather or the model's flow lies beyond "
            f"anything gauged ({_format_dates(dates)}). That flow is a guess, held to at most "
            f"{MAX_FLOW_MULTIPLE} times the highest gauged, and is marked as extrapolated. "
            "Check the weather record on those days."
        )
    estimate = np.where(np.isfinite(left_out), left_out, predicted)
    means = pd.DataFrame({"observed": observed, "estimate": estimate}).groupby(years).mean()
    rows.add("series", quantity="mean_flow", year=means.index, **means)


def _predict_years_left_out(design: Array, observed: Array, years: Array) -> Array:
    """Predict each gauged day's flow from a fit to the other years, or NaN if those are too few.

    A day whose flow is blank or zero gets NaN too.
    """
    gauged, predicted = observed > 0, np.full(len(observed), np.nan)
    for year in np.unique(years[gauged]):
        others, in_year = gauged & (years != year), gauged & (years == year)
        if others.sum() >= MIN_DAYS_PER_COEFFICIENT * design.shape[1] and varies(observed[others]):
            predicted[in_year] = (
                fit_box_cox(design[others], observed[others]).predict(design[in_year]).flow
            )
    return predicted


def _report_skill(rows: Rows, season: str, observed: Array, left_out: Array) -> None:
    """Add the RMSE and Nash-Sutcliffe efficiency in years left out, and warn if skill is poor.

    `left_out` has each day's prediction from the other years. If too few days have one, it only
    warns.
    """
    tested = np.isfinite(left_out)
    if tested.sum() < MIN_TESTED_DAYS or not varies(observed[tested]):
        rows.result.warn(f"{season}: too few gauged years to test on years left out.")
        return
    squares = np.mean((observed - left_out)[tested] ** 2)
    skill = 1 - squares / observed[tested].var()
    rows.estimate(["held_out_rmse", "held_out_nse"], [float(np.sqrt(squares)), float(skill)])
    if skill < 0.5:
        rows.result.warn(f"{season}: weather explains under half of the flow in years left out.")


def _format_dates(dates: pd.DatetimeIndex) -> str:
    """Format ordered dates as ranges: "2009-07-01 to 2009-07-03, 2011-10-12".

    After `MAX_SPANS_NAMED` ranges, the remaining days are only counted.
    """
    starts = np.flatnonzero(np.diff(dates.to_numpy()) > np.timedelta64(1, "D")) + 1
    spans = np.split(dates.strftime("%Y-%m-%d").to_numpy(), starts)
    names = [f"{span[0]} to {span[-1]}" if len(span) > 1 else span[0] for span in spans]
    later = sum(len(span) for span in spans[MAX_SPANS_NAMED:])
    more = f" and {format_count(later, 'later day')}" if later else ""
    return ", ".join(names[:MAX_SPANS_NAMED]) + more
