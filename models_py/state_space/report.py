"""Adds one stock's parameters, yearly fish and stored draws to the results tables."""

import numpy as np

from models_py.interface import Array
from models_py.result import Result, Rows
from models_py.state_space.draws import StockDraws, summarise_term
from models_py.state_space.options import Options
from models_py.statistics import summarise_draws
from models_py.statistics.sampling import Convergence, report_draws

MAX_CONCENTRATION = 100


def report_terms(rows: Rows, terms: dict[str, Array], options: Options) -> None:
    """Add each parameter's estimate and its stored draws."""
    flag = None if rows.labels["converged"] else "not converged"
    for term, draws in terms.items():
        rows.estimate(term, flag=flag, **summarise_term(draws))
        report_draws(rows, term, draws, options.chains, options.kept_draws)


def report_fish(rows: Rows, stock: StockDraws, options: Options) -> None:
    """Add every year's spawners, harvest, run and recruits, and the draws for `harvest_rules`."""
    record, fish, counts = stock.record, stock.fish, stock.record.counts
    run, counted_run = fish.natural_spawners + fish.harvest, counts["natural"] + counts["harvest"]
    series = {
        "spawners": (fish.spawners, counts["escapement"]),
        "natural_spawners": (fish.natural_spawners, counts["natural"]),
        "harvest": (fish.harvest, counts["harvest"]),
        "run": (run, counted_run.fillna(counts["run"])),
        "harvest_rate": (fish.harvest / run, counts["harvest"] / counted_run),
        "recruits": (stock.all_recruits(options.random()), None),
        "residual": (stock.residuals, None),
    }
    if not counts["hatchery_fraction"].any():
        del series["natural_spawners"]
    for quantity, (draws, observed) in series.items():
        years = record.years[: draws.shape[1]]
        rows.add(
            "series", quantity=quantity, year=years, observed=observed, **summarise_draws(draws)
        )
    returned = np.minimum((record.return_rows < len(record.years)) @ record.ages.maturity, 1)
    rows.add("series", quantity="share_returned", year=record.years, estimate=returned.round(6))
    n_seen, n_cut = fish.recruits.shape[1], fish.at_sea.shape[1]
    state = {
        **stock.last_errors,
        **{f"at_sea_{record.years[n_seen - n_cut + i]}": fish.at_sea[:, i] for i in range(n_cut)},
        **{
            f"spawners_{record.years[t]}": fish.spawners[:, t]
            for t in range(n_seen, len(record.years))
        },
    }
    for term, draws in state.items():
        report_draws(rows, term, draws, options.chains, options.kept_draws)


def warn_of_sampling(result: Result, convergence: Convergence, terms: dict[str, Array]) -> None:
    """Warn if the chains have not converged, or if the ages vary so little that they look filled in."""
    if convergence.problem:
        result.warn(convergence.problem)
    if np.median(terms.get("age_concentration", 0)) > MAX_CONCENTRATION:
        result.warn(
            "The broods differ very little in their ages. If those were filled in with an average, the "
            "recruits are less certain than shown."
        )
