"""Forecasts every past year from the years before it, and then the year that is asked for."""

from dataclasses import dataclass

import numpy as np

from models_py.forecast.candidates import Candidate
from models_py.forecast.combination import Combination, Role, combine_forecasts
from models_py.forecast.history import FIRST_RUNS, History
from models_py.forecast.intervals import RunDistribution
from models_py.forecast.methods import Forecast
from models_py.forecast.options import Options
from models_py.forecast.scores import Comparison
from models_py.interface import Array, Skipped


@dataclass(frozen=True)
class Hindcasts:
    """Every candidate's forecast of each year. The last year is the one that is asked for."""

    years: Array
    runs: Array
    scored_runs: Array
    """The runs without the last year's, which is shown but not scored if it is in the past."""
    totals: Array
    """The forecasts as year by candidate."""
    latest: list[Forecast | None]
    """Each candidate's forecast of the last year, with its ages."""
    combined: Combination
    window: int
    offset: float

    def distribution(self, forecasts: Array) -> RunDistribution:
        """Return each year's distribution of the run about these forecasts."""
        return RunDistribution.from_errors(forecasts, self.scored_runs, self.window, self.offset)

    def compare(self, forecasts: Array, candidate: int) -> Comparison:
        """Score these forecasts beside those of the candidate at this place."""
        return Comparison.of(forecasts, self.totals[:, candidate], self.scored_runs, self.offset)


def replay_years(history: History, candidates: list[Candidate], options: Options) -> Hindcasts:
    """Forecast each known run after the first few, and the target year, from the years before it.

    Raises Skipped if the target year cannot be forecast.
    """
    known = history.years[np.isfinite(history.run)]
    target = _choose_target_year(known, history.step, options)
    years = np.array([*known[known < target][FIRST_RUNS:], target])
    runs = history.run[years - history.years[0]]
    by_year = [[one.predict(past) for one in candidates] for past in map(history.before, years)]
    totals = np.array([[one.total if one else np.nan for one in row] for row in by_year])
    scored = np.append(runs[:-1], np.nan)
    is_admitted = [[bool(one and one.is_admitted) for one in row] for row in by_year]
    roles = np.where(is_admitted, np.array([one.role for one in candidates]), np.array(Role.NONE))
    combined = combine_forecasts(totals, roles, scored, options.error_years, history.offset)
    if np.isnan(combined.forecasts[-1]):
        raise Skipped(f"No earlier run belongs to the line of {target}.")
    return Hindcasts(
        years, runs, scored, totals, by_year[-1], combined, options.error_years, history.offset
    )


def _choose_target_year(known: Array, step: int, options: Options) -> int:
    """Return the year to forecast: `options.year`, or else the year after the last of the `known` runs.

    For pink salmon, that default is a year later if its line has no known run in its last two
    generations. Raises Skipped if too few runs, or no recent one, precede the year.
    """
    target = options.year or int(known[-1]) + 1
    # Many pink salmon rivers have only odd years, or only even ones.
    if not options.year and step == 2 and not np.isin([target - 2, target - 4], known).any():
        target += 1
    if (count := int((known < target).sum())) < options.min_years:
        raise Skipped(
            f"Only {count} runs are known before {target}, and min_years is {options.min_years}."
        )
    if target > known[-1] + step:
        raise Skipped(f"The last run known is that of {known[-1]}, too early to forecast {target}.")
    return target
