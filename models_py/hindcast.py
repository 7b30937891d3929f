"""Scores hindcasts: forecasts of past years, each made only from the years before it."""

from dataclasses import asdict, dataclass
from enum import StrEnum

import numpy as np

from models_py.interface import Array
from models_py.result import Rows
from models_py.wording import format_count, format_percent, join_sentences


class SkillVerdict(StrEnum):
    """How a method's past errors compare with those of a naive forecast."""

    LESS_ERROR = "less error"
    MORE_ERROR = "more error"


@dataclass(frozen=True)
class Skill:
    """How well past years were forecast. The fields are stored as terms of `results.estimates`."""

    mape: float
    """The mean absolute error, as a share of the observed value."""
    rmse: float
    skill: float
    """1 minus the ratio of the RMSE to the naive forecast's. Above 0 is better than naive."""
    coverage_80: float
    """The share of years in which the 80% interval held the observed value."""
    n_years_scored: int
    n_intervals_scored: int


def report_skill(
    rows: Rows, observed: Array, forecasts: Array, naive: Array, interval_80: dict[str, Array]
) -> Skill | None:
    """Score past forecasts against `naive` ones, add the scores as estimates, and return them.

    Only the years that have an observation and both forecasts are scored. Returns None if there are
    no such years. `interval_80` has the `lower` and `upper` ends of the forecasts' 80% intervals.
    """
    both = np.isfinite(observed + forecasts + naive)
    if not both.any():
        return None
    seen, errors = observed[both], (forecasts - observed)[both]
    rmse, naive_rmse = np.sqrt(np.mean(errors**2)), np.sqrt(np.mean((naive[both] - seen) ** 2))
    bounded = both & np.isfinite(interval_80["upper"])
    is_covered = (interval_80["lower"] <= observed) & (observed <= interval_80["upper"])
    record = Skill(
        mape=np.mean(np.abs(errors[seen > 0]) / seen[seen > 0]) if seen.any() else np.nan,
        rmse=rmse,
        skill=1 - rmse / naive_rmse if naive_rmse else np.nan,
        coverage_80=is_covered[bounded].mean() if bounded.any() else np.nan,
        n_years_scored=both.sum(),
        n_intervals_scored=bounded.sum(),
    )
    terms = asdict(record)
    rows.estimate(list(terms), np.array(list(terms.values()), dtype=float))
    return record


def report_skill_verdict(rows: Rows, record: Skill | None, naive_name: str) -> str:
    """Add the `record` verdict, which compares past errors with those of the naive forecast.

    Returns the verdict's sentences, which call that forecast `naive_name`. If the skill is unknown,
    it adds nothing and returns "".
    """
    if record is None or not np.isfinite(record.skill + record.mape):
        return ""
    verdict = SkillVerdict.LESS_ERROR if record.skill >= 0 else SkillVerdict.MORE_ERROR
    detail = (
        f"In {format_count(record.n_years_scored, 'past year')} it missed by "
        f"{format_percent(record.mape)} on average, with "
        f"{format_percent(abs(record.skill))} {verdict} than {naive_name}."
    )
    detail = join_sentences([detail, describe_coverage(record, "Its")])
    rows.verdict("record", verdict, detail)
    return detail


def describe_coverage(record: Skill, article: str) -> str:
    """Return a sentence, which starts with `article`, on how often the 80% interval held; or "" if none."""
    if not (n := record.n_intervals_scored):
        return ""
    return f"{article} 80% interval held in {round(n * record.coverage_80)} of {format_count(n, 'year')}."
