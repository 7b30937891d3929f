"""Scores a workspace's replayed forecasts in plain SQL, apart from the model's own scoring."""

from pathlib import Path

import pandas as pd

from tests.support import frame

LOG_ERROR = "case when {0} > 0 and observed > 0 then abs(ln({0} / observed)) end"


def score_hindcasts(folder: Path, candidate: str = "combined") -> pd.DataFrame:
    """Return one row per run of the stocks with ages, after each stock's first six runs."""
    return frame(
        folder,
        f"""
        select stock, species, year, {LOG_ERROR.format("estimate")} as log_error,
            (observed between lower and upper)::double as is_held
        from results.series
        where quantity = 'forecast_80' and candidate = '{candidate}' and observed is not null
            and fit_id in (select fit_id from results.candidates where candidate = 'sibling')
        qualify row_number() over (partition by fit_id order by year) > 3""",
    )


def score_against_agencies(folder: Path) -> pd.DataFrame:
    """Return both mean absolute log errors per source and species, in the `forecasts` reference case."""
    return frame(
        folder,
        f"""
        select source, species, count(*) as runs, min(year) as first, max(year) as last,
            avg({LOG_ERROR.format("estimate")}) as ours, avg({LOG_ERROR.format("forecast")}) as theirs,
            avg((observed between series.lower and series.upper)::double) as held
        from results.series as series join marts.forecasts using (stock, species, year)
        where selected and quantity = 'forecast_80' and observed is not null
            and (year >= 2005 or source != 'University of Washington')
        group by all order by all""",
    ).set_index(["source", "species"])


def score_pink_survey(folder: Path) -> pd.Series:
    """Return each method's MAPE for Southeast Alaska's pink salmon from 2011, in that same case."""
    return frame(
        folder,
        """
        select candidate, avg(abs(estimate / observed - 1)) as mape from results.series
        where species = 'pink' and quantity = 'forecast' and year >= 2011 group by all""",
    ).set_index("candidate")["mape"]
