"""Other people's forecasts of the run, scored beside ours."""

import numpy as np
import pandas as pd

from models_py.forecast.hindcasts import Hindcasts
from models_py.forecast.scores import CANNOT_TELL
from models_py.interface import with_defaults
from models_py.result import Rows
from models_py.wording import format_count, format_number, join_sentences

HINDSIGHT = "Our past forecasts were replayed on today's revised data, which flatters them."
MAX_USUAL_RATIO = 5
"""A source that is usually further from the run than this is probably in another unit."""


def report_source(
    rows: Rows, past: Hindcasts, candidate: int, stated: pd.DataFrame, *, is_combined: bool
) -> str:
    """Add a source's forecasts, its scores and ours on the years that both have, and the `source` verdict.

    `candidate` is its place among the candidates, and `stated` has its rows as they were given. Returns
    sentences for the headline.
    """
    name, theirs = str(stated["source"].iloc[0]), past.totals[:, candidate]
    offered = np.isfinite(theirs)
    columns = {"year": past.years, "observed": past.runs, "estimate": theirs}
    rows.add("series", quantity="forecast", **{key: x[offered] for key, x in columns.items()})
    latest = ""
    if offered[-1]:
        ends = with_defaults(stated, lower=np.nan, upper=np.nan).set_index("year")
        lower, upper = ends.loc[past.years[-1], ["lower", "upper"]]
        flag = (
            None if pd.isna([lower, upper]).all() else "The interval is at the source's own level."
        )
        rows.estimate("forecast", theirs[-1], lower=lower, upper=upper, flag=flag)
        latest = f"The forecast of {name} is {format_number(theirs[-1])}."
    if not (scores := past.compare(past.combined.forecasts, candidate)).n_years:
        return latest
    is_positive = offered & (past.scored_runs > 0)
    ratio = np.median(theirs[is_positive] / past.runs[is_positive]) if is_positive.any() else 1
    if not 1 / MAX_USUAL_RATIO < ratio < MAX_USUAL_RATIO and scores.our_error < np.log(
        MAX_USUAL_RATIO
    ):
        doubt = (
            f"The forecasts of {name} are usually {format_number(ratio, 2)} times the run, so they are "
            "not scored. They may be in another unit, which `scale` corrects, or of something other "
            "than the whole run."
        )
        rows.result.warn(doubt)
        rows.verdict("source", CANNOT_TELL, doubt, term=name)
        return ""
    terms = {"n_years_scored": float(scores.n_years)}
    for prefix, errors in (("", scores.theirs), ("our_", scores.ours)):
        terms |= {f"{prefix}log_error": np.abs(errors).mean(), f"{prefix}log_bias": errors.mean()}
    rows.estimate(list(terms), list(terms.values()))
    detail = f"In {format_count(scores.n_years, 'shared year')}, {scores.describe(name)}."
    detail += " Ours draws on theirs." * is_combined
    rows.verdict("source", scores.verdict, f"{detail} {HINDSIGHT}", term=name)
    return join_sentences([latest, detail])
