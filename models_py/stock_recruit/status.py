"""The last generation's spawners against the benchmarks and against the user's own goal."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models_py.interface import Array
from models_py.result import Rows
from models_py.stock_recruit.forms import Curve
from models_py.stock_recruit.options import Options
from models_py.stock_recruit.report import points_of, why_no_points
from models_py.wording import odds, year_spans

NOTABLE_CHANCE = 0.1
_USUAL_GENERATION = {"coho": 3, "chum": 4, "sockeye": 5, "chinook": 5}
_WORDS = {
    "red": "below Sgen",
    "amber": "between Sgen and 80% of Smsy",
    "green": "above 80% of Smsy",
}


def _status(mean: float, points: dict[str, Array]) -> str:
    return "red" if mean < points["s_gen"] else "green" if mean > 0.8 * points["s_msy"] else "amber"


def report_status(
    rows: Rows,
    data: pd.DataFrame,
    curve: Curve | None,
    options: Options,
    rivals: Sequence[Curve] = (),
) -> None:
    """It warns of `rivals` that would give another status."""
    about, counted = data.iloc[0], data.dropna(subset="spawners")
    years = options.generation or about["generation"]
    years = int(_USUAL_GENERATION.get(about["species"], 4) if pd.isna(years) else years)
    # A generation of pink salmon is one year's fish: the year before is another line.
    years = 1 if about["species"] == "pink" and not options.generation else years
    last = int(counted["brood_year"].max())
    counted = counted[counted["brood_year"] > last - years]
    recent = counted["spawners"].to_numpy(float)
    if 2 * len(recent) < years:
        rows.result.warn(
            f"No status is given: only {len(recent)} of the last {years} years were counted."
        )
        return
    mean = float(np.exp(np.log(recent).mean())) if recent.all() else 0.0
    if not recent.all():
        rows.result.warn(
            f"The escapement of {year_spans(counted['brood_year'].to_numpy()[recent == 0])} is zero, which "
            "makes recent spawners zero. If it was not counted, leave it blank."
        )
    rows.estimate("recent_spawners", mean)
    lead = f"Spawners in {last} were {mean:,.0f}"
    if years > 1:
        lead = f"Spawners in {last - years + 1}-{last} had a geometric mean of {mean:,.0f}"
    if curve:
        points, draws = points_of(curve, corrected=options.corrected)
        # A stock that cannot replace itself is below any benchmark.
        lives = draws["s_msy"] > 0
        chances = (
            (lives & (mean > draws["s_gen"])).mean(),
            (lives & (mean > 0.8 * draws["s_msy"])).mean(),
        )
        rows.estimate(["p_above_s_gen", "p_above_80_s_msy"], chances)
        verdict = _status(mean, points)
        others = [
            f"{theirs} by {rival.form}"
            for rival in rivals
            if rival is not curve
            and not why_no_points(rival)
            and (theirs := _status(mean, points_of(rival, corrected=options.corrected)[0]))
            != verdict
        ]
        if others:
            rows.result.warn(
                f"The status depends on the curve: {verdict} by {curve.form}, but {' and '.join(others)}."
            )
        detail = (
            f"{lead}, {_WORDS[verdict]}. The chance is {odds(chances[0])} that this is above Sgen, "
            f"and {odds(chances[1])} that it is above 80% of Smsy."
        )
        if (failing := 1 - lives.mean()) >= NOTABLE_CHANCE:
            detail += (
                f" There is a {failing:.0%} chance that the stock cannot replace itself even "
                "unfished, which counts as below both."
            )
        rows.add("verdicts", subject="status", verdict=verdict, year=last, detail=detail)
    lower, upper = about[["goal_lower", "goal_upper"]].astype(float)
    if not (np.isnan(lower) and np.isnan(upper)):
        verdict = "below" if mean < lower else "above" if mean > upper else "within"
        short = (
            f" {(recent < lower).sum()} of {len(recent)} years fell short."
            if years > 1 and lower > 0
            else ""
        )
        rows.add(
            "verdicts",
            subject="goal",
            verdict=verdict,
            year=last,
            detail=f"{lead}, {verdict} the goal.{short}",
        )
