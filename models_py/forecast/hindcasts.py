"""Forecasts every past year from the years before it, and then the year that is asked for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models_py.forecast.candidates import DYNAMIC, Candidate
from models_py.forecast.combination import Combination, Role, combine_forecasts
from models_py.forecast.dynamic import forecast_dynamically
from models_py.forecast.history import FIRST_RUNS, History
from models_py.forecast.intervals import RunDistribution
from models_py.forecast.methods import Forecast
from models_py.forecast.options import Options
from models_py.forecast.scores import Comparison
from models_py.forecast.surveys import LifeHistory
from models_py.interface import Array, Skipped


@dataclass(frozen=True)
class Hindcasts:
    """Every candidate's forecast of each year. The last year is the one that is asked for."""

    years: Array
    runs: Array
    """NaN where a run lacks its harvest but the forecast is of the whole run, or the reverse."""
    scored_runs: Array
    """The runs without the last year's, which is shown but not scored if it is in the past."""
    totals: Array
    """The forecasts as year by candidate."""
    latest: list[Forecast | None]
    """Each candidate's forecast of the last year, with its ages."""
    combined: Combination
    combined_run: RunDistribution
    """Each year's distribution of the run about the combined forecast."""
    distribution: Callable[[Array], RunDistribution]
    """Gives the same about any one method's forecasts."""
    known: History
    """What was known before the last year."""

    def compare(self, forecasts: Array, candidate: int) -> Comparison:
        """Score these forecasts beside those of the candidate at this place."""
        theirs = self.totals[:, candidate]
        return Comparison.of(forecasts, theirs, self.scored_runs, self.known.offset)


def replay_years(
    history: History, life: LifeHistory, candidates: list[Candidate], options: Options
) -> Hindcasts:
    """Forecast each known run after the first few, and the target year, from the years before it.

    Raises Skipped if the target year cannot be forecast.
    """
    known = history.years[np.isfinite(history.run)]
    target = _choose_target_year(known, history.step, options)
    years = np.array([*known[known < target][FIRST_RUNS:], target])
    pasts, at = [history.before(year) for year in years], years - history.years[0]
    is_comparable = history.is_harvest_unknown[at] == [past.is_of_escapement for past in pasts]
    runs = np.where(is_comparable, history.run[at], np.nan)
    # A run of zero is not scored if its line has never had fish, since any method would get it right.
    has_had_fish = [(past.run[::-1][past.step - 1 :: past.step] > 0).any() for past in pasts]
    scored = np.where((years < target) & ((runs > 0) | has_had_fish), runs, np.nan)
    by_year = [[one.predict(past) for one in candidates] for past in pasts]
    totals = np.array([[one.total if one else np.nan for one in row] for row in by_year])
    is_admitted = np.array([[bool(one and one.is_admitted) for one in row] for row in by_year])
    roles = np.array([one.role for one in candidates])

    def distribution(forecasts: Array) -> RunDistribution:
        lines = years % history.step
        return RunDistribution.from_errors(
            forecasts, scored, options.error_years, history.offset, lines
        )

    def combine(forecasts: Array, is_used: Array) -> Combination:
        used_roles = np.where(is_used, roles, np.array(Role.NONE))
        return combine_forecasts(forecasts, used_roles, scored, options.error_years, history.offset)

    combined = combine(totals, is_admitted)
    if np.isnan(combined.forecasts[-1]):
        raise Skipped(f"No earlier run belongs to the line of {target}.")
    # A year that lacks something which earlier years had, such as a survey or the last run's ages, takes
    # its interval from the errors that they would have made without it.
    is_by_age = np.array([bool(one and one.at_age) for one in (row[DYNAMIC] for row in by_year)])
    lacks_method, lacks_ages = (
        _has_lapsed(is_admitted & (roles != Role.NONE)),
        _has_lapsed(is_by_age),
    )
    combined_run, without_ages = distribution(combined.forecasts), totals.copy()
    if lacks_ages.any():
        whole = (forecast_dynamically(past, life.main_age(past), uses_ages=False) for past in pasts)
        without_ages[:, DYNAMIC] = [one.total if one else np.nan for one in whole]
    lacked = np.column_stack([lacks_method, lacks_ages])
    for case in np.unique(lacked[lacked.any(axis=1)], axis=0):
        is_left_out, is_without_ages = case[:-1], case[-1]
        poorer = combine(without_ages if is_without_ages else totals, is_admitted & ~is_left_out)
        combined_run = combined_run.with_scales_of(
            distribution(poorer.forecasts), (lacked == case).all(axis=1)
        )
    return Hindcasts(
        years=years,
        runs=runs,
        scored_runs=scored,
        totals=totals,
        latest=by_year[-1],
        combined=combined,
        combined_run=combined_run,
        distribution=distribution,
        known=pasts[-1],
    )


def _has_lapsed(is_present: Array) -> Array:
    """Return whether each year lacks something that an earlier year had. The years are the first axis."""
    return np.logical_or.accumulate(is_present) & ~is_present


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
