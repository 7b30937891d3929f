"""Fits each season, scores it on years left out, and predicts the ungauged days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field
from scipy import optimize, special

from models_py.interface import Array, BaseOptions, Skipped, Spread, in_turn, require_columns
from models_py.result import Result
from models_py.statistics import Regression, regress, scores, varies, wald, with_intercept
from models_py.wording import counted

DAYS_A_COEFFICIENT = 5


class Options(BaseOptions):
    seasons: dict[str, tuple[str, str]] = Field(
        {"all_year": ("01-01", "12-31")}, description="Each season's first and last day."
    )
    rain_lags: int = Field(16, ge=0, description="Earlier days of rain, beside the day's own.")
    temperature_lags: int = Field(0, ge=0, description="Earlier days of air temperature.")


@dataclass(frozen=True)
class BoxCox:
    power: float
    regression: Regression
    log_likelihood: float

    def predict(self, design: Array) -> Array:
        """The mean flow. Undoing the transform alone would give the median, which is lower."""
        errors = np.quantile(self.regression.residuals, (np.arange(40) + 0.5) / 40)
        flows = special.inv_boxcox(
            (design @ self.regression.coefficients)[:, None] + errors, self.power
        )
        return np.nan_to_num(flows, nan=0.0).mean(axis=1)


def box_cox(design: Array, flow: Array) -> BoxCox:
    """Lambda is kept from 0 to 2: below 0, heavy rain could predict an infinite flow."""
    basis, log_sum = np.linalg.qr(design)[0], np.log(flow).sum()

    def loss(power: float) -> float:
        values = special.boxcox(flow, power)
        squares = ((values - basis @ (basis.T @ values)) ** 2).sum()
        return len(flow) / 2 * np.log(squares) - (power - 1) * log_sum

    power = float(optimize.minimize_scalar(loss, bounds=(0, 2), method="bounded").x)
    regression = regress(design, special.boxcox(flow, power))
    return BoxCox(power, regression, regression.log_likelihood + (power - 1) * log_sum)


def fit(
    data: pd.DataFrame,
    covariates: None = None,
    options: Options | None = None,
    spread: Spread = in_turn,
) -> Result:
    """`data` has date, flow, rain and perhaps temperature. The predictions are in `result["days"]`."""
    require_columns(data, "date", "flow", "rain")
    return spread(_fit_seasons, [(data, options or Options())])[0]


def _fit_seasons(job: tuple[pd.DataFrame, Options]) -> Result:
    data, options = job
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
    result = Result()
    month_day = days.index.strftime("%m-%d")
    is_free = weather.notna().all(axis="columns")
    for name, (first, last) in options.seasons.items():
        after, before = month_day >= first, month_day <= last
        inside = is_free & (after & before if first <= last else after | before)
        _fit_season(name, weather[inside], days.loc[inside, "flow"], result)
        is_free &= ~inside
    if "candidates" not in result.tables:
        raise Skipped(" ".join(result.warnings))
    return result


def _fit_season(name: str, weather: pd.DataFrame, flow: pd.Series, result: Result) -> None:
    design = with_intercept(weather)
    observed = flow.to_numpy(float)
    years = flow.index.year.to_numpy()
    gauged, needed = observed > 0, DAYS_A_COEFFICIENT * design.shape[1]
    if gauged.sum() < needed or not varies(observed[gauged]):
        result.warn(
            f"{name} has {gauged.sum()} days with both flow and weather, and needs {needed} that vary."
        )
        return
    if dry := int((observed <= 0).sum()):
        result.warn(
            f"{name}: left out {counted(dry, 'day')} without flow, which has no Box-Cox value."
        )
    model = box_cox(design[gauged], observed[gauged])
    regression = model.regression
    rows = result.candidate(
        name, {"season": name}, comparison=name, selected=True, r_squared=regression.r_squared,
        **scores(model.log_likelihood, design.shape[1] + 2, int(gauged.sum())),
    )  # fmt: skip
    rows.estimate(
        "lambda", model.power, flag="on a bound" if not 1e-3 < model.power < 1.999 else None
    )
    rows.estimate(
        ["intercept", *weather],
        **wald(regression.coefficients, regression.std_errors, regression.degrees),
    )
    left_out = np.full(len(observed), np.nan)
    for year in np.unique(years[gauged]):
        others, own = gauged & (years != year), gauged & (years == year)
        if others.sum() >= needed:
            left_out[own] = box_cox(design[others], observed[others]).predict(design[own])
    if (tested := np.isfinite(left_out)).any():
        squares = np.mean((observed - left_out)[tested] ** 2)
        skill = 1 - squares / observed[tested].var()
        rows.estimate(["held_out_rmse", "held_out_nse"], [float(np.sqrt(squares)), float(skill)])
        if skill < 0.5:
            result.warn(f"{name}: weather explains under half of the flow in years left out.")
    else:
        result.warn(f"{name}: too few gauged years to test on years left out.")
    ungauged, predicted = np.isnan(observed), model.predict(design)
    result.add("days", date=flow.index[ungauged].strftime("%Y-%m-%d"), value=predicted[ungauged])
    means = (
        pd.DataFrame({"observed": observed, "estimate": np.where(tested, left_out, predicted)})
        .groupby(years)
        .mean()
    )
    rows.add("series", quantity="mean_flow", year=means.index, **means)
