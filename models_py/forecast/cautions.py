"""Warns of what a forecast could not use, or had to assume."""

from models_py.forecast.candidates import Candidate
from models_py.forecast.hindcasts import Hindcasts
from models_py.forecast.history import MAX_HATCHERY_SHARE
from models_py.forecast.options import Options
from models_py.forecast.surveys import LifeHistory, name_surveys
from models_py.interface import normalise_name
from models_py.result import Result
from models_py.wording import format_years, join_with_and


def warn_of_gaps(
    result: Result,
    life: LifeHistory,
    candidates: list[Candidate],
    past: Hindcasts,
    options: Options,
) -> None:
    """Warn of what was offered but could not be used, and of an age that had to be assumed."""
    known = past.known
    if known.hatchery_share > MAX_HATCHERY_SHARE:
        result.warn("The spawners are not used, since hatchery fish are not their offspring.")
    if known.is_of_escapement:
        result.warn(
            "Harvest is unknown in recent years, so this forecasts escapement more than the run."
        )
    elif len(years := known.years[known.is_harvest_unknown]):
        result.warn(f"The runs of {format_years(years)} lack their harvest, so they are not used.")
    pairs = list(zip(candidates, past.latest, past.combined.weights[-1], strict=True))
    for one, forecast, _ in pairs:
        if forecast and forecast.doubt and len(one.covariates) < 2:
            result.warn(f'The candidate "{one.label}" has no weight, since {forecast.doubt}.')
    used = {name for one, forecast, _ in pairs if forecast for name in one.covariates}
    surveys, age = name_surveys(known), life.main_age(known)
    if unused := [name for name in surveys if name not in used]:
        remedy = "It needs a value for the run's main brood, and six earlier runs with theirs."
        result.warn(
            f"{join_with_and(unused)} gave no forecast of {past.years[-1]}. "
            + (remedy if age else "The run's age is unknown: set `main_age`.")
        )
    if surveys and age and not (options.main_age or len(known.ages) or known.step == 2):
        result.warn(
            f"No ages are known, so the surveys are matched to the run as if most fish return at age "
            f"{age}. Set `main_age` to confirm or change that."
        )
    weighted = {normalise_name(one.source) for one, _, weight in pairs if one.source and weight}
    if left_out := [name for name in options.combine_with if normalise_name(name) not in weighted]:
        result.warn(
            f"The combination does not draw on {join_with_and(left_out)}. A source needs a forecast of "
            f"{past.years[-1]} and of four earlier years, under that name."
        )
