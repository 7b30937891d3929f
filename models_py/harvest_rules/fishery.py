"""Tries each harvest rate on all the stocks of a pooled fit at once, as one fishery would take them."""

import numpy as np
import pandas as pd

from models_py.harvest_rules.measures import Measures, measure
from models_py.harvest_rules.options import Options
from models_py.harvest_rules.rules import list_rates
from models_py.harvest_rules.simulation import simulate
from models_py.harvest_rules.start import read_starts
from models_py.interface import Map, Skipped, check_arguments
from models_py.result import Result
from models_py.wording import format_number, format_percent


def fit_fishery(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    options: Options | None = None,
    spread: Map = map,
) -> Result:
    """Simulate one fishery that takes the same share of every stock in a pooled `state_space` fit.

    Args:
        data: The `draws` table of that fit.
        covariates: Not used.
        options: The model's `Options`. None gives the defaults. Goals are not tried.
        spread: Not used.

    Returns:
        A candidate per rate, with the whole catch and the share of the stocks that it overfishes.

    Raises:
        Skipped: The draws are not those of one converged, pooled fit.
        ValueError: The draws lack a term.
    """
    check_arguments(covariates, options)
    options, result = options or Options(), Result()
    starts, rules = read_starts(data, options), list_rates(options)
    shared = [start.terms.get("mean_ln_alpha") for start in starts]
    if len(starts) < 2 or any(draws is None or (draws != shared[0]).any() for draws in shared):
        raise Skipped(
            "A shared fishery needs stocks from one pooled state_space fit. Name it as `source`."
        )
    no_goals, rates = np.full(len(rules), np.nan), np.array([rule.rate for rule in rules])[:, None]
    each = [
        measure(
            simulate(start, rules, options, forecast_error=0), start, no_goals, options.threshold
        )
        for start in starts
    ]
    # A line of pink salmon has a run every second year.
    amounts = {
        term: np.sum(
            [one.amounts[term] / start.step for one, start in zip(each, starts, strict=True)],
            axis=0,
        )
        for term in ("mean_harvest", "mean_spawners")
    }
    shares = {term: np.mean([one.shares[term] for one in each], axis=0) for term in each[0].shares}
    shares["share_overfished"] = np.mean(
        [rates > start.points["u_msy"] for start in starts], axis=0
    )
    together = Measures(amounts, shares)
    for i, rule in enumerate(rules):
        together.report(
            result.candidate(rule.label, rule.spec, comparison="shared fishery", selected=not i), i
        )
    best = int(np.argmax(together.estimate("mean_harvest")))
    catch, overfished = (
        together.estimate(term)[best] for term in ("mean_harvest", "share_overfished")
    )
    result.about().finding(
        f"In one fishery on {len({start.stock for start in starts})} stocks over {options.years} years, a "
        f"rate of {format_percent(rules[best].rate)} catches most of those tried: about "
        f"{format_number(catch, 2)} fish a year. For {format_percent(overfished)} of the stocks, that is "
        f"above their own Umsy, the best rate at {'mean' if starts[0].corrected else 'median'} recruitment."
    )
    return result
