"""Tests whether flow at the barrier matters, by the test against chance that other models use."""

import numpy as np
import pandas as pd

from models_py.effects import RANDOM_STREAM, Effect, judge_effects, report_effects
from models_py.recolonization.options import Options
from models_py.recolonization.river import River
from models_py.result import Rows
from models_py.statistics.chance import Form, Question, ResponseSeries


def report_flow_verdict(rows: Rows, river: River | None, options: Options) -> str:
    """Add the `effect` verdict of the flow series, and return its sentence for the headline.

    Without a `flow_series`, it adds nothing and returns "". If `river` is None, the verdict is that
    flow could not be tested.
    """
    if not options.flow_series:
        return ""
    effects = _judge_flow(river, options.flow_series, options) if river else []
    return report_effects(rows, [options.flow_series], effects)


def _judge_flow(river: River, name: str, options: Options) -> list[Effect]:
    """Test the effect of flow on growth against chance. The list is empty if it cannot be tested.

    The response is growth above the barrier minus growth below, which cancels the shared year
    effects. If only one side has counts, it is that side's growth.
    """
    if river.flow is None:
        return []
    counts = river.observed.reindex(columns=river.names)
    logs = np.log(counts.where(counts > 0))
    parents = logs.reindex(river.years - options.generation).set_axis(river.years)
    growth = logs.reindex(river.years).sub(np.log(river.survival), axis="index") - parents
    parents = parents.where(growth.notna())

    def mean_by_side(table: pd.DataFrame) -> pd.DataFrame:
        """Return the mean anomaly on each side that has counts.

        The column True is above the barrier.
        """
        return (
            (table - table.mean()).T.groupby(river.above).mean().T.dropna(axis="columns", how="all")
        )

    sides = mean_by_side(growth).dropna()
    if sides.empty:
        return []
    response, values = "growth", sides.iloc[:, 0]
    if len(sides.columns) == 2:
        response, values = "growth above the barrier relative to below", sides[True] - sides[False]
    series = ResponseSeries(
        years=sides.index.to_numpy(),
        values=values.to_numpy(),
        baseline=mean_by_side(parents).loc[sides.index].assign(intercept=1.0).to_numpy(),
        covariates={name: river.flow[np.isin(river.years, sides.index)]},
        step=options.generation,
    )
    question = Question([series], [Form(name)])
    return judge_effects([(response, question)], options.random(RANDOM_STREAM))
