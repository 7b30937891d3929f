"""One stock's analysis: which broods count, which forms compete, and what to warn of."""

from typing import Any

import numpy as np
import pandas as pd

from models_py.interface import (
    Skipped,
    brood_lines,
    covariate_values,
    require_columns,
    require_one_row,
    with_defaults,
)
from models_py.result import Result
from models_py.statistics import rank, standardise, varies
from models_py.stock_recruit.forms import FORMS, Broods, Curve, ricker
from models_py.stock_recruit.goals import report_percentile_goals, report_yield_profiles
from models_py.stock_recruit.options import Options
from models_py.stock_recruit.report import points_of, report_estimates, report_fit, why_no_points
from models_py.stock_recruit.status import report_status
from models_py.wording import counted, year_spans

CLOSE = 2
FALLEN = 2 / 3
_OPTIONAL = {
    "species": "", "generation": np.nan, "goal_lower": np.nan, "goal_upper": np.nan, "cv": np.nan,
    "harvest_rate": np.nan, "is_weir_count": False, "is_harvest_unknown": False,
    "has_filled_ages": False,
}  # fmt: skip


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """Fit one stock. `data` has brood_year, spawners and recruits, and optionally species."""
    options, result = options or Options(), Result()
    require_columns(data, "brood_year", "spawners", "recruits")
    require_one_row(data, "brood_year")
    data = _plain(with_defaults(data, **_OPTIONAL))
    try:
        broods = _usable(data, options, result)
    except Skipped as why:
        return _without_a_curve(data, options, str(why))
    forms = [form for form in FORMS if form == "ricker" or form in options.forms]
    if len(broods.years) < 6:
        forms = ["ricker"]
    curves = [
        FORMS[form](broods, options.random(i)) for i, form in enumerate(FORMS) if form in forms
    ]
    ranking = rank(
        (curve.scores["aicc"] for curve in curves),
        (not curve.problem and curve.form in options.forms for curve in curves),
    )
    best = curves[ranking.best or 0]
    for position, curve in enumerate(curves):
        rows = result.candidate(
            curve.form, {"form": curve.form, "covariates": []}, comparison="forms",
            selected=curve is best, converged=not curve.problem, message=why_no_points(curve),
            **curve.scores, **ranking.of(position),
        )  # fmt: skip
        report_estimates(rows, curve)
        if not curve.problem:
            report_fit(rows, curve, broods)
        if curve is best:
            has_points = not why_no_points(curve)
            if has_points:
                report_yield_profiles(rows, curve, options)
            rivals = [c for i, c in enumerate(curves) if i == 0 or ranking.delta[i] <= CLOSE]
            report_status(rows, data, curve if has_points else None, options, rivals)
    for name in options.covariates:
        _compare_covariate(
            name, covariate_values(covariates, name, broods.years), broods, options, result
        )
    _warn(data, broods, curves[0], best, result)
    if why_no_points(best) or data.loc[data["recruits"].notna(), "is_harvest_unknown"].all():
        report_percentile_goals(result, data, options, selected=False)
    return result


def _plain(data: pd.DataFrame) -> pd.DataFrame:
    """Without pandas' nullable types, or a repeating index, as a notebook's frame may have."""
    numbers = (
        "spawners",
        "recruits",
        "generation",
        "goal_lower",
        "goal_upper",
        "cv",
        "harvest_rate",
    )
    flags = ("is_weir_count", "is_harvest_unknown", "has_filled_ages")
    rows = data.reset_index(drop=True)
    return rows.assign(
        brood_year=rows["brood_year"].astype(int),
        species=rows["species"].astype("string").fillna("").astype(object),
        **{name: rows[name].to_numpy(float, na_value=np.nan) for name in numbers},
        **{name: rows[name].astype("boolean").fillna(False).astype(bool) for name in flags},
    )


def _without_a_curve(data: pd.DataFrame, options: Options, why: str) -> Result:
    result = Result()
    rows = varies(data["spawners"]) and report_percentile_goals(
        result, data, options, selected=True
    )
    if not rows:
        raise Skipped(" ".join([why, *result.warnings]))
    result.warn(
        "With escapement alone there is no curve. Recruits need a brood table, or runs with ages."
        if data["recruits"].isna().all()
        else f"There is no curve, so the goal is from percentiles of the escapements. {why}"
    )
    report_status(rows, data, None, options)
    return result


