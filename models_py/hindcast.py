"""How forecasts made on the past alone have fared."""

import numpy as np

from models_py.interface import Array
from models_py.result import Rows
from models_py.wording import counted, percent


def report_skill(
    rows: Rows, observed: Array, forecasts: Array, naive: Array, ends_80: dict[str, Array]
) -> dict[str, float]:
    """Skill is 1 less the ratio of RMSEs, over the years that both forecast: above 0 beats `naive`."""
    both = np.isfinite(observed + forecasts + naive)
    if not both.any():
        return {}
    seen, misses = observed[both], (forecasts - observed)[both]
    rmse, naive_rmse = np.sqrt(np.mean(misses**2)), np.sqrt(np.mean((naive[both] - seen) ** 2))
    bounded = both & np.isfinite(ends_80["upper"])
    held = (ends_80["lower"] <= observed) & (observed <= ends_80["upper"])
    figures = {
        "mape": np.mean(np.abs(misses[seen > 0]) / seen[seen > 0]) if seen.any() else np.nan,
        "rmse": rmse,
        "skill": 1 - rmse / naive_rmse if naive_rmse else np.nan,
        "coverage_80": held[bounded].mean() if bounded.any() else np.nan,
        "n_years_scored": both.sum(),
        "n_intervals_scored": bounded.sum(),
    }
    rows.estimate(list(figures), np.array(list(figures.values()), dtype=float))
    return figures


def report_record(rows: Rows, record: dict[str, float], rival: str) -> str:
    """State the figures of `report_skill` as a verdict. Returns its sentence; empty if there is none."""
    if not np.isfinite(record.get("skill", np.nan) + record.get("mape", np.nan)):
        return ""
    verdict = "less error" if record["skill"] >= 0 else "more error"
    detail = (
        f"In {counted(record['n_years_scored'], 'past year')} it missed by {percent(record['mape'])} "
        f"on average, with {percent(abs(record['skill']))} {verdict} than {rival}."
    )
    if n := record["n_intervals_scored"]:
        detail += (
            f" Its 80% interval held in {round(n * record['coverage_80'])} of {counted(n, 'year')}."
        )
    rows.verdict("record", verdict, detail)
    return detail
