"""The headline of each analysis that is fitted stock by stock."""

from collections.abc import Sequence

import pandas as pd

from flows.fitting.analyses import import_model
from warehouse.results import Fit, FitStatus, by_analysis, gather_rows


def summarise_analyses(fits: Sequence[Fit]) -> dict[str, str]:
    """Return each analysis's headline, as its model draws it from the verdicts of its stocks.

    An analysis with a single fit has none, since that fit's own headline serves. Nor has one in which
    no stock was fitted, or whose model writes no summary.
    """
    headlines = {}
    for analysis, group in by_analysis(fits).items():
        fitted = [fit for fit in group if fit.stock is not None and fit.status == FitStatus.OK]
        if len(group) > 1 and fitted and (summarise := import_model(group[0].model).summarise):
            headlines[analysis] = summarise(pd.DataFrame(gather_rows(fitted, "verdicts")))
    return headlines
