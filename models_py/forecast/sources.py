"""Other people's forecasts of the run, scored beside ours."""

import numpy as np
import pandas as pd

from models_py.forecast.candidates import MAX_BEYOND_RUNS
from models_py.forecast.hindcasts import Hindcasts
from models_py.forecast.scores import CANNOT_TELL, Comparison
from models_py.hindcast import SkillVerdict
from models_py.interface import with_defaults
from models_py.result import Result, Rows
from models_py.wording import format_count, format_number, format_years, join_sentences

HINDSIGHT = "Our past forecasts were replayed on today's revised data, which flatters them."
MAX_USUAL_RATIO = 5
"""A source that is usually further from the run than this is probably in another unit."""
MAX_BIAS = 1.5
"""A source that is usually off by more than this factor may be forecasting other fish."""
OTHER_FISH = (
    "They may be of other fish than the runs here, such as the escapement or the whole run."
)


def report_source(rows: Rows, past: Hindcasts, candidate: int, stated: pd.DataFrame) -> str:
    """Add a source's forecasts, its scores and ours on the years that both have, and the `source` verdict.

    `candidate` is its place among the candidates, and `stated` has its rows as they were given. Returns
    sentences for the headline.
    """
    name, theirs = str(stated["source"].iloc[0]), past.totals[:, candidate]
    offered, latest = np.isfinite(theirs), ""
    columns = {"year": past.years, "observed": past.runs, "estimate": theirs}
    rows.add("series", quantity="forecast", **{key: x[offered] for key, x in columns.items()})
    if offered[-1]:
        ends = with_defaults(stated, lower=np.nan, upper=np.nan).set_index("year")
        lower, upper = ends.loc[past.years[-1], ["lower", "upper"]]
        flag = (
            "The interval is at the source's own level." if pd.notna([lower, upper]).any() else None
        )
        rows.estimate("forecast", theirs[-1], lower=lower, upper=upper, flag=flag)
        latest = f"The forecast of {name} is {format_number(theirs[-1])}."
    if not (scores := past.compare(past.combined.forecasts, candidate)).n_years:
        return latest
    bias = float(np.median(scores.theirs))
    usually = f"The forecasts of {name} are usually {format_number(np.exp(bias), 2)} times the run"
    if abs(bias) > np.log(MAX_USUAL_RATIO) > scores.our_error:
        doubt = f"{usually}, so they are not scored. They may be in another unit, which `scale` corrects."
        rows.result.warn(doubt)
        rows.verdict("source", CANNOT_TELL, doubt, term=name)
        return ""
    # A lead that rests on their bias alone may only show that the two forecast different things.
    is_doubtful = (
        scores.verdict == SkillVerdict.LESS_ERROR
        and (past.known.is_of_escapement or abs(bias) > np.log(MAX_BIAS))
        and Comparison(scores.ours, scores.theirs - bias).verdict != SkillVerdict.LESS_ERROR
    )
    terms = {"n_years_scored": float(scores.n_years)}
    for prefix, errors in (("", scores.theirs), ("our_", scores.ours)):
        terms |= {f"{prefix}log_error": np.abs(errors).mean(), f"{prefix}log_bias": errors.mean()}
    rows.estimate(list(terms), list(terms.values()), flag=OTHER_FISH if is_doubtful else None)
    if is_doubtful:
        verdict, detail = CANNOT_TELL, f"{usually}, so ours cannot be called better. {OTHER_FISH}"
    else:
        shared = format_count(scores.n_years, "shared year")
        verdict, detail = scores.verdict, f"In {shared}, {scores.describe(name)}."
    detail += " Ours draws on theirs." * bool(past.combined.weights[:, candidate].any())
    rows.verdict("source", verdict, f"{detail} {HINDSIGHT}", term=name)
    return join_sentences([latest, detail])


def warn_of_slips(result: Result, past: Hindcasts, candidate: int, stated: pd.DataFrame) -> None:
    """Warn of the source's forecasts that were left out because their size is absurd."""
    given = stated.dropna(subset="forecast")["year"]
    if len(years := past.years[np.isin(past.years, given) & np.isnan(past.totals[:, candidate])]):
        result.warn(
            f"The forecasts of {stated['source'].iloc[0]} for {format_years(years)} are left out: they are "
            f"over {MAX_BEYOND_RUNS} times beyond every earlier run. They may be in another unit."
        )