def _usable(data: pd.DataFrame, options: Options, result: Result) -> Broods:
    complete = data[data["recruits"].notna()].sort_values("brood_year")
    positive = (complete["spawners"] > 0) & (complete["recruits"] > 0)
    used = complete[positive]
    left_out = ""
    if len(used) < len(complete):
        left_out = (
            f"Left out {len(complete) - len(used)} of {len(complete)} complete broods with no "
            f"spawners or no recruits: {year_spans(complete['brood_year'].drop(used.index))}."
        )
        result.warn(left_out)
    if len(used) < options.min_broods:
        hint = "Recruits need a brood table, or runs with ages." if complete.empty else left_out
        raise Skipped(
            f"Only {counted(len(used), 'complete brood')}, and min_broods is "
            f"{options.min_broods}. {hint}".strip()
        )
    if not varies(used["spawners"]):
        raise Skipped("Spawners are the same in every brood, so no curve can be fitted.")
    return Broods(
        used["brood_year"].to_numpy(int), used["spawners"].to_numpy(float),
        used["recruits"].to_numpy(float), brood_lines(data),
    )  # fmt: skip


def _compare_covariate(
    name: str, values: np.ndarray, broods: Broods, options: Options, result: Result
) -> None:
    known = np.isfinite(values)
    if known.sum() < max(options.min_broods, 6):
        result.warn(f"{name} was not tried: it is known for only {counted(known.sum(), 'brood')}.")
        return
    broods = broods.only(known)
    if not (varies(values[known]) and varies(broods.spawners)):
        result.warn(f"{name} was not tried: it, or spawners, are the same in every brood.")
        return
    term = f"{name}_effect" if name in ("ln_alpha", "beta", "sigma") else name
    pair = {
        f"ricker on broods with {name}": ricker(broods, options.random(0)),
        f"ricker + {name}": ricker(broods, options.random(0), {term: standardise(values[known])}),
    }
    ranking = rank(
        (c.scores["aicc"] for c in pair.values()), (not c.problem for c in pair.values())
    )
    specs: tuple[dict[str, Any], ...] = (
        {"covariates": [], "baseline_for": name},
        {"covariates": [name]},
    )
    for position, ((label, curve), spec) in enumerate(zip(pair.items(), specs, strict=True)):
        rows = result.candidate(
            label, {"form": "ricker", **spec}, comparison=f"covariate {name}",
            converged=not curve.problem, message=why_no_points(curve),
            **curve.scores, **ranking.of(position),
        )  # fmt: skip
        if spec["covariates"] and not curve.problem:
            report_estimates(rows, curve)


def _warn(data: pd.DataFrame, broods: Broods, plain: Curve, best: Curve, result: Result) -> None:
    for curve in (best, plain):
        if reason := why_no_points(curve):
            result.warn(reason if curve is best else f"In the plain Ricker: {reason}")
        elif curve.terms["beta"]["lower"] <= 0:
            result.warn("The interval for beta spans zero, so reference points are poorly bounded.")
    if (contrast := broods.spawners.max() / broods.spawners.min()) < 4:
        result.warn(
            f"Spawners vary less than fourfold ({contrast:.1f}), so the curve is uncertain."
        )
    if (
        not why_no_points(best)
        and best.form == "beverton_holt"
        and best["beta"] * broods.spawners.min() > 3
    ):
        result.warn(
            "Every brood lies on the flat of the Beverton-Holt curve, so its productivity and "
            "reference points are extrapolated. Compare the Ricker's."
        )
    if best.form == "ricker_random_walk":
        result.warn(
            f"Productivity drifts, so the reference points are those of the {broods.years[-1]} brood."
        )
        _warn_of_fallen_benchmarks(plain, best, result)
    used = data[data["brood_year"].isin(broods.years)]
    for column, text in (
        ("is_harvest_unknown", "Harvest is unknown for {}, so productivity may be too low."),
        ("has_filled_ages", "Ages were filled from the stock's mean for {}."),
    ):
        if count := int(used[column].sum()):
            result.warn(text.format(counted(count, "brood")))


def _warn_of_fallen_benchmarks(plain: Curve, drifting: Curve, result: Result) -> None:
    """Smsy shrinks with productivity, so the worse a stock does, the easier it is to be green."""
    if why_no_points(plain) or why_no_points(drifting):
        return
    usual, now = (points_of(curve, corrected=False)[0]["s_msy"] for curve in (plain, drifting))
    if now < FALLEN * usual and drifting["ln_alpha"] < plain["ln_alpha"]:
        result.warn(
            f"Productivity has fallen, and the benchmarks with it: Smsy is {now:,.0f}, against "
            f"{usual:,.0f} over all broods. A good status here does not mean a healthy stock."
        )
