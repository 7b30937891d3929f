"""The view of the forecasts of next year's run, and of how accurate past forecasts were."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot
from reports.results import Results

SKILL_TERMS = ["mape", "rmse", "skill", "coverage_80", "n_years_scored"]


def _pivot_terms(estimates: pd.DataFrame, index: list[str], terms: list[str]) -> pd.DataFrame:
    """Return the estimates with one row per value of `index`, and one column per term."""
    return (
        estimates.pivot(index=index, columns="term", values="estimate")
        .reindex(columns=terms)
        .reset_index()
    )


def for_stock(results: Results) -> Iterator[Block]:
    """Yield charts of one stock's past forecasts and its forecast by age, and a table of the methods."""
    estimates = results.read("estimates")
    terms = estimates[estimates["selected"]].set_index("term")
    series = results.read("series", selected=True, quantity="forecast_80")
    plot = Plot(Axis("Return year", AxisKind.YEAR), Axis("Run", AxisKind.AMOUNT))
    charts = [
        plot.build_chart(
            "Each year's forecast from the years before it, with its 80% interval",
            plot.band(series, "year", label="forecast"),
            plot.line(series, "year", label="forecast"),
            plot.points(series, "year", "observed", label="run"),
        )
    ]
    ages = terms[terms.index.str.startswith("forecast_age_")]
    if len(ages):
        by_age = Plot(Axis("Fish", AxisKind.AMOUNT), Axis("", AxisKind.NAME))
        ages = ages.assign(age="Age " + ages.index.str.removeprefix("forecast_age_"))
        charts.append(
            by_age.build_chart("The forecast by age", by_age.bars(ages, "estimate", "age"))
        )
    yield Row(charts, n_columns=len(charts))
    weights = results.read("candidates").set_index("candidate")["weight"]
    methods = _pivot_terms(estimates, ["candidate"], ["rank", "forecast", *SKILL_TERMS]).join(
        weights, on="candidate"
    )
    yield TableBlock(
        "The methods", methods.sort_values("rank", na_position="first"), is_folded=True
    )


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield a table of each stock's forecast, its 80% interval and its past skill."""
    estimates, key = results.read("estimates", selected=True), ["stock", "species"]
    table = _pivot_terms(estimates, key, ["forecast_year", "forecast", *SKILL_TERMS])
    intervals = (
        estimates[estimates["term"] == "forecast_80"]
        .set_index(key)[["lower", "upper"]]
        .add_suffix("_80")
    )
    table = table.join(intervals, on=key)
    yield TableBlock(
        "Forecasts",
        table[[*key, "forecast_year", "forecast", "lower_80", "upper_80", *SKILL_TERMS]],
    )
    yield Text("Each stock's page has its past forecasts, ages and methods.", TextStyle.CAPTION)
