"""The headline of each analysis that is fitted stock by stock."""

from collections.abc import Sequence

import pandas as pd

from flows.fitting.plan import model_named
from warehouse.results import Fit, gathered


def summaries(fits: Sequence[Fit]) -> dict[str, str]:
    """Each analysis's headline, as its model draws it from the verdicts of its stocks.

    An analysis with a single fit has none, since that fit's own headline serves.
    """
    by_analysis: dict[str, list[Fit]] = {}
    for fit in fits:
        by_analysis.setdefault(fit.analysis, []).append(fit)
    headlines = {}
    for analysis, own in by_analysis.items():
        fitted = [fit for fit in own if fit.stock is not None and fit.status == "ok"]
        if len(own) > 1 and fitted and (summarise := model_named(own[0].model).summarise):
            headlines[analysis] = summarise(pd.DataFrame(gathered(fitted, "verdicts")))
    return headlines
